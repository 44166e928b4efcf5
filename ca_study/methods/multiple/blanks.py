"""What is said of a survey's missing answers: whether they go together, and the way out."""

from collections.abc import Iterator
from itertools import compress

import numpy as np

from ca_core.types import Array, Labels
from ca_io.notes import Note, Offer, Rank
from ca_study.methods.multiple.fitted import SurveyModel
from ca_study.methods.multiple.verdict import axes_named
from ca_study.names import mention
from ca_study.names.answers import some_questions
from ca_study.settings import Settings

_MANY_BLANKS = 0.05
_MOST_OF_AN_AXIS = 0.4
_FEWEST_LEFT = 30  # respondents, for dropping the others to be a way out


def blank_notes(survey: SurveyModel, shown: tuple[int, ...], settings: Settings) -> Iterator[Note]:
    solution, routing = survey.solution, survey.routing
    blanks = survey.is_blank & survey.design.of_questions
    made, shaped = ([k for k in sorted(shown) if x[k]] for x in (routing.made, routing.shaped))
    sentences, offers, rank = [], [], Rank.DETAIL
    if blanks.any():
        share = solution.proportions[blanks].sum() / len(solution.questions)
        size = f"{share:.1%}" if share >= 0.001 else "Under 0.1%"
        sentences.append(f"{size} of the answers to active questions are blank.")
        if settings.unanswered == "passive":
            sentences.append("Blanks are passive: they do not count as answers.")
            rank = Rank.DATA if share > _MANY_BLANKS else rank
        else:
            built = solution.contributions[blanks][:, shown].sum(axis=0)
            axis = shown[built.argmax()] + 1
            sentences.append(f"As categories, they build {built.max():.0%} of axis {axis}.")
            offers.append(Offer("Make blanks passive", {"unanswered": "passive"}))
            rank = Rank.MISLEADING if built.max() > _MOST_OF_AN_AXIS else rank
    if routing.together.any():
        cause = "as when a block is skipped, or an interview broken off"
        if routing.has_tick_boxes:
            cause = "as when those who tick nothing count as not asked"
        sentences.append(
            f"Missing answers go together in {_listed(survey, routing.together)}, {cause}."
        )
    if shaped:
        behind = np.asarray(routing.behind[:, made or shaped].any(axis=1))
        where = f"the missing answers to {_listed(survey, behind)}"
        if routing.together[behind].all():
            where = "those missing answers"
        verb = f"{'mostly' if made else 'partly'} reflect{'s' * (len(made or shaped) == 1)}"
        rather = ", not how answers go together" * bool(made)
        sentences.append(f"{axes_named(made or shaped)} {verb} {where}{rather}.")
        offers += _ways_out(survey, tuple(compress(solution.questions, behind)))
        rank = min(rank, Rank.MISLEADING if made else Rank.DATA)
    elif routing.together.any():
        offers += _ways_out(survey, tuple(compress(solution.questions, routing.together)))
    if sentences:
        yield Note(" ".join(sentences), tuple(offers), rank)


def _listed(survey: SurveyModel, marked: Array) -> str:
    return some_questions(list(compress(survey.solution.questions, marked)))


def _ways_out(survey: SurveyModel, questions: Labels) -> Iterator[Offer]:
    prepared, cases = survey.prepared, survey.cases
    if 0 < len(questions) <= len(prepared.questions) - 2:
        extra = [*prepared.supplementary_questions, *prepared.numbers, *questions]
        which = mention(questions[0]) if len(questions) == 1 else "those questions"
        yield Offer(f"Make {which} supplementary", {"supplementary_variables": extra})
    # Dropping those who ticked nothing would make the boxes seem to exclude each other.
    if cases is None or survey.routing.has_tick_boxes:
        return
    if _FEWEST_LEFT <= cases.complete(prepared.questions).sum() < len(cases):
        yield Offer("Keep only those with no blank", {"unanswered": "drop"})
