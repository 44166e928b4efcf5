"""Finds the answers that are usually made passive: rare ones, and "don't know"."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from ca_core.data.dataset import Dataset
from ca_core.types import Labels
from ca_io.notes import Note, Offer, Rank
from ca_study.compute.scheduler import Scheduler
from ca_study.names import Names
from ca_study.names.answers import answers_to
from ca_study.prepare.non_answers import is_non_answer
from ca_study.prepare.tallies import Tally, tallies
from ca_study.settings import Settings

RARE_SHARE = 0.05
_MOST_QUESTIONS_NAMED = 3


class Shortcut(NamedTuple):
    """`answers` are those that the offer would make passive, by question."""

    kind: str  # as in "… answers"
    answers: Mapping[str, Labels]
    offer: Offer

    @property
    def size(self) -> int:
        return sum(map(len, self.answers.values()))


def passive_shortcuts(
    dataset: Dataset,
    questions: Sequence[str],
    settings: Settings,
    scheduler: Scheduler,
    *,
    fewest_active: int = 1,
) -> list[Shortcut]:
    """Those that would change something. A question that would keep too few answers is spared."""
    counted, names = scheduler.cached(tallies, dataset), Names(dataset.names)

    def is_rare(_: str, tally: Tally, k: int) -> bool:
        return bool(tally.totals[k] < RARE_SHARE * tally.whole)

    def says_nothing(question: str, tally: Tally, k: int) -> bool:
        return is_non_answer(names.of_label(question, tally.labels[k]))

    def shortcut(kind: str, text: str, applies: Callable[[str, Tally, int], bool]) -> Shortcut:
        answers, passive = {}, dict(settings.supplementary)
        for question in (x for x in questions if x in counted):
            tally, before = counted[question], passive.get(question, ())
            out = {*before, *settings.left_out.get(question, ())}
            active = [k for k, x in enumerate(tally.labels) if tally.totals[k] and x not in out]
            found = tuple(tally.labels[k] for k in active if applies(question, tally, k))
            if found and len(active) - len(found) >= fewest_active:
                answers[question], passive[question] = found, (*before, *found)
        return Shortcut(kind, answers, Offer(text, {"supplementary": passive}))

    both = (
        shortcut("non-answer", "Make “don't know” and “refused” passive", says_nothing),
        shortcut("rare", f"Make answers under {RARE_SHARE:.0%} passive", is_rare),
    )
    return [x for x in both if x.answers]


def passive_notes(shortcuts: Sequence[Shortcut]) -> list[Note]:
    reasons = {
        "non-answer": "Answers that give no opinion are active, and can take an axis of their own",
        "rare": f"Answers given by under {RARE_SHARE:.0%} are active, and can sway the axes",
    }
    return [
        Note(f"{reasons[x.kind]}: {_listed(x.answers)}.", (x.offer,), Rank.MISLEADING)
        for x in shortcuts
    ]


def _listed(answers: Mapping[str, Labels]) -> str:
    parts = [answers_to([name], x, 3) for name, x in answers.items()]
    if len(parts) <= _MOST_QUESTIONS_NAMED:
        return "; ".join(parts)
    rest = list(answers.values())[1:]
    return f"{parts[0]}, and {sum(map(len, rest)):,} more in {len(rest)} other questions"
