"""How a table of pooled groups, or of the words of single texts, was sampled."""

import math
from collections.abc import Sequence
from dataclasses import replace

from ca_core.data.dataset import Dataset
from ca_core.data.pooling import Members, Pooling
from ca_core.data.texts import ANSWER, DOCUMENT, WORD
from ca_core.inference import Sampling
from ca_core.inference.member_tests import can_be_shuffled
from ca_core.inference.members import MemberCounts
from ca_core.inference.sample import design_obstacle
from ca_core.types import Labels
from ca_study.prepare.prepared import PreparedTable
from ca_study.settings import Settings

# In a smaller table the test of clumping would seldom find even a plain gradient.
_FEWEST_CELLS, _SHORTEST_SIDE = 200, 6
_MOST_NUMBERS = 5_000_000
_NOUNS = {DOCUMENT, "text", "site", "plot", "sample", "grave", "row", "column", "respondent"}


def members_noun(pooling: Pooling) -> str:
    """In the plural."""
    unit = "respondent" if pooling.unit == ANSWER else pooling.unit.lower().removesuffix("s")
    return f"{unit}s" if unit in _NOUNS else "members"


def is_large_enough_for_clumps(shape: Sequence[int]) -> bool:
    return math.prod(shape) >= _FEWEST_CELLS and min(shape) >= _SHORTEST_SIDE


def of_single_texts(prepared: PreparedTable) -> Sampling | tuple[str, str]:
    """Their sampling, or else a clause on why there is no test and a sentence on what to do."""
    if len(prepared.table.shape) != 2 or not prepared.table.holds_counts:
        return "words come in bursts, and these cells cannot be tested for that", ""
    if any(prepared.subset):
        return "words come in bursts, which can be allowed for only in a whole table", ""
    if not is_large_enough_for_clumps(prepared.active_shape):
        return (
            "the table is too small to tell a pattern from the bursts in which words come",
            f"That takes at least {_SHORTEST_SIDE} texts, {_SHORTEST_SIDE} {WORD}s and "
            f"{_FEWEST_CELLS} cells.",
        )
    return Sampling.clumps()


def of_groups(prepared: PreparedTable, settings: Settings) -> Sampling | tuple[str, str]:
    """Likewise for a pooled table. Where categories were picked, it is that of all candidates."""
    dataset, pooling = prepared.dataset, prepared.dataset.pooling
    assert pooling
    noun = members_noun(pooling)
    if not pooling.members:
        return f"the {noun} behind the groups are not here", "Open the original data to get them."
    if prepared.levelled:
        return f"a levelled cell is no longer the sum of its {noun}", ""
    if settings.sampling_cluster == pooling.variable:
        return "the groups are themselves the sample's clusters", "Pool by another question."
    labels, way = (
        prepared.candidates or _active(prepared),
        prepared.table.variables.index(pooling.variable),
    )
    members = members_to_resample(dataset, pooling.members, labels[way], labels[1 - way], noun)
    if isinstance(members, MemberCounts):
        return Sampling.of_members(members, labels, way)
    return members


def members_to_resample(
    dataset: Dataset, pooled: Members, groups: Labels, categories: Labels, noun: str = "members"
) -> MemberCounts | tuple[str, str]:
    """Those of these groups, or else why they cannot be tested and what to do."""
    members = MemberCounts.of(pooled, groups, categories)
    if members.design and not members.design.is_clustered:  # strata could only add precision
        members = replace(members, design=None)
    if dataset.clustered and not members.design:
        return "the sample is clustered, and its clusters are not known", ""
    if members.design and (reason := design_obstacle(members.design)):
        return reason, ""
    are_repeated = dataset.cells == "counts" and pooled.weights is not None
    stored = members.counts.nnz * (members.weights.mean() if are_repeated else 1)
    if stored + 10 * len(groups) * len(categories) > _MOST_NUMBERS:
        return (
            f"the table is too large to resample its {noun}",
            "Filter out more of its rare categories.",
        )
    if are_repeated:
        members = members.repeated()
    if members.sizes.max() < 2:
        return (
            f"no group has two {noun}, so nothing shows how much they vary within one",
            "Pool by a fact that makes larger groups.",
        )
    if not can_be_shuffled(members):
        return f"{len(members)} {noun} are too few for any difference to stand out from chance", ""
    return members


def _active(prepared: PreparedTable) -> tuple[Labels, ...]:
    passive = map(set, (prepared.supplementary_rows, prepared.supplementary_columns))
    ways = zip(prepared.table.labels, passive, strict=True)
    return tuple(tuple(x for x in labels if x not in gone) for labels, gone in ways)
