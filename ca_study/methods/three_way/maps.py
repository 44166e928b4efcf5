"""The joint and interactive biplots of a Tucker model."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ca_core import Table, nsca
from ca_core.algebra.biplot import Scaling
from ca_core.three_way.biplots import JointBiplot, interactive_biplot, joint_biplots
from ca_core.three_way.model import ThreeWayResult
from ca_core.three_way.partition import TERM_MODES, TERMS
from ca_core.types import Array, Labels
from ca_io.notes import Note, Offer, Rank
from ca_study.findings.base import Advice, Description, Findings
from ca_study.findings.planes import COLUMNS, ROWS, in_plane, plane
from ca_study.findings.regions import MapPart
from ca_study.fit import DenseFit
from ca_study.frozen import replace
from ca_study.maps.map import Map, PointSet, inertia_shares, share_titles
from ca_study.maps.oppositions import Opposition, oppositions
from ca_study.maps.orientation import oriented
from ca_study.maps.reading import plane_share, same_way, scaling_advice, with_guide
from ca_study.maps.regions import with_regions, with_sampling_error
from ca_study.maps.scaling import scaled
from ca_study.maps.two_way import for_sides
from ca_study.maps.view import View
from ca_study.messages import Statement
from ca_study.methods.nonsymmetric.method import percentages_ruler
from ca_study.methods.three_way.findings import fitted_part, frequency_notes, mixes_in_frequency
from ca_study.methods.three_way.opening import mode_beside_title, reference_mode, titled_component
from ca_study.methods.three_way.rulers import interactive_ruler, joint_ruler
from ca_study.methods.three_way.terms import TermEvidence
from ca_study.names import mention, mention_set, mention_some, pair_label, pair_name
from ca_study.prepare.tables import way_of
from ca_study.settings import Settings

INTERACTIVE, PERCENTAGES = "interactive", "percentages"

# A coefficient below this fraction of the largest is not named.
_NOTABLE, _SLIGHT = 0.2, 0.1
# The points are not profiles: a rare pair is short of every response, whatever its percentages.
_ALIKE = "are above and below their expected counts in the same places"


@dataclass(frozen=True, eq=False)
class Coefficients(Description):
    """For which categories of the reference variable a joint biplot reads as drawn."""

    variable: str
    labels: Labels
    values: Array
    table: str
    is_idle: bool = False  # whether no link of this variable passed its test

    @property
    def _by_sign(self) -> tuple[list[str], list[str]]:
        """The notable categories that read as drawn, and those that read in reverse."""
        sizes = np.abs(self.values)
        notable = [
            k for k in np.argsort(-sizes, kind="stable") if sizes[k] >= _NOTABLE * sizes.max()
        ]
        drawn, mirrored = (
            [self.labels[k] for k in notable if sign * self.values[k] > 0] for sign in (1, -1)
        )
        return drawn, mirrored

    @property
    def for_which(self) -> str:
        """Ends a sentence on the points that lie the same way."""
        drawn, mirrored = (mention_some(self.variable, x, 3) for x in self._by_sign)
        if drawn and mirrored:
            return f"go together for {drawn}; for {mirrored} it is the reverse."
        if len(self._by_sign[0]) == len(self.labels):
            return f"go together, for every {mention(self.variable)}."
        return f"go together for {drawn}." if drawn else f"seldom go together for {mirrored}."

    def statement(self) -> Statement:
        drawn, mirrored = self._by_sign
        parts = [
            f"{way} for {mention_some(self.variable, labels, 4)}"
            for way, labels in (("as drawn", drawn), ("in reverse", mirrored))
            if labels
        ]
        text = ", and ".join(parts)
        text += ": there, what the map puts together is relatively rare." if mirrored else "."
        if drawn and mirrored:
            text += " It shows how they differ in this table"
            text += ", which chance alone could explain." if self.is_idle else "."
        elif len(drawn + mirrored) > 1:
            text += " It shows what they share."
        heading, prose = f"For which {mention(self.variable)}", f"The map holds {text}"
        return Statement(heading, f"Read the map {text}", self.table, prose=lambda: prose)


@dataclass(frozen=True)
class ComponentShare(Description):
    whole: float
    shown: float
    of_what: str

    def statement(self) -> Statement:
        shown = "all of that" if np.isclose(self.shown, self.whole) else f"{self.shown:.1%}"
        text = (
            f"This component holds {self.whole:.1%} of {self.of_what}, and the axes on show hold "
            f"{shown}."
        )
        return Statement("How much is shown", text, "core_shares")


def map_on_show(
    fit: DenseFit[ThreeWayResult], findings: Findings, settings: Settings
) -> dict[str, MapPart]:
    """Of the model's maps, the one that is asked for, or else the first."""
    if settings.view == INTERACTIVE:
        return {INTERACTIVE: MapPart(plane(settings, fit.axes), INTERACTIVE)}
    reference = reference_mode(fit, findings, settings)
    biplots = joint_biplots(fit.result, reference)
    components = _joint_keys(fit.result, biplots, findings, settings)
    key = settings.view if settings.view in components else next(iter(components))
    axes = plane(settings, len(biplots[components[key]].singular_values))
    return {key: MapPart(axes, "joint", reference, components[key])}


