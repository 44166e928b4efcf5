"""The mathematics of CA Explorer: a labelled table in, a frozen result out.

The names listed here are public, with the fields of the results that they return. The modules of
this package are not.
"""

from ca_core.data.table import Table
from ca_core.errors import InputError
from ca_core.multiple.model import MCAResult, mca
from ca_core.paired.matched import MatchedResult, matched
from ca_core.paired.square import SquareResult, square
from ca_core.three_way.model import ThreeWayResult, ca3, nsca3
from ca_core.three_way.rank_search import RankSearch, rank_search
from ca_core.two_way.correspondence import CAResult, correspondence
from ca_core.two_way.npa import NPAResult, npa
from ca_core.two_way.nsca import NSCAResult, nsca
from ca_core.two_way.taxicab import TaxicabResult, taxicab

__all__ = [
    "CAResult",
    "InputError",
    "MCAResult",
    "MatchedResult",
    "NPAResult",
    "NSCAResult",
    "RankSearch",
    "SquareResult",
    "Table",
    "TaxicabResult",
    "ThreeWayResult",
    "ca3",
    "correspondence",
    "matched",
    "mca",
    "npa",
    "nsca",
    "nsca3",
    "rank_search",
    "square",
    "taxicab",
]
