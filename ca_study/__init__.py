"""Studies: a table and its settings, validated, run and saved.

`analyse` and `Results` are public. The modules of this package are not.
"""

from ca_study.api import Results, analyse

__all__ = ["Results", "analyse"]
