"""Files to tables, and results to files.

`read_table` and `example` are public. The modules of this package are not.
"""

from ca_io.api import example, read_table

__all__ = ["example", "read_table"]
