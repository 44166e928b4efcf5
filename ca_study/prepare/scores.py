"""The scores that tasters gave a grid's products, and their means as facts about the products."""

from dataclasses import replace

import numpy as np

from ca_core.data.annotations import Annotation, Annotations
from ca_core.data.cases import Cases
from ca_core.data.dataset import Dataset
from ca_core.data.grid_answers import GridAnswers, crossed_grid
from ca_core.inference.lift import mean_scores
from ca_core.types import Array
from ca_study.compute.scheduler import Scheduler, digest_of
from ca_study.settings import Settings

_MEAN = "mean "


def scored_grid(dataset: Dataset) -> GridAnswers | None:
    """The crossed grid, if its products have scores."""
    if not isinstance(dataset.data, Cases):
        return None
    answers = crossed_grid(dataset.data, dataset.crossed)
    return answers if answers and answers.grid.scores else None


def score_in_use(dataset: Dataset, settings: Settings) -> str:
    """The chosen score, or else the first. A link names the one whose means it holds."""
    if answers := scored_grid(dataset):
        names = answers.grid.score_names
        return settings.score if settings.score in names else names[0]
    held = {x.name for facts in dataset.annotations for x in facts.columns}
    return settings.score if mean_name(settings.score) in held else ""


def names_of_scores(dataset: Dataset) -> list[str]:
    """Every score and its mean, as settings can name them. A link has only the means it kept."""
    if isinstance(dataset.data, Cases):
        scores = [name for grid in dataset.data.ticks for name in grid.score_names]
    else:
        held = (x.name for facts in dataset.annotations for x in facts.columns)
        scores = [x.removeprefix(_MEAN) for x in held if is_mean_score(x, dataset)]
    return [*scores, *map(mean_name, scores)]


def mean_name(score: str) -> str:
    return _MEAN + score


def is_mean_score(name: str, dataset: Dataset) -> bool:
    """Whether an annotation comes from the same people as the ticks. A link keeps only its name."""
    return name.startswith(_MEAN) and dataset.is_of_cases and dataset.table_cells == "ticks"


def case_weights(cases: Cases) -> Array:
    return np.ones(len(cases)) if cases.weights is None else np.nan_to_num(cases.weights)


def with_mean_scores(dataset: Dataset, scheduler: Scheduler) -> Dataset:
    """Not beside a third variable, as the map may then be of only some of the tasters."""
    if len(dataset.crossed) != 2 or not (answers := scored_grid(dataset)):
        return dataset
    key = digest_of("mean scores", dataset.digest)
    return scheduler.remember(key, lambda: _with_means(dataset, answers).with_digest(key))


def _with_means(dataset: Dataset, answers: GridAnswers) -> Dataset:
    grid, weights = answers.grid, case_weights(answers.cases)
    variable = grid.ways[0]
    products = grid.labels[variable]
    means = {
        mean_name(name): Annotation(
            mean_name(name), mean_scores(answers.scores(name), weights, answers.membership())
        )
        for name in grid.score_names
    }
    given = (x.of(products) for x in dataset.annotations if x.variable == variable)
    kept = [x for facts in given for x in facts.columns if x.name not in means]
    others = (x for x in dataset.annotations if x.variable != variable)
    own = Annotations(variable, products, (*kept, *means.values()))
    return replace(dataset, annotations=(*others, own))
