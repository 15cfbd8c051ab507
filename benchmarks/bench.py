"""The tables of speed and accuracy, in one run. Names of sections select some of them."""

import sys

import against_peers
import against_release
import beyond_the_wall
import boltzmann_costs
import own_costs
import scan_costs
import second_solver
from wallframework import _kernels as kernels

SECTIONS = {
    "peers": against_peers.main,
    "release": against_release.main,
    "own": own_costs.main,
    "beyond": beyond_the_wall.main,
    "boltzmann": boltzmann_costs.main,
    "scans": scan_costs.main,
    "runaways": second_solver.main,
}

if __name__ == "__main__":
    kernels.load()  # or the first scan would be timed with their compiling
    for name in sys.argv[1:] or SECTIONS:
        SECTIONS[name]()
