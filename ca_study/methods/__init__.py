"""The methods on offer, in the order of the page. A new one needs an entry here.

`base` says what a method is. `tabular`, `two_way`, `paired` and `changes` hold what several
share, and every other folder is a method's own.
"""

from collections.abc import Mapping
from typing import Any

from ca_core import InputError
from ca_study.methods.base import Method
from ca_study.methods.canonical.method import CanonicalCA
from ca_study.methods.detrended.method import DetrendedCA
from ca_study.methods.multiple.method import MultipleCA
from ca_study.methods.nonsymmetric.method import NonsymmetricCA
from ca_study.methods.order.method import Seriation
from ca_study.methods.paired.matched.method import MatchedPair
from ca_study.methods.paired.square.method import SquareTable
from ca_study.methods.power.method import PowerCA
from ca_study.methods.taxicab.method import TaxicabCA
from ca_study.methods.three_way.method import NonsymmetricThreeWay, SymmetricThreeWay
from ca_study.methods.waves.method import Waves
from ca_study.settings import Settings, validate

METHODS: dict[str, Method[Any, Any]] = {
    method.key: method
    for method in (
        PowerCA(),
        TaxicabCA(),
        MultipleCA(),
        CanonicalCA(),
        Seriation(),
        DetrendedCA(),
        Waves(),
        MatchedPair(),
        SquareTable(),
        NonsymmetricCA(),
        NonsymmetricThreeWay(),
        SymmetricThreeWay(),
    )
}


def method_of(settings: Settings) -> Method[Any, Any]:
    if settings.method not in METHODS:
        raise InputError(f"There is no method {settings.method}; choose from {', '.join(METHODS)}.")
    return METHODS[settings.method]


def method_named(given: Mapping[str, Any]) -> Method[Any, Any]:
    """The method among settings that are not yet checked."""
    return method_of(validate({name: x for name, x in given.items() if name == "method"}))


def as_opened(given: Mapping[str, Any]) -> dict[str, Any]:
    """These settings, over those that the page starts their method with."""
    return {**method_named(given).opening_settings(), **given}


def opening_method(*, is_survey: bool = False, waves: int = 1) -> str:
    """The key of the method that newly read data open in."""
    if waves > 1:
        return Waves.key if waves > 2 else MatchedPair.key
    return MultipleCA.key if is_survey else PowerCA.key
