"""The main finding and how sure it is, in a few plain words."""

from collections.abc import Sequence
from typing import NamedTuple

from ca_study.findings.base import Fact, Gist, MainTest
from ca_study.findings.claims import Claim
from ca_study.messages import Part, Statement

_VERY_SURE = 0.005
_ROUND_ODDS = (10_000, 1_000, 200, 100, 50, 20)
_NEARLY_ALWAYS = 0.95


class MainFinding(NamedTuple):
    """`titles` run from the most telling to the shortest. There are none while a test runs."""

    titles: tuple[str, ...] = ()
    statements: tuple[Statement, ...] = ()
    gist: Gist | None = None


def main_finding(facts: Sequence[Fact]) -> MainFinding:
    """Of the first fact that says anything, as that opens the full reading too."""
    lead, full = next(((x, said) for x in facts if (said := x.statement())), (None, None))
    if not (lead and full):
        return MainFinding()
    gist = lead.gist() or Gist((), full.text)
    statements = [Statement("The finding", gist.text, full.table, part=Part.FINDING)]
    if isinstance(lead, Claim):
        text = _how_sure(lead, gist, main_test(facts))
        statements.append(Statement("How sure", text, "summary", part=Part.HOW_SURE))
    # Any test that is still running could change the title, or overturn it.
    is_settled = all(x.outcome != "pending" for x in facts if isinstance(x, Claim))
    return MainFinding(gist.titles if is_settled else (), tuple(statements), gist)


def main_test(facts: Sequence[Fact]) -> MainTest | None:
    return next(filter(None, (fact.main_test() for fact in facts)), None)


def _how_sure(claim: Claim, gist: Gist, test: MainTest | None) -> str:
    if (p_value := claim.support.p_value) is None:
        if claim.outcome == "pending":
            return "Not known yet: the test against chance is still running."
        why = f", as {test.untestable}" if test and test.untestable else ""
        return f"There is no test against chance{why}. So this may not hold beyond this table."
    if not claim.is_made:
        return _could_be_chance(gist.pattern, test)
    if claim.subject and test and test.p_value is not None:
        p_value = min(p_value, test.p_value)  # a second test may give only a coarse bound
    is_less_sure = _odds(gist.p_value) < _odds(p_value)
    named = gist.singled_out or gist.parts
    if not (named or _sureness(gist.p_value) != _sureness(p_value)):
        p_value, is_less_sure = max(p_value, gist.p_value), False  # one figure does for both
    chance = f"chance alone would give {gist.pattern} at most once in {_odds(p_value):,} samples"
    text = f"{_sureness(p_value)}: {chance}."
    if is_less_sure:
        text = (
            f"{_sureness(p_value)} overall: {chance}. {_sureness(gist.p_value)} of "
            f"{named or 'what is named'}: once in {_odds(gist.p_value):,}."
        )
    return f"{text} {test.remark}".strip() if test else text


def _sureness(p_value: float) -> str:
    return "Very sure" if p_value <= _VERY_SURE else "Fairly sure"


def _odds(p_value: float) -> int:
    return next(x for x in _ROUND_ODDS if p_value <= 1 / x)


def _could_be_chance(pattern: str, test: MainTest | None) -> str:
    """A claim about the parts can fail where the whole passes, and has no exact p-value then."""
    if not (test and test.p_value is not None and test.outcome == "chance"):
        return "Chance could explain any single one. That does not prove that there is none."
    how_often = "nearly all" if test.p_value > _NEARLY_ALWAYS else f"about {test.p_value:.0%} of"
    caution = test.caution or "That does not prove that there is none."
    return f"{test.rival} would give {pattern} in {how_often} samples. {caution}"
