"""The mathematics of CA Explorer: a labelled table in, a frozen result out."""

from ca_core.errors import InputError
from ca_core.table import Table

__all__ = ["InputError", "Table"]