def _joint_keys(
    result: ThreeWayResult, biplots: tuple[JointBiplot, ...], findings: Findings, settings: Settings
) -> dict[str, int]:
    """The component of each joint view, with the view to open on first."""
    first = titled_component(result, biplots, findings) if settings.follow_finding else None
    return {f"joint-{k + 1}": k for k in sorted(range(len(biplots)), key=lambda k: k != first)}


def component_on_show(key: str | None) -> int | None:
    """Counted from 0; None unless the view is a joint biplot."""
    kind, _, number = (key or "").partition("-")
    return int(number) - 1 if kind == "joint" else None


def three_way_views(
    fit: DenseFit[ThreeWayResult], findings: Findings, scaling: Scaling, settings: Settings
) -> dict[str, View]:
    result = fit.result
    biplots = joint_biplots(result, reference_mode(fit, findings, settings))
    names_a_pair = mode_beside_title(result, findings) is not None
    titled = titled_component(result, biplots, findings)
    views = {}
    for key, k in _joint_keys(result, biplots, findings, settings).items():
        view = _joint_view(result, biplots[k], k + 1, findings, scaling, settings)
        views[key] = view._replace(shows_finding=k == titled or not names_a_pair)
    views[INTERACTIVE] = _interactive_view(fit, findings, scaling, settings)

    first, way_out = {}, {"method": "nsca", "third": "combine"}
    if settings.follow_finding and mixes_in_frequency(result) and not result.removed:
        first = _percentages_view(result, scaling, settings)
    if first:
        way_out = {"view": PERCENTAGES}
    notes = frequency_notes(result, findings, Offer("Map the true percentages", way_out))
    return first | {key: view._replace(notes=(*notes, *view.notes)) for key, view in views.items()}


def pairs_of(result: ThreeWayResult, chosen: Array) -> tuple[str, Labels]:
    """The two predictors as one variable, with the labels of the chosen pairs."""
    _, second, third = result.labels
    labels = tuple(pair_label(second[j], third[k]) for j, k in np.argwhere(chosen))
    return pair_name(*result.variables[1:]), labels


def ordered_mode(fit: DenseFit[ThreeWayResult], settings: Settings) -> int:
    """The predictor along which trajectories run, or 0 for none. Years and the like are found."""
    table, chosen = fit.table, settings.ordered
    if chosen is not None:
        return way_of(table, chosen) if chosen else 0
    return next((mode for mode in (2, 1) if _are_rising_numbers(table.labels[mode])), 0)


def _are_rising_numbers(labels: Labels) -> bool:
    # Small numbers are as often codes as times.
    if not all(label.isdecimal() and len(label) == 4 for label in labels):
        return False
    return list(labels) == sorted(labels)


def _sets(
    names: Sequence[tuple[str, Labels]],
    markers: Sequence[Array],
    masses: Sequence[Array],
    weights: Sequence[Array],
    axes: Sequence[int],
    values: Array,
) -> list[PointSet]:
    """From a column-isometric biplot to both sets in principal coordinates."""
    sets = []
    for side, principal in enumerate((markers[ROWS] * values, markers[COLUMNS])):
        squares = weights[side][:, None] * principal**2
        contributions = squares / np.where(values > 0, values**2, 1)
        variable, labels = names[side]
        xy = in_plane(principal, axes)
        sets.append(
            PointSet(
                variable,
                labels,
                xy,
                side,
                masses=masses[side],
                contributions=in_plane(contributions, axes),
            )
        )
    return sets


