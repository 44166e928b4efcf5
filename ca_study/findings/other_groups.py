"""Where an open question's words do not differ by the chosen groups, those by which they do."""

from collections.abc import Iterator
from dataclasses import replace

from ca_core.data.cases import Cases
from ca_core.data.pooling import places_by_question
from ca_core.errors import name_some
from ca_core.inference.member_tests import member_tests
from ca_core.inference.members import MemberCounts
from ca_core.two_way.ordination import Ordination
from ca_core.types import Progress
from ca_io.errors import counted
from ca_io.notes import Note, Offer, Rank
from ca_io.texts.groups import ranked_groups
from ca_study.compute.scheduler import Scheduler
from ca_study.findings.claims import LEVEL
from ca_study.findings.text_evidence import NUMBERS_A_SECOND
from ca_study.fit import TableFit
from ca_study.names import mention
from ca_study.prepare.member_sampling import members_to_resample
from ca_study.prepare.prepared import PreparedTable
from ca_study.settings import Settings

# With more, even the smallest p-value of a test would hardly pass.
_MOST_TRIED, _MOST_NAMED = 10, 3


def other_group_notes(
    fit: TableFit[Ordination], settings: Settings, scheduler: Scheduler
) -> tuple[Note, ...]:
    """For a map whose own test has failed. Trying groups by hand would find one by chance."""
    prepared = fit.prepared
    members = prepared.sampling.members
    if not (members and prepared.dataset.respondents) or any(prepared.subset):
        return ()
    p_values = scheduler.cached_or_deferred(
        _test_other_groups,
        replace(fit, digest=prepared.digest),
        label="Trying other groups",
        seconds=_MOST_TRIED * members.counts.nnz / NUMBERS_A_SECOND,
        cluster=settings.sampling_cluster,
    )
    if not p_values:
        return ()
    # Bonferroni's correction, in which the question on show counts too.
    passing = [x for x, p in p_values.items() if p * (len(p_values) + 1) <= LEVEL]
    tried = counted(len(p_values), "other question")
    if not passing:
        text = f"Nor does a difference in words stand out by the {tried} that we tried."
        return (Note(text, rank=Rank.DETAIL),)
    best = sorted(passing, key=p_values.__getitem__)[:_MOST_NAMED]
    text = (
        f"The words do differ by {name_some([mention(x) for x in best])}. That allows for our "
        f"having tried {tried}."
    )
    offer = Offer(f"Pool by {mention(best[0])}", {"pooled_by": best[0]})
    return (Note(text, (offer,), Rank.MISLEADING),)


def _test_other_groups(
    fit: TableFit[Ordination], *, cluster: str | None, progress: Progress | None
) -> dict[str, float]:
    return {
        question: member_tests(members, progress=progress).p_value
        for question, members in _other_poolings(fit.prepared, cluster)
    }


def _other_poolings(
    prepared: PreparedTable, cluster: str | None
) -> Iterator[tuple[str, MemberCounts]]:
    """The same answers and words, by each of the likeliest other questions."""
    pooling, respondents = prepared.dataset.pooling, prepared.dataset.respondents
    sampling = prepared.sampling
    assert pooling and pooling.members and respondents
    assert isinstance(respondents.data, Cases)
    words = sampling.labels[1 - sampling.group_way]
    questions = [x for x in ranked_groups(respondents) if x not in (pooling.variable, cluster)]
    for question in questions[:_MOST_TRIED]:
        groups, places = places_by_question(respondents.data, question)
        pooled = replace(pooling.members, groups=groups, places=places).without_empty_groups()
        members = members_to_resample(prepared.dataset, pooled, pooled.groups, words)
        if isinstance(members, MemberCounts) and (members.sizes > 1).sum() > 1:
            yield question, members
