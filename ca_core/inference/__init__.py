"""How much of a two-way map could be sampling noise."""

from ca_core.inference.permutation import AxesTest, axes_test
from ca_core.inference.regions import Regions, confidence_regions

__all__ = ["AxesTest", "Regions", "axes_test", "confidence_regions"]