def _joint_view(
    result: ThreeWayResult,
    biplot: JointBiplot,
    number: int,
    findings: Findings,
    scaling: Scaling,
    settings: Settings,
) -> View:
    modes = (biplot.row_mode, biplot.column_mode)
    rows, columns, reference = (result.variables[k] for k in (*modes, biplot.reference_mode))
    axes = plane(settings, len(biplot.singular_values))
    sets = _sets(
        [(rows, biplot.rows), (columns, biplot.columns)],
        (biplot.row_markers, biplot.column_markers),
        [result.masses[mode] for mode in modes],
        [result.weights[mode] for mode in modes],
        axes,
        biplot.singular_values,
    )
    sets = with_regions(f"joint-{number}", sets, findings)
    chart = Map(
        f"joint-{biplot.reference_mode + 1}-{number}",
        f"{mention(rows)} × {mention(columns)}, for component {number} of {mention(reference)}",
        share_titles(axes, biplot.axis_shares),
        scaled(sets, biplot.singular_values, axes, scaling, settings),
        axis_weights=tuple(biplot.axis_shares[list(axes)]),
        inertia_shares=inertia_shares(axes, biplot.axis_shares, scaling),
        rulers=for_sides(partial(joint_ruler, result, biplot)),
    )
    chart = oriented(chart, settings)
    components = f"components_{'abc'[biplot.reference_mode]}"
    is_idle = biplot.reference_mode in _idle_modes(result, findings)
    lead = Coefficients(
        reference, biplot.reference_categories, biplot.coefficients, components, is_idle
    )
    shown = float(biplot.axis_shares[list(axes)].sum())
    advice = _advice(result, scaling, rows, columns, "play a similar part in this component")
    ends = _axes(result, chart, modes, findings)
    how = f"{same_way(chart)} {lead.for_which}"
    if _is_mostly_the_references(result, biplot.reference_mode):
        how = f"{same_way(chart)} are common in the same {mention(reference)}."
        both = f"{mention_set(rows)} and {mention_set(columns)}"
        text = (
            f"The map mostly shows how {both} each go with {mention_set(reference)}. Two points "
            "can lie together just because both are common in the same ones, so do not read that "
            "they go with each other there."
        )
        advice, ends = Advice(f"{text} {advice.text}"), []
    chart = with_guide(chart, _unless_frequency(result, how), shown)
    reading = (ComponentShare(biplot.share, shown, fitted_part(result)), advice, *ends)
    leads = () if mixes_in_frequency(result) else (lead,)
    view = View(f"Joint {number}", (chart,), len(biplot.singular_values), reading, leads)
    return with_sampling_error(view, {f"joint-{number}": sets}, findings)


def _unless_frequency(result: ThreeWayResult, how_to_read: str) -> str:
    if not mixes_in_frequency(result):
        return how_to_read
    return f"Do not read effects on {mention_set(result.variables[0])} off this map."


def _is_mostly_the_references(result: ThreeWayResult, reference: int) -> bool:
    """Whether the two mapped variables' own links with the third outweigh all else, in `ca3`."""
    shares = result.partition.shares * [term not in result.removed for term in TERMS]
    own = [
        share for share, modes in zip(shares[:3], TERM_MODES, strict=False) if reference in modes
    ]
    return result.symmetric and min(own) > _SLIGHT * shares.sum() and sum(own) > shares.sum() / 2


def _idle_modes(result: ThreeWayResult, findings: Findings) -> set[int]:
    terms = findings.fact(TermEvidence)
    return terms.idle_modes(symmetric=result.symmetric) if terms else set()


def _advice(
    result: ThreeWayResult, scaling: Scaling, rows: str, columns: str, alike: str
) -> Advice:
    advice = scaling_advice(scaling, rows, columns, alike)
    if not mixes_in_frequency(result):
        return advice
    response, second, third = map(mention_set, result.variables)
    return Advice(
        f"Do not read effects on {response} from this map: it also shows how common "
        f"each pair of {second} and {third} is. {advice.text}"
    )


def _axes(
    result: ThreeWayResult, chart: Map, modes: Sequence[int], findings: Findings
) -> list[Opposition]:
    """The ends of the axes, unless naming them would suggest an effect that is not shown."""
    if mixes_in_frequency(result):
        return []
    idle = {result.variables[mode] for mode in _idle_modes(result, findings) & {*modes}}
    sets = tuple(points for points in chart.sets if points.variable not in idle)
    return oppositions(replace(chart, sets=sets)) if sets else []


