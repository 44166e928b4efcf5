"""Which attributes go with more liking, or with less."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ca_core.chance.tails import holm
from ca_core.data.grid_answers import GridAnswers
from ca_core.errors import name_some
from ca_core.inference.lift import FEWEST_TASTERS, Lift, Tasters, lift
from ca_core.types import Array, Labels
from ca_io.errors import counted
from ca_io.notes import Note, Rank
from ca_io.writer.result_table import ResultTable, column_table
from ca_study.compute.scheduler import Scheduler, digest_of
from ca_study.findings.base import Findings, lazy
from ca_study.findings.claims import LEVEL, UNTESTED, Claim, Support
from ca_study.names import mention, mention_item, mention_some, point_keys
from ca_study.prepare.design import design_in_use
from ca_study.prepare.prepared import Prepared, PreparedTable
from ca_study.prepare.scores import case_weights, score_in_use, scored_grid
from ca_study.prepare.tables import levels_in_use
from ca_study.settings import Settings

_MOST_NAMED = 5
_MOST_NOT_BORNE_OUT = 3


class AttributeLift(NamedTuple):
    """Both p-values allow for the number of attributes, and are NaN without a test."""

    label: str
    lift: Lift
    within_p: float
    plain_p: float

    @property
    def is_tested(self) -> bool:
        return not np.isnan(self.within_p)

    @property
    def passes(self) -> bool:
        return self.within_p <= LEVEL

    @property
    def is_reversed(self) -> bool:
        """Whether it passes, but its plain lift does not point the same way."""
        return self.passes and self.lift.plain.value * self.lift.within.value <= 0


@dataclass(frozen=True)
class Liking(Claim):
    heading = "Liking"
    table = "liking"

    score: str
    variable: str  # of the attributes
    lifts: tuple[AttributeLift, ...]  # the highest plain lift first
    tasters: int
    products: int
    remarks: str  # on who and what took part

    @property
    def support(self) -> Support:
        return Support.of_any(x.within_p for x in self.lifts) if self.tested else UNTESTED

    @property
    def tested(self) -> int:
        return sum(x.is_tested for x in self.lifts)

    @property
    def named(self) -> tuple[str, ...]:
        return tuple(x.label for x in self.lifts if x.passes)

    @property
    def decimals(self) -> int:
        """Enough for two digits of the largest lift, and one at least."""
        largest = np.nanmax([0, *(abs(x.lift.plain.value) for x in self.lifts)])
        return int(np.clip(1 - np.floor(np.log10(largest or 1)), 1, 6))

    def signed(self, value: float) -> str:
        text = f"{value:+.{self.decimals}f}"
        return text.replace("-", "−") if float(text) else text[1:]

    def passing(self, sign: int) -> list[AttributeLift]:
        """Those that go with more liking (1) or less (−1), both overall and within tasters."""
        found = [x for x in self.lifts if x.passes and not x.is_reversed]
        return [x for x in found[::sign] if x.lift.plain.value * sign > 0]

    def finding(self) -> str:
        lines = []
        for sign, word in ((1, "Higher"), (-1, "Lower")):
            if found := self.passing(sign):
                listed = [f"{self._item(x)} ({self.signed(x.lift.plain.value)})" for x in found]
                lines.append(f"{word} {self.score} goes with {name_some(listed, _MOST_NAMED)}.")
        if lines:
            lines.append(
                f"Each figure is the mean {self.score} when it is ticked, minus the mean when it "
                "is not."
            )
        test = (
            f"The test compares each taster's own products, and allows for "
            f"{counted(self.tested, 'attribute')}. It shows no cause: an attribute may only come "
            "along with what matters."
        )
        return "\n".join([*lines, *self.disagreements(), test])

    def denial(self) -> str:
        text = (
            f"Among each taster's own products, no attribute goes with higher or lower "
            f"{self.score} by more than chance could give. That does not prove that none does."
        )
        return "\n".join([text, *self.disagreements()])

    def disagreements(self) -> Iterator[str]:
        """Sentences on where the plain lift would mislead."""
        for x in (x for x in self.lifts if x.is_reversed):
            plain, within = x.lift.plain.value, x.lift.within.value
            yield (
                f"The two lifts disagree for {self._item(x)}. Among each taster's own products it "
                f"goes with {'higher' if within > 0 else 'lower'} {self.score} "
                f"({self.signed(within)}), though its plain lift is {self.signed(plain)}."
            )
        if found := [self._item(x) for x in self.lifts if x.plain_p <= LEVEL < x.within_p]:
            yield (
                f"For {name_some(found, _MOST_NOT_BORNE_OUT)}, a clear plain lift is not borne out "
                "within tasters. It may only reflect who ticks: people who tick more may score "
                "otherwise."
            )

    def titles(self, *, are_the_rest: bool = False) -> tuple[str, ...]:
        """For a chart, from the most telling to the shortest. A long one has several parts."""
        other, also = ("other ", "also ") if are_the_rest else ("", "")
        neutral = f"the lift in {self.score} of each {other}attribute"
        if not self.tested:
            return (f"{neutral}, not tested against chance", neutral)
        titles = []
        for most in (3, 2, 1):
            higher, lower = (
                name_some([self._item(x) for x in found[:most]]) if found else ""
                for found in (self.passing(1), self.passing(-1))
            )
            if higher:
                rest = f"; lower with {lower}" if lower else ""
                titles.append(f"higher {self.score} {also}goes with {higher}{rest}")
            elif lower:
                titles.append(f"lower {self.score} goes with {lower}")
        return (*titles, neutral)

    def _item(self, attribute: AttributeLift) -> str:
        return mention_item(self.variable, attribute.label)


def find_liking(prepared: Prepared, settings: Settings, scheduler: Scheduler) -> Findings:
    """Nothing, unless the table is a grid's products by its attributes, and they have scores."""
    answers = scored_grid(prepared.dataset)
    if not (answers and isinstance(prepared, PreparedTable)):
        return Findings()
    if {*prepared.table.variables} != {*answers.grid.ways}:
        return Findings()
    score = score_in_use(prepared.dataset, settings)
    notes = []
    if settings.score not in ("", score):
        text = f"There is no score {settings.score}, so the lifts are of {score}."
        notes.append(Note(text, rank=Rank.DETAIL))
    key = digest_of("liking", prepared.digest, score)
    liking = scheduler.remember(key, lambda: _liking(prepared, answers, score, settings))
    table = lazy(_table, f"Lift in {score}", liking)
    return Findings(facts=(liking,), notes=tuple(notes), tables={"liking": table})


