"""The README's scan of 1,000 points: prints its time, and saves its picture to the given path."""

import sys
import tempfile
import time
from pathlib import Path

from wallframework import Axis, Grid, scan

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        points = Grid({"lambda_hs": Axis(0.6, 1.4, 100), "n_singlets": range(3, 13)})
        results = scan("sm-singlets", points, Path(folder) / "scan.db")
        print(f"{results} in {time.perf_counter() - start:.0f} s")
        results.plot("lambda_hs", "n_singlets").figure.savefig(sys.argv[1], dpi=130)
