"""The mathematics of CA Explorer: a labelled table in, a frozen result out.

The names listed here are public, with the fields of the results that they return. The modules of
this package are not.
"""

from ca_core.correspondence import CAResult, correspondence
from ca_core.errors import InputError
from ca_core.matched import MatchedResult, matched
from ca_core.npa import NPAResult, npa
from ca_core.nsca import NSCAResult, nsca
from ca_core.square import SquareResult, square
from ca_core.table import Table
from ca_core.taxicab import TaxicabResult, taxicab
from ca_core.three_way import ThreeWayResult, ca3, nsca3

__all__ = [
    "CAResult",
    "InputError",
    "MatchedResult",
    "NPAResult",
    "NSCAResult",
    "SquareResult",
    "Table",
    "TaxicabResult",
    "ThreeWayResult",
    "ca3",
    "correspondence",
    "matched",
    "npa",
    "nsca",
    "nsca3",
    "square",
    "taxicab",
]
