"""The methods on offer, in the order of the page. A new one needs an entry here."""

from typing import Any

from ca_study.methods.base import Method
from ca_study.methods.canonical.method import CanonicalCA
from ca_study.methods.multiple.method import MultipleCA
from ca_study.methods.nonsymmetric.method import NonsymmetricCA
from ca_study.methods.paired.matched.method import MatchedPair
from ca_study.methods.paired.square.method import SquareTable
from ca_study.methods.power.method import PowerCA
from ca_study.methods.taxicab.method import TaxicabCA
from ca_study.methods.three_way.method import NonsymmetricThreeWay, SymmetricThreeWay
from ca_study.methods.waves.method import Waves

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