def _interactive_view(
    fit: DenseFit[ThreeWayResult], findings: Findings, scaling: Scaling, settings: Settings
) -> View:
    result = fit.result
    biplot, (response, second, third) = interactive_biplot(result), result.variables
    occurs, axes = biplot.pair_occurs, plane(settings, len(biplot.shares))
    pairs, labels = pairs_of(result, occurs)
    ordered = ordered_mode(fit, settings)
    sets = _sets(
        [(response, biplot.responses), (pairs, labels)],
        (biplot.response_markers, biplot.pair_markers[occurs]),
        (result.masses[0], result.pair_masses[occurs]),
        (result.weights[0], np.outer(*result.weights[1:])[occurs]),
        axes,
        biplot.singular_values,
    )
    sets = with_regions(INTERACTIVE, sets, findings)
    chart = Map(
        INTERACTIVE,
        f"{mention(response)} against every pair of {mention(second)} and {mention(third)}",
        share_titles(axes, biplot.shares),
        scaled(sets, biplot.singular_values, axes, scaling, settings),
        axis_weights=tuple(biplot.shares[list(axes)]),
        inertia_shares=inertia_shares(axes, biplot.shares, scaling),
        rulers=for_sides(
            partial(interactive_ruler, result, pairs, labels, fit.prepared.counted_things)
        ),
        trajectories=_trajectories(occurs, ordered),
    )
    chart = oriented(chart, settings)
    advice = _advice(result, scaling, response, pairs, _ALIKE)
    if scaling == "columns":
        advice = Advice(f"{advice.text} Close pairs need not have similar percentages.")
    if chart.trajectories:
        along = mention(result.variables[ordered])
        advice = Advice(f"Arrows follow {along} in order. {advice.text}")
    shown = plane_share(chart, biplot.shares[list(axes)].sum(), fitted_part(result), "core_shares")
    how = _unless_frequency(result, f"{same_way(chart)} go together.")
    chart = with_guide(chart, how, shown.share, "what the model fits")
    reading = (shown, advice, *_axes(result, chart, (), findings))
    view = View("Interactive", (chart,), fit.axes, reading)
    return with_sampling_error(view, {INTERACTIVE: sets}, findings)


def _percentages_view(
    result: ThreeWayResult, scaling: Scaling, settings: Settings
) -> dict[str, View]:
    """Multiple NSCA, which does not depend on how common a pair is. Nothing if there is no gain."""
    occurs, response = result.pair_masses > 0, result.variables[0]
    pairs, labels = pairs_of(result, occurs)
    fitted = nsca(
        Table(result.table.counts[:, occurs], [result.labels[0], labels], [response, pairs])
    )
    values = fitted.singular_values
    if not len(values):
        return {}
    axes, shares = plane(settings, len(values)), values**2 / fitted.inertia
    sets = _sets(
        [(response, result.labels[0]), (pairs, labels)],
        (fitted.row_standard_coordinates, fitted.column_coordinates),
        (fitted.row_masses, fitted.column_masses),
        (result.weights[0], fitted.column_masses),
        axes,
        values,
    )
    chart = Map(
        PERCENTAGES,
        f"The percentages of {mention(response)} for every pair",
        share_titles(axes, shares),
        scaled(sets, values, axes, scaling, settings),
        axis_weights=tuple(shares[list(axes)]),
        inertia_shares=inertia_shares(axes, shares, scaling),
        rulers=for_sides(partial(percentages_ruler, fitted)),
    )
    chart = oriented(chart, settings)
    shown = plane_share(chart, shares[list(axes)].sum(), "the gain in prediction", "summary")
    chart = with_guide(chart, f"{same_way(chart)} go together.", shown.share)
    advice = scaling_advice(scaling, response, pairs, "have similar percentages")
    text = "This map is of the table's own percentages, so it has no ranks and no regions."
    notes = (Note(text, rank=Rank.DATA if settings.regions else Rank.DETAIL),)
    reading = (shown, advice, *oppositions(chart))
    return {PERCENTAGES: View("Percentages", (chart,), len(values), reading, notes=notes)}


def _trajectories(occurs: Array, ordered: int) -> tuple[list[int], ...]:
    if not ordered:
        return ()
    positions = np.where(occurs, np.cumsum(occurs).reshape(occurs.shape) - 1, -1)
    return tuple(line[line >= 0].tolist() for line in (positions if ordered == 2 else positions.T))
