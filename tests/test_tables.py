"""Tables as people save them: the same values as a clean file, or the line and the cause."""

import numpy as np
import openpyxl
import pytest
from pytest import approx

from support import DEFAULT
from wallframework import EquationOfState, InputError, NoiseTable
from wallframework._io.tables import read_columns, read_table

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
    "joined in another order": "# lam n\n0.001 4\n# n lam\n6 -1.5\n",
    "joined in another order, plain": "lam,n\n0.001,4\nn,lam\n6,-1.5\n",
    "units": "# lam [GeV^2]  n (-)\n0.001 4\n-1.5 6\n",
    "units after a stroke": "lam / GeV,n\n0.001,4\n-1.5,6\n",
    "a row of units": "lam,n\nGeV,-\n0.001,4\n-1.5,6\n",
    "R": '"lam" "n"\n"1" 0.001 4\n"2" -1.5 6\n',
    "R with commas": '"lam","n"\n"7",0.001,4\n"9",-1.5,6\n',
    "R unquoted": "lam n\n1 0.001 4\n2 -1.5 6\n",
    "a title that names a column": "# scan of lam for the paper\n# lam n\n0.001 4\n-1.5 6\n",
    "a row of units in brackets": "lam,n\n\n[GeV^2],[1]\n0.001,4\n-1.5,6\n",
    "a row of pure numbers' units": "lam,n\n-,dimensionless\n0.001,4\n-1.5,6\n",
    "a remark on units": "# lam n\n# in GeV\n0.001 4\n-1.5 6\n",
    "a line break in a heading": '"lam\n[GeV]",n\n0.001,4\n-1.5,6\n',
    "a stray quotation mark": '"Run 7\nlam,n\n"0.001",4\n-1.5,6\n',
    "a row commented out": "lam,n\n0.001,4\n#0.7,5\n-1.5,6\n",
    "a total": "lam,n\n0.001,4\n-1.5,6\nTotal,10\n",
    "pasted from a chat": "```csv\nlam,n\n0.001,4\n-1.5,6\n```\n",
    "a remark that names one": "# lam n\n# n is even\n0.001 4\n#TODO more n\n-1.5 6\n",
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
    "lam;n\n0,5;4\n#NV;6\n": "line 3, column lam: '#NV' is not",
    "lam n\n1 4\n#ЗНАЧ! 6\n": "line 3, column lam",
    "# lam n\n#¡VALOR! 6\n1 4\n": "line 2, column lam",
    "lam\tn\tdaisy\n1\t1 200\t\n": "line 2, column daisy: the value is missing",
    "lam\tn\n\t4\n": "line 2, column lam: the value is missing",
    "lam;n\n1.000;4\n2.500;6\n": "line 2, column lam: '1.000' could be 1000",
    "lam\n3 100\n7 110\n": "line 2: '3 100' could be one number",
    "lam n\n1 2\n# n lam\n3 4\n": "line 3: this header differs",
    "# lam n\n1 2\n# lam daisy\n3 4\n": "line 3: this header differs",
    "lam [TeV],n [GeV]\n1,2\n": "line 1: the columns mix GeV and TeV",
    "lam [10^3 GeV],n\n1,2\n": "line 1: column lam has the unit",
    "# lam n\n# TeV GeV\n1 2\n": "line 2: the columns mix GeV and TeV",
    "lam [GeV],n\nTeV,-\n1,2\n": "line 2: column lam has two units",
    "lam,n\n1e999,2\n": "too large",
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


def test_row_numbers_beside_one_column(tmp_path):
    assert read(tmp_path, "lam\n1 100\n2 110\n") == {"lam": [100, 110]}
    assert read(tmp_path, '"lam"\n"1" 100\n') == {"lam": [100]}


def test_a_doubt_is_settled_by_a_cell_far_below(tmp_path):
    rows = "1,234;4\n" + "2;4\n" * 25_000
    assert read(tmp_path, f"lam;n\n{rows}0,5;4\n")["lam"][::25_001] == [1.234, 0.5]
    with pytest.raises(InputError, match="line 2, column lam: '1,234' could be"):
        read(tmp_path, f"lam;n\n{rows}")


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Points for the paper"], [], [None, "lam [GeV]", "n"], [None, 1.234, 4]):
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    assert read_table(tmp_path / "t.xlsx", COLUMNS) == {"lam": [1.234], "n": [4]}
    book.active.append([None, "#N/A", 6])
    book.save(tmp_path / "t.xlsx")
    with pytest.raises(InputError, match="line 5, column lam: '#N/A'"):
        read_table(tmp_path / "t.xlsx", COLUMNS)
    with pytest.raises(InputError, match="no readable"):
        read(tmp_path, b"PK\x03\x04 and no more")


