"""Which respondents and questions a multiple CA takes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ca_core import InputError
from ca_core.data.cases import Cases
from ca_core.data.cross_tables import MOST_CATEGORIES, CrossTables
from ca_core.data.dataset import Dataset
from ca_core.data.sparse import AnyTable, SparseTable
from ca_core.errors import name_some
from ca_core.multiple.burt import TooManyAnswers, require_questions
from ca_core.multiple.clusters import FEWEST_CLUSTERS, has_too_few_clusters
from ca_core.types import Labels
from ca_io.errors import counted
from ca_io.notes import Note, Offer, Rank
from ca_study.compute.scheduler import digest_of
from ca_study.messages import Misfit, Refusal
from ca_study.methods.multiple.question_roles import question_roles
from ca_study.names import mention
from ca_study.prepare.cases import as_filter, who_gave
from ca_study.prepare.notes import filter_sentence
from ca_study.prepare.prepared import Prepared
from ca_study.prepare.tables import check_names, listed_by_variable
from ca_study.prepare.usual_questions import MOST_ANSWERS_UNCHOSEN
from ca_study.settings import Settings

_MUCH_DROPPED = 0.2
_QUESTIONS_OFFERED = 20
_KEEP_EVERYONE = Offer("Keep them, with blanks passive", {"unanswered": "passive"})
EVERYONE = Offer("Back to everyone", {"within": {}})


@dataclass(frozen=True, eq=False, kw_only=True)
class PreparedSurvey(Prepared):
    """The respondents, or their cross-tables, and the part that each question plays."""

    respondents: Cases | CrossTables
    questions: Labels
    dimensions: int  # that their answers span
    supplementary_questions: Labels
    numbers: Labels
    passive: Mapping[str, Labels]
    about_respondents: tuple[Note, ...]  # those of the notes that say who is left out
    whole: Cases | None = None  # everyone, where `respondents` are one class of them

    @property
    def questions_named(self) -> Labels:
        """The variables that sentences may call by a part of their wording."""
        return self.variables + self.numbers

    @property
    def cases(self) -> Cases | None:
        return self.respondents if isinstance(self.respondents, Cases) else None

    @property
    def variables(self) -> Labels:
        return self.questions + self.supplementary_questions

    def counted_questions(self, noun: str = "question") -> str:
        """The active ones. Each box of a tick-all question is analysed as one, but is none."""
        ticks = self.cases.ticks if self.cases is not None else ()
        boxes = len({x for question in ticks for x in question.variables} & {*self.questions})
        counts = {noun: len(self.questions) - boxes, "tick-all option": boxes}
        return " and ".join(counted(count, kind) for kind, count in counts.items() if count)

    @property
    def has_sampling_weights(self) -> bool:
        return self.dataset.cells == "weighted"

    @property
    def allowed_for(self) -> Labels:
        """What a test must allow for."""
        return ("weights",) * self.has_sampling_weights + ("clusters",) * self.dataset.clustered


def prepare_survey(dataset: Dataset, settings: Settings) -> PreparedSurvey:
    data = dataset.data
    if isinstance(data, AnyTable):
        kind = "a sparse table" if isinstance(data, SparseTable) else "a table"
        raise Misfit(f"This method needs a file of cases, and this is {kind}.")
    check_names(dataset, settings)
    questions, extra = question_roles(data, settings)
    if isinstance(data, Cases) and settings.questions is None:
        _refuse_a_tasting(data, questions)
    numeric = data.number_names
    if wrong := [name for name in questions if name in numeric]:
        offer = {
            "questions": [x for x in questions if x not in wrong],
            "supplementary_variables": [*extra, *wrong],
        }
        raise Refusal(
            f"{name_some(wrong)} cannot be active, as a number has no categories. Make it "
            "supplementary, or cut it into bands.",
            Offer("Make it supplementary", offer),
        )
    numbers = tuple(name for name in extra if name in numeric)
    extra = tuple(name for name in extra if name not in numeric)
    if isinstance(data, Cases):
        _require_few_enough(data, questions, extra)
    answers = sum(len(data.labels[data.position(name)]) for name in questions)
    if len(questions) < 2:
        raise Misfit("Multiple CA needs at least two active questions. Choose them in the list.")
    notes: list[Note] = []
    data = _respondents(data, questions, settings, notes)
    whole = None
    if settings.within:
        whole, data = _whole_and_class(data, settings)
    untestable = None
    if dataset.cells not in ("counts", "weighted"):
        untestable = f"the lines hold {dataset.cells}, not respondents"
    elif isinstance(data, Cases) and has_too_few_clusters(data):
        untestable = f"the respondents come from fewer than {FEWEST_CLUSTERS} clusters"
    return PreparedSurvey(
        dataset,
        notes=(*notes, *_grid_notes(data, questions), *_unchosen_notes(data, extra, settings)),
        untestable=untestable,
        respondents=data,
        questions=questions,
        dimensions=answers - len(questions),
        supplementary_questions=extra,
        numbers=numbers,
        about_respondents=tuple(notes),
        whole=whole,
        passive={x: settings.supplementary[x] for x in questions if settings.supplementary.get(x)},
    )


def _require_few_enough(cases: Cases, questions: Labels, extra: Labels) -> None:
    """Past the limit, the first questions are offered: a map, beside which others can be chosen."""
    try:
        require_questions(cases, questions + extra)
    except TooManyAnswers as error:
        first = questions[:_QUESTIONS_OFFERED]
        sizes = np.cumsum([len(cases.labels[cases.position(name)]) for name in first])
        first = first[: np.count_nonzero(sizes <= MOST_CATEGORIES)]
        change = {"method": "mca", "questions": list(first), "supplementary_variables": []}
        offer = Offer(f"Start with the first {counted(len(first), 'question')}", change)
        raise Refusal(str(error), offer) from None


def _whole_and_class(data: Cases | CrossTables, settings: Settings) -> tuple[Cases | None, Cases]:
    """A class of everyone is no class."""
    if isinstance(data, CrossTables):
        raise Refusal("This study holds no respondents, so it has no groups to look in.", EVERYONE)
    members = who_gave(data, settings.within)
    if not (members if data.weights is None else members * data.weights).any():
        raise Refusal(f"None of the {len(data):,} cases is in this group.", EVERYONE)
    return None if members.all() else data, data.select(members)


def with_class_named(
    prepared: PreparedSurvey, original: Dataset, settings: Settings
) -> PreparedSurvey:
    """Titles, footnotes and links then say who is analysed, as they do for a filter."""
    dataset = prepared.dataset
    if prepared.whole is None or not isinstance(dataset.data, Cases):
        return prepared
    members = replace(dataset, data=dataset.data.select(who_gave(dataset.data, settings.within)))
    sentence = filter_sentence(original, members, settings.model_copy(update=as_filter(settings)))
    named = replace(dataset, filtered=sentence).with_digest(digest_of(dataset.digest, sentence))
    return replace(prepared, dataset=named)


def _refuse_a_tasting(cases: Cases, active: Labels) -> None:
    """Unless its boxes were asked for by name."""
    if not (grid := cases.tasting) or not {*grid.variables} & {*active}:
        return
    offers = [Offer("Map the products", {"method": "ca", "crossed": grid.ways})]
    if len(others := [x for x in active if x not in (*grid.variables, grid.taster)]) > 1:
        offers.append(Offer("Map the tasters' other answers", {"questions": others}))
    raise Refusal(
        "This is a tasting. Multiple CA would take each attribute of each product for a question, "
        "and show how the tasters differ, not the products.",
        *offers,
    )


def _grid_notes(data: Cases | CrossTables, active: Labels) -> Iterator[Note]:
    grids = [x for x in data.ticks if x.is_grid] if isinstance(data, Cases) else []
    for grid in grids:
        if boxes := len({*grid.variables} & {*active}):
            text = (
                f"Each of the {boxes:,} boxes of the grid {grid.name} counts as a question here. "
                "Its rows and columns have a map of their own."
            )
            yield Note(
                text,
                (Offer("Map the grid", {"method": "ca", "crossed": grid.ways}),),
                Rank.MISLEADING,
            )


def _unchosen_notes(data: Cases | CrossTables, extra: Labels, settings: Settings) -> Iterator[Note]:
    many = [
        mention(name)
        for name, labels in zip(data.variables, data.labels, strict=True)
        if len(labels) > MOST_ANSWERS_UNCHOSEN and name not in extra
    ]
    if many and settings.questions is None:
        text = f"Not used, for having over {MOST_ANSWERS_UNCHOSEN} answers: {name_some(many)}."
        yield Note(text, rank=Rank.DETAIL)


def _respondents(
    data: Cases | CrossTables, questions: Labels, settings: Settings, notes: list[Note]
) -> Cases | CrossTables:
    left_out = {name: labels for name, labels in settings.left_out.items() if labels}
    left_out = {name: x for name, x in left_out.items() if name in data.variables}
    if isinstance(data, CrossTables):
        blanks = any(data.weights[data.slots(name)][-1] for name in questions)
        if left_out or (blanks and settings.unanswered == "drop"):
            raise InputError("This study holds no respondents, so none can be left out.")
        return data
    if left_out:
        kept = ~np.any([data.chose(name, labels) for name, labels in left_out.items()], axis=0)
        listed = listed_by_variable(left_out)
        put_back = Offer("Put back", {"left_out": {}})
        if not kept.any():
            raise Refusal("Every respondent gave an answer that is left out.", put_back)
        text = f"Left out: the {counted(int((~kept).sum()), 'case')} that answered {listed}."
        notes.append(Note(text, (put_back,)))
        data = data.select(kept)
    if settings.unanswered == "drop" and not (complete := data.complete(questions)).all():
        if not complete.any():
            raise Refusal("Every respondent left an active question blank.", _KEEP_EVERYONE)
        dropped = int((~complete).sum())
        text = f"Dropped for a blank in an active question: {dropped:,} of {len(data):,} cases."
        rank = Rank.MISLEADING if dropped > _MUCH_DROPPED * len(data) else Rank.DATA
        notes.append(Note(text, (_KEEP_EVERYONE,), rank))
        data = data.select(complete)
    return data
