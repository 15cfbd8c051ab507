"""Parameter scans that survive bad points, killed jobs and full disks."""

from wallframework.scan.extras import ScanExtra
from wallframework.scan.points import Axis, Grid, Sample
from wallframework.scan.results import ScanResults, load_scan
from wallframework.scan.run import scan

__all__ = ["Axis", "Grid", "Sample", "ScanExtra", "ScanResults", "load_scan", "scan"]
