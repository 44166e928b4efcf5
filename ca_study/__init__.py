"""Studies: a dataset and its settings, validated, run and saved.

The names listed here are public. The modules of this package are not.
"""

from ca_study.api import Results, analyse, read_dataset

__all__ = ["Results", "analyse", "read_dataset"]
