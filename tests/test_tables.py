"""Tables as people save them: the same values as a clean file, or the line and the cause."""

import numpy as np
import pytest
from pytest import approx

from support import DEFAULT
from wallframework import EquationOfState, InputError
from wallframework.tables import read_table

COLUMNS = {name: name for name in ("lam", "n", "daisy")}
CLEAN = "lam,n\n0.001,4\n-1.5,6\n"
SAME = {
    "semicolons": "lam;n\n0,001;4\n-1,5;6\n",
    "tabs": "lam\tn\n0.001\t\t4\n-1.5\t6\t\n",
    "spaces": "  lam    n\n 0,001   4\n-1,5     6",
    "quoted decimal commas": '"lam","n"\n"0,001","4"\n"-1,5","6"\n',
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "code page title": ("Paramètres, lam et n\n" + CLEAN).encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r"),
    "comments and blanks": "# run 7\n\nlam,n\n,\n0.001,4 # first\n% lam\n\n-1.5,6\n,,\n",
    "numpy header": "# lam n\n1.0e-03 4.0e+00\n-1.5e+00 6.0e+00\n",
    "excel hint": "sep=;\nlam;n\n0,001;4\n-1,5;6\n",
    "letter case": "LAM, N\n0.001, 4\n-1.5, 6\n",
    "fortran": "lam n\n1.0D-3 4\n-.15d+01 6\n",
    "mathematica": "lam\tn\n1.*^-3\t4\n-1.5`20.\t6.\n",
    "pandas index": ",lam,n\n0,0.001,4\n1,-1.5,6\n",
    "typographic minus": "lam,n\n0.001,4\n\u22121.5,6\n",
    "joined files": "lam,n\n0.001,4\nlam,n\n-1.5,6\n",
}
REFUSED = {
    "lamda,n\n1,2\n": "line 1: Unknown column 'lamda'. Did you mean 'lam'",
    "title\nlam,m\n1,2\n": "line 2: Unknown column 'm'",
    "# lam n\nlam m\n1 2\n": "line 2",
    "1,2\n3,4\n": "line 1: a header must name",
    "lam,LAM\n1,2\n": "appears twice",
    "lam,n\n0,5,4\n": "line 2: 3 values for 2 columns. A decimal comma",
    "lam,n\n1,2\n3\n": "line 3: 1 values",
    "lam,n\n,2\n": "line 2, column lam: the value is missing",
    "lam;n\n1,234;4\n": "line 2, column lam: '1,234' could be 1234 or 1.234",
    "lam;n\n0,5;4\n1.234;4\n": "line 3, column lam: '1.234' could be",
    "lam,n\nnan,4\n": "line 2, column lam: 'nan' is not a finite number",
    "lam,n\n1,4\n#DIV/0!,4\n": "line 3, column lam: '#DIV/0!' is not",
    "lam\n1\n#N/A\n": "line 3, column lam: '#N/A' is not",
    "lam,n\n1.2.3,4\n": "not a number",
    "lam,n\n": "no rows",
    "": "a header must name",
}


def read(tmp_path, content):
    path = tmp_path / "table.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_table(path, COLUMNS, text=["daisy"])


@pytest.mark.parametrize("form", SAME)
def test_same_as_the_clean_file(form, tmp_path):
    assert read(tmp_path, SAME[form]) == {"lam": [0.001, -1.5], "n": [4, 6]}


@pytest.mark.parametrize("content", REFUSED)
def test_refused_with_line_and_cause(content, tmp_path):
    with pytest.raises(InputError, match=REFUSED[content]):
        read(tmp_path, content)


def test_other_cells_settle_a_doubtful_comma(tmp_path):
    assert read(tmp_path, "lam\n1,234\n0,5\n") == {"lam": [1.234, 0.5]}
    assert read(tmp_path, "lam;daisy\n1.234,5;none\n") == {"lam": [1234.5], "daisy": ["none"]}


def test_equation_of_state_from_files(tmp_path):
    grid = np.linspace(0.1, 2, 40)[::-1]
    for name, pressure in (("false", grid**4 - 0.1), ("true", 0.9 * grid**4)):
        rows = "".join(f"{p:.15E};{t:.15E}\r\n" for t, p in zip(grid, pressure, strict=True))
        text = "Bag model\r\nP;Temperature\r\n" + rows.replace(".", ",").replace("E", "D")
        (tmp_path / name).write_bytes(text.encode("utf-16"))
    tables = EquationOfState.from_tables(tmp_path / "false", tmp_path / "true")
    assert DEFAULT.run(tables, 0.9).wall_velocity == approx(0.6018, rel=1e-3)