def test_the_table_may_be_on_a_later_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Points for the paper, in lam and n"])
    sheet = book.create_sheet()
    for row in (["lam", "n"], [1.5, 4]):
        sheet.append(row)
    book.save(tmp_path / "t.xlsx")
    assert read_table(tmp_path / "t.xlsx", COLUMNS) == {"lam": [1.5], "n": [4]}


def labelled(tmp_path, content):
    (path := tmp_path / "table.csv").write_text(content)
    table = read_columns(
        path, COLUMNS, lambda all: ["label" if n == "id" else "number" for n in all]
    )
    return dict(zip(table.columns["id"], table.columns["n"], strict=True))


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ('id,n\n#1,1\n%2,2\n//3,3\n"# 4",4\n# old,5\n', {"#1": 1, "%2": 2, "//3": 3, "# 4": 4}),
        ("id,n\nrun #1,1\nwow !,2 # a comment\n", {"run #1": 1, "wow !": 2}),
        ("n,id\n1,run #1\n2,b # a comment\n", {"run #1": 1, "b": 2}),
        ('n,id\n1,"a\n\n# 7,""b"""\n2,5" disk\n', {'a\n\n# 7,"b"': 1, '5" disk': 2}),
        ("id,n\na,1\nb,2\nTotal,3\nAverage,1.5\nMax:,2\n", {"a": 1, "b": 2}),
        ("n,id\n1,a\n2,b\n,Sum\n", {"a": 1, "b": 2}),
        ("id,n\nmin,1\nmean,2\nmax,3\n", {"min": 1, "mean": 2, "max": 3}),
    ],
)
def test_labels_that_look_like_comments_or_totals(content, expected, tmp_path):
    assert labelled(tmp_path, content) == expected


def test_lines_keep_their_numbers_after_a_quoted_line_break(tmp_path):
    with pytest.raises(InputError, match="line 4, column n"):
        labelled(tmp_path, 'id,n\n"a\nb",1\nc,x\n')


def test_further_columns_may_hold_remarks_but_no_other_unit(tmp_path):
    (path := tmp_path / "table.csv").write_text("phi,n,remark\n1,2,checked\n3,4,\n")
    assert read_table(path, COLUMNS, others="read") == {"phi": [1, 3], "n": [2, 4]}
    path.write_text("phi [TeV],n [GeV]\n1,2\n")
    with pytest.raises(InputError, match="mix GeV and TeV"):
        read_table(path, COLUMNS, others="read")


@pytest.mark.parametrize(
    "content",
    [
        "f [mHz],S(f) [Hz^-1]\n1,4e-40\n100,9e-38",
        "f/µHz,S (1/sqrt(Hz))\n1e3,2e-20\n1e5,3e-19",
        "freq_mHz,asd [strain/√Hz]\n1,2e-20\n100,3e-19",
        "f,S\nmHz,1/mHz\n1,4e-43\n100,9e-41",
        "# f S\n# mHz Hz^{-1/2}\n1 2e-20\n100 3e-19",
        "# noise from 1 mHz up\nf,psd\n1e-3,4e-40\n0.1,9e-38",
    ],
)
def test_noise_is_converted_to_hertz(content, tmp_path):
    (path := tmp_path / "noise.csv").write_text(content, "utf-8")
    table = NoiseTable.from_file(path)
    assert [*table.frequencies, *table.psd] == approx([1e-3, 0.1, 4e-40, 9e-38], rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("head", "cause"),
    [
        ("f [1/Hz],S", "column f has the unit"),
        ("f [Mhz],S", "column f has the unit"),
        ("f,asd [1/Hz]", "column asd has the unit"),
        ("# frequencies in mHz\nf,S", "line 1 mentions frequencies in mHz"),
        ("f [Hz],S\n3,3\nf [mHz],S", "line 3: this header differs"),
        ("id,f,S\n#7,1,1", "could name a row or begin a comment"),
    ],
)
def test_a_doubtful_noise_table_is_refused(head, cause, tmp_path):
    (path := tmp_path / "noise.csv").write_text(f"{head}\n1,1\n2,2\n")
    with pytest.raises(InputError, match=cause):
        NoiseTable.from_file(path)


def test_equation_of_state_from_files(tmp_path):
    grid = np.linspace(0.1, 2, 40)[::-1]
    for name, pressure in (("false", grid**4 - 0.1), ("true", 0.9 * grid**4)):
        rows = "".join(f"{p:.15E};{t:.15E};1\r\n" for t, p in zip(grid, pressure, strict=True))
        text = "Bag model\r\nP [GeV^4];Temperature [GeV];s\r\n" + rows.replace(".", ",").replace(
            "E", "D"
        )
        (tmp_path / name).write_bytes(text.encode("utf-16"))
    tables = EquationOfState.from_tables(tmp_path / "false", tmp_path / "true")
    assert DEFAULT.run(tables, 0.9).wall_velocity == approx(0.6018, rel=1e-3)
