"""The Python interface to a whole study. Callers import its names from `ca_study`."""

from ca_api.analysing import analyse, read_dataset
from ca_api.results import Results

__all__ = ["Results", "analyse", "read_dataset"]
