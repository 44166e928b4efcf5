"""Cautions on a canonical CA: about its predictors, its blocks and its supplementary rows."""

from collections.abc import Iterator

import numpy as np
from scipy.special import gammaln

from ca_core.errors import name_some
from ca_core.two_way.canonical import CanonicalResult
from ca_core.types import Array
from ca_io.notes import Note, Rank
from ca_study.findings.claims import LEVEL
from ca_study.methods.canonical.selection import SelectedResult
from ca_study.methods.canonical.terms import Chosen
from ca_study.methods.canonical.wording import MOST_NAMED, named
from ca_study.names import mention, mention_some

_HIGH_INFLATION = 10


def model_notes(result: CanonicalResult, chosen: Chosen) -> tuple[Note, ...]:
    return (*_predictor_notes(result, chosen), *_block_notes(result), *_supplementary_notes(result))


def _predictor_notes(result: CanonicalResult, chosen: Chosen) -> Iterator[Note]:
    terms = (*result.conditions, *result.constraints)
    for k, (term, df) in enumerate(zip(terms, result.added_df, strict=True)):
        name = mention(term.name)
        drop = (chosen.without(term.name),)
        if not np.ptp(term.values):
            yield Note(f"{name} is the same throughout, so it adds nothing.", drop, Rank.MISLEADING)
        elif df < term.width:
            how = "partly " if df else ""
            text = (
                f"{name} {how}follows from {named(terms[:k])} (it is collinear), so the data "
                "cannot say which of them matters."
            )
            yield Note(text, () if df else drop, Rank.MISLEADING)
    inflated = [
        f"{mention(term.name)} ({1 - 1 / inflation:.1%})"
        for term, inflation in zip(result.constraints, result.inflation, strict=True)
        if _HIGH_INFLATION < inflation < np.inf
    ]
    if inflated:
        yield Note(
            "Nearly collinear, as the other predictors give over 90% of how each varies: "
            f"{name_some(inflated, MOST_NAMED)}. Their separate effects can hardly be told apart.",
            rank=Rank.MISLEADING,
        )
    if result.df >= result.residual_df and not isinstance(result, SelectedResult):
        yield Note(
            f"The predictors count for {result.df:,}, where {result.df + result.residual_df:,} "
            "would fit the table in full. So many would fit any table well: go by the share net "
            "of chance.",
            rank=Rank.MISLEADING,
        )


def _block_notes(result: CanonicalResult) -> Iterator[Note]:
    if not result.blocks:
        return
    sizes = np.unique(result.blocks.values, return_counts=True)[1]
    if (log_orders := gammaln(sizes + 1).sum()) < -np.log(LEVEL):
        yield Note(
            f"Within each {mention(result.blocks.name)}, the rows can be put in only "
            f"{np.exp(log_orders):.0f} orders in all. That is too few for any test to pass.",
            rank=Rank.MISLEADING,
        )


def _supplementary_notes(result: CanonicalResult) -> Iterator[Note]:
    points, variable = result.points, result.table.variables[0]
    unplaced, unfitted = (
        np.isnan(x.sum(axis=1))
        for x in (result.observed_supplementary_rows, points.supplementary_row_coordinates)
    )

    def listed(rows: Array) -> str:
        labels = [points.supplementary_rows[k] for k in np.flatnonzero(rows)]
        return f"{mention(variable)} {mention_some(variable, labels)}"

    if unplaced.any():
        yield Note(
            f"Not on the map: supplementary {listed(unplaced)}. A place needs a value for "
            f"{named(result.conditions)}, and any group must occur in an active row.",
            rank=Rank.MISLEADING,
        )
    if (unfitted & ~unplaced).any():
        yield Note(
            f"There is no fitted (LC) place for supplementary {listed(unfitted & ~unplaced)}. That "
            "needs every predictor's value, and any group must occur in an active row."
        )