def _liking(
    prepared: PreparedTable, answers: GridAnswers, score: str, settings: Settings
) -> Liking:
    dataset, (product, attribute) = prepared.dataset, answers.grid.ways
    products, attributes = answers.grid.labels.values()
    aside = {*settings.left_out.get(product, ()), *settings.supplementary.get(product, ())}
    takes_part = np.array([x not in aside for x in answers.parts])
    weights = case_weights(answers.cases) * _in_the_table(prepared, answers, settings)
    cases, taster = answers.cases, answers.grid.taster
    identities = cases.codes[cases.position(taster)] if taster in cases.variables else None
    tasters = Tasters(weights, dataset.cells == "counts", design_in_use(dataset), identities)
    scores = answers.scores(score)[:, takes_part]
    labels = tuple(x for x in attributes if x not in settings.left_out.get(attribute, ()))
    lifts = [lift(answers.ticks(x)[:, takes_part], scores, tasters) for x in labels]
    is_scored = ~np.isnan(scores) & (weights > 0)[:, None]
    remarks = ["Weighted."] * (dataset.cells == "weighted")
    if len(dataset.table.shape) == 3:
        third, levels = levels_in_use(dataset.table, settings)
        remarks.append(f"Included ({mention(third)}): {mention_some(third, levels)}.")
    if absent := [x for x in products if x in aside]:
        remarks.append(f"Without {mention_some(product, absent)}.")
    return Liking(
        score,
        attribute,
        _ranked(labels, lifts),
        round(tasters.people(is_scored.sum(axis=1) > 0)),
        int(np.count_nonzero(is_scored.any(axis=0) @ answers.membership()[takes_part])),
        " ".join(remarks),
    )


def _in_the_table(prepared: PreparedTable, answers: GridAnswers, settings: Settings) -> Array:
    """Marks the tasters whose ticks are mapped, which a third variable can narrow."""
    cases, crossed = answers.cases, prepared.dataset.table
    kept = cases.complete(crossed.variables)
    if len(crossed.shape) == 3:
        third, levels = levels_in_use(crossed, settings)
        if third in cases.variables:
            position = cases.position(third)
            is_used = np.array([*(x in levels for x in cases.labels[position]), False])
            kept &= is_used[cases.codes[position]]
    return kept


def _ranked(labels: Labels, lifts: Sequence[Lift]) -> tuple[AttributeLift, ...]:
    within, plain = np.array([(x.within.p_value, x.plain.p_value) for x in lifts]).T
    found = map(AttributeLift, labels, lifts, holm(within).tolist(), holm(plain).tolist())
    return tuple(sorted(found, key=lambda x: np.nan_to_num(-x.lift.plain.value, nan=np.inf)))


def _table(title: str, liking: Liking) -> ResultTable:
    labels, lifts = [x.label for x in liking.lifts], [x.lift for x in liking.lifts]
    columns = {
        "lift": [x.plain.value for x in lifts],
        "within_lift": [x.within.value for x in lifts],
        "within_low": [x.within.value - x.within.margin for x in lifts],
        "within_high": [x.within.value + x.within.margin for x in lifts],
        "p_value": [x.within.p_value for x in lifts],
        "adjusted p": [x.within_p for x in liking.lifts],
        "ticked": [x.share for x in lifts],
        "tasters": [x.varied for x in lifts],
    }
    caption = (
        f"The lift is mean {liking.score} when an attribute is ticked, minus the mean when not. "
        "The within lift compares each taster's own products, and has the 95% interval and the "
        "test. The adjusted p allows for the number of attributes (Holm). Ticked is a share of the "
        "scored assessments. Tasters counts those who ticked it for some products and not for "
        f"others, and a test needs {FEWEST_TASTERS}. {liking.remarks}"
    )
    return column_table(
        title,
        mention(liking.variable),
        labels,
        columns,
        caption.strip(),
        kinds={"p_value": "p", "adjusted p": "p", "ticked": "percent"},
        points=point_keys(liking.variable, labels),
    )
