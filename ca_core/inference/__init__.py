"""How much of a result could be sampling noise. Every test and region takes a `Sampling`."""

from ca_core.inference.differences import CellChanges, PointTests, cell_changes, point_tests
from ca_core.inference.permutation import AxesTest, axes_test
from ca_core.inference.regions import Regions, confidence_regions
from ca_core.inference.sampling import Sampling
from ca_core.inference.verdicts import Verdict, verdict

__all__ = [
    "AxesTest",
    "CellChanges",
    "PointTests",
    "Regions",
    "Sampling",
    "Verdict",
    "axes_test",
    "cell_changes",
    "confidence_regions",
    "point_tests",
    "verdict",
]
