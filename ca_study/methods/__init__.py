"""The methods on offer, in the order of the page. A new one needs an entry here."""

from typing import Any

from ca_study.methods.base import Method
from ca_study.methods.canonical_ca import CanonicalCA
from ca_study.methods.matched_pair import MatchedPair
from ca_study.methods.multiple_ca import MultipleCA
from ca_study.methods.nonsymmetric import NonsymmetricCA
from ca_study.methods.power_ca import PowerCA
from ca_study.methods.square_table import SquareTable
from ca_study.methods.taxicab_ca import TaxicabCA
from ca_study.methods.three_way_model import NonsymmetricThreeWay, SymmetricThreeWay
from ca_study.methods.waves import Waves

METHODS: dict[str, Method[Any]] = {
    method.key: method
    for method in (
        PowerCA(),
        TaxicabCA(),
        MultipleCA(),
        CanonicalCA(),
        Waves(),
        MatchedPair(),
        SquareTable(),
        NonsymmetricCA(),
        NonsymmetricThreeWay(),
        SymmetricThreeWay(),
    )
}
