"""Signs that tables are not waves of one study: other labels, other units, or one table twice."""

from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from ca_core import Table
from ca_core.errors import name_some
from ca_core.types import Array
from ca_io.notes import Note, Offer, Rank
from ca_study.messages import Refusal
from ca_study.names import mention_at, mention_some
from ca_study.prepare.spellings import similar_labels
from ca_study.prepare.wave_units import OtherUnits
from ca_study.settings import Settings, with_labels

_MOST_NAMED = 3


class Stranger(NamedTuple):
    """A wave that cannot be compared with any other, and a clause on why."""

    position: int
    cause: str


def stranger_among(waves: Table, present: Array) -> Stranger | None:
    """The last wave that shares under two rows or columns. `present` marks the cells it has."""
    for k in reversed(range(waves.shape[2])):
        for way, noun in enumerate(("row", "column")):
            has = np.asarray(present.any(axis=1 - way))
            own, others = has[:, k], np.delete(has, k, axis=1).any(axis=1)
            shared = int((own & others).sum())
            if shared < 2 and (own & ~others).any() and (others & ~own).any():
                here, there = (_some_of(waves, way, x) for x in (own & ~others, others & ~own))
                count = f"only one {noun}" if shared else f"no {noun}"
                cause = f"it shares {count} with them. It has {here}, where they have {there}"
                return Stranger(k, cause)
    return None


def _some_of(waves: Table, way: int, mask: Array) -> str:
    labels = [f"“{waves.labels[way][k]}”" for k in np.flatnonzero(mask)]
    return labels[0] + (f" and {len(labels) - 1:,} more" if labels[1:] else "")


def require_related(waves: Table, settings: Settings) -> None:
    if stranger := stranger_among(waves, ~np.isnan(waves.counts)):
        wave = waves.labels[2][stranger.position]
        offers = (*_leaving_out(waves, stranger.position, settings, wave),)
        raise Refusal(f"{wave} cannot be compared with the other waves: {stranger.cause}.", *offers)


def mismatch_notes(waves: Table, settings: Settings) -> list[Note]:
    return [*_repeat_notes(waves, settings), *spelling_notes(waves, settings, as_text=False)]


def _leaving_out(waves: Table, position: int, settings: Settings, name: str) -> Iterator[Offer]:
    if waves.shape[2] > 2:
        wave = waves.labels[2][position]
        change = {"left_out": with_labels(settings.left_out, waves.variables[2], wave)}
        released = {"held_at": None} if settings.held_at == wave else {}
        yield Offer(f"Leave out {name}", change | released)


def _repeat_notes(waves: Table, settings: Settings) -> Iterator[Note]:
    layers, repeats = np.moveaxis(waves.counts, 2, 0), set()
    for first, second in combinations(range(len(layers)), 2):
        if second not in repeats and np.array_equal(layers[first], layers[second], equal_nan=True):
            repeats.add(second)
            earlier, later = (mention_at(waves, 2, k) for k in (first, second))
            text = f"{later} is the same as {earlier} in every cell. Was one table given twice?"
            yield Note(text, tuple(_leaving_out(waves, second, settings, later)), Rank.MISLEADING)


def units_note(
    units: OtherUnits, waves: Table, settings: Settings, as_shares: Mapping[str, Any]
) -> Note:
    """One warning for all the odd waves. `as_shares` is the change that compares their shares."""
    variable, labels = waves.variables[2], waves.labels[2]
    odd, k, usual, largest = (
        [labels[k] for k in units.odd],
        units.odd[0],
        units.usual,
        units.largest,
    )
    wave, other = mention_at(waves, 2, k), mention_at(waves, 2, usual)
    ratio = units.totals[k] / units.totals[usual]
    times = f"{_rough(ratio)} times" if ratio > 1 else f"1/{_rough(1 / ratio)} of"
    if 0.05 < ratio < 1:
        times = f"{ratio:.0%} of"
    guess = "Is it in the same units?"
    if waves.holds_counts and not units.are_percentages.any():
        guess = "Is that only the size of the samples, or are they not in the same units?"
    if largest[k] <= 1 < largest[usual]:
        guess = f"It seems to hold fractions, and {other} does not."
    elif largest[usual] <= 1 < largest[k]:
        guess = f"{other} seems to hold fractions, and it does not."
    elif units.are_percentages[usual] and largest[usual] <= 100 < largest[k]:
        guess = "It has cells above 100, so it seems to hold counts among percentages."
    elif units.are_percentages[k] != units.are_percentages[usual]:
        marked, plain = (wave, other) if units.are_percentages[k] else (other, wave)
        guess = f"{marked} holds percentages, and {plain} does not."
    text = f"The cells of {wave} add up to {times} those of {other}. {guess}"
    if odd[1:]:
        text += f" The scale differs in {mention_some(variable, odd[1:])} too."

    offers = [Offer("Compare each wave's shares", dict(as_shares))]
    as_percentages = units.totals * np.where(largest <= 1, 100, 1)
    if (
        largest.min() <= 1 < largest.max() <= 100
        and as_percentages.max() < 2 * as_percentages.min()
    ):
        offers.insert(0, Offer("Turn the fractions into percentages", {"rescale_waves": "percent"}))
    change: dict[str, Any] = {"left_out": with_labels(settings.left_out, variable, *odd)}
    if settings.held_at in odd:
        change["held_at"] = None
    if len(labels) - len(odd) < 2:  # one table is left, with nothing to compare it with
        change |= {"method": Settings().method, "third": "slice", "level": labels[usual]}
        change |= {"levels": None} if settings.levels else {}
    offers.append(Offer(f"Leave out {mention_some(variable, odd)}", change))
    return Note(text, tuple(offers), Rank.MISLEADING)


def _rough(ratio: float) -> str:
    return f"{ratio:,.0f}" if ratio >= 10 else f"{ratio:.1f}"


def spelling_notes(waves: Table, settings: Settings, *, as_text: bool) -> Iterator[Note]:
    """Labels are mentioned, unless they are wanted `as_text` for a refusal."""
    present = np.nan_to_num(waves.counts) != 0
    for way, variable in enumerate(waves.variables[:2]):
        has = np.asarray(present.any(axis=1 - way))
        partial = np.flatnonzero(has.any(axis=1) & ~has.all(axis=1))
        labels = [waves.labels[way][k] for k in partial]
        groups = similar_labels(labels, [set(np.flatnonzero(has[k])) for k in partial])
        if not groups:
            continue
        merges = dict(settings.merged.get(variable, {}))
        for group in groups:
            # A label can itself be a merged category, whose members then join the new one.
            merges[group[0]] = tuple(x for label in group for x in merges.pop(label, (label,)))
        listed = [name_some(x) if as_text else mention_some(variable, x) for x in groups]
        more = f"; and {len(groups) - _MOST_NAMED:,} more" if groups[_MOST_NAMED:] else ""
        text = (
            "Spelt almost alike and never in the same table, but taken as different categories: "
            f"{'; '.join(listed[:_MOST_NAMED])}{more}."
        )
        gone = {label for group in groups for label in group[1:]}
        change: dict[str, object] = {"merged": {**settings.merged, variable: merges}}
        if order := settings.category_order.get(variable):
            kept = [label for label in order if label not in gone]
            change["category_order"] = {**settings.category_order, variable: kept}
        label = "Treat them as one" if len(groups) == 1 else "Treat each as one"
        yield Note(text, (Offer(label, change),), Rank.MISLEADING)
