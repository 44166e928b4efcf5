"""Warns of an axis that opposes nothing, because all the points lie on one side of it.

Away from β = 1 the points are not centred. At a low β every zero pushes its row and its column the
same way, and the first axis can become a mere count of zeros.
"""

from dataclasses import dataclass, replace

import numpy as np

from ca_core.data.sparse import SparseTable
from ca_core.data.subset import partial_ways
from ca_core.inference.centroid import centroid_shares, zero_correlations
from ca_core.two_way.correspondence import CAResult, correspondence
from ca_io.notes import Note, Offer, Rank
from ca_study.compute.scheduler import Scheduler
from ca_study.findings.base import Description, Findings
from ca_study.findings.planes import plane
from ca_study.fit import TableFit
from ca_study.maps.oppositions import Opposition, direction_heading
from ca_study.maps.view import View
from ca_study.messages import Part, Statement
from ca_study.methods.power.path import core_options
from ca_study.names import mention_set
from ca_study.prepare.prepared import PreparedTable
from ca_study.settings import Settings

_MOST_OF_AN_AXIS = 0.5
# From this correlation with the points' shares of zeros, an axis is said to count them.
_FOLLOWS_ZEROS = 0.7


@dataclass(frozen=True)
class OneSidedAxis(Description):
    """The centroid of `variable` carries `share` of the axis, which is counted from 0."""

    axis: int
    variable: str
    share: float
    zero_correlation: float  # the larger of the two sets', without its sign
    vertical: bool = False  # as drawn

    @property
    def counts_zeros(self) -> bool:
        return self.zero_correlation >= _FOLLOWS_ZEROS

    @property
    def warning(self) -> str:
        what = "counts zeros" if self.counts_zeros else "shifts all points one way"
        return f"axis {self.axis + 1} mostly {what}"

    def statement(self) -> Statement:
        text = (
            f"It opposes little: {self.share:.0%} of it only shifts the points of "
            f"{mention_set(self.variable)} all one way."
        )
        if self.counts_zeros:
            text += (
                " A point's place on it follows how many of its cells are zero "
                f"(r = {self.zero_correlation:.2f}, where 1 would be perfect)."
            )
        return Statement(f"Axis {self.axis + 1}", text, "points")

    def direction(self) -> Statement:
        what = "counts zeros" if self.counts_zeros else "shifts all points one way"
        heading = direction_heading("map", vertical=self.vertical)
        text = f"It mostly {what}, so do not read it."
        return Statement(heading, text, "points", part=Part.DIRECTION)


def _one_sided(result: CAResult) -> tuple[OneSidedAxis, ...]:
    if result.beta == 1 or result.geometry.centred:
        return ()
    shares = centroid_shares(result)
    shares[partial_ways(result.table)] = 0  # a subset lies off the origin at any β
    if not (axes := np.flatnonzero(shares.max(axis=0) > _MOST_OF_AN_AXIS).tolist()):
        return ()
    zeros = np.abs(zero_correlations(result)).max(axis=0)
    return tuple(
        OneSidedAxis(k, result.table.variables[shares[:, k].argmax()], shares[:, k].max(), zeros[k])
        for k in axes
    )


def _of_fit(fit: TableFit[CAResult]) -> tuple[OneSidedAxis, ...]:
    return _one_sided(fit.result)


def one_sided_axes(fit: TableFit[CAResult], scheduler: Scheduler) -> tuple[OneSidedAxis, ...]:
    return scheduler.cached(_of_fit, fit)


def find_one_sided_axes(
    fit: TableFit[CAResult], settings: Settings, scheduler: Scheduler
) -> Findings:
    one_sided = {x.axis: x for x in one_sided_axes(fit, scheduler)}
    shown = [one_sided[k] for k in plane(settings, fit.axes) if k in one_sided]
    if not shown:
        return Findings()
    text = f"At β = {settings.beta:g}, {' and '.join(x.warning for x in shown)}."
    offers = [Offer("Use the centred form", {"centred": True}), Offer("Use β = 1", {"beta": 1})]
    if len(others := [k + 1 for k in range(fit.axes) if k not in one_sided]) >= 2:
        offers.append(Offer(f"Show axes {others[0]} and {others[1]}", {"plane": others[:2]}))
    text += f" Do not read {'it' if len(shown) == 1 else 'either'} as an opposition."
    note = Note(text, tuple(offers), Rank.MISLEADING)
    return Findings(notes=(note,))


def with_one_sided_axes(view: View, axes: tuple[OneSidedAxis, ...], settings: Settings) -> View:
    """The view, with these axes no longer read as oppositions."""
    one_sided, shown = {x.axis: x for x in axes}, plane(settings, view.axes)
    reading = tuple(
        replace(one_sided[shown[fact.vertical]], vertical=fact.vertical)
        if isinstance(fact, Opposition) and shown[fact.vertical] in one_sided
        else fact
        for fact in view.reading
    )
    return view._replace(reading=reading)


def offer_beta(
    prepared: PreparedTable, beta: float, label: str, settings: Settings, scheduler: Scheduler
) -> Offer:
    """An offer of another β, which says so if that would make one of the first axes one-sided."""
    if settings.centred:
        return Offer(label, {"beta": beta})
    if isinstance(prepared.table, SparseTable):  # whose first axis would only count its zeros
        return Offer(f"{label}, centred", {"beta": beta, "centred": True})
    options = {"beta": beta, "axes": 2, **core_options(prepared, centred=False)}
    if axes := _one_sided(scheduler.cached_fit(correspondence, prepared.table, **options)):
        label += f" (where {axes[0].warning})"
    return Offer(label, {"beta": beta})
