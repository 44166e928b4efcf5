"""How well names follow their segments, on surveys drawn from known classes of people.

    python -m benchmarks.segment_names [--surveys N] [--least SHARE]

A name is given for the class that most of a segment belongs to. It is wrongly carried if, after a
change, it is on a segment where another class is the largest.
"""

import argparse
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any
from unittest.mock import patch

import numpy as np

from ca_core.data.dataset import Dataset
from ca_core.multiple.coding import coded
from ca_core.multiple.segments import SAME_SEGMENT, same_segments
from ca_core.types import Array
from ca_study.choices.changes import with_settings
from ca_study.compute.scheduler import Scheduler
from ca_study.intake.carry_over import carry_over
from ca_study.methods.multiple import successors
from ca_study.methods.multiple.segments import Segmented
from ca_study.run import find
from ca_study.settings import Settings, validate
from ca_study.study import Study

PEOPLE, CLASSES = 600, 3
QUESTIONS = [f"q{k}" for k in range(8)]
# The larger, the more alike the classes answer.
SCENES = {"distinct classes": 0.7, "overlapping classes": 4.0}
NAMED = {
    "method": "mca",
    "questions": QUESTIONS,
    "segments": CLASSES,
    "names": {f"Segment: Segment {k + 1}": str(k) for k in range(CLASSES)},
}
CHANGES: dict[str, dict[str, Any]] = {
    "filter": {"filters": {"sex": ["f"]}},
    "weight": {"weight": "w"},
    "fewer questions": {"questions": QUESTIONS[3:]},
    "merged answers": {"merged": {x: {"ab": ["a", "b"]} for x in QUESTIONS[:4]}},
    "one segment more": {"segments": CLASSES + 1},
    "one segment fewer": {"segments": CLASSES - 1},
    "more axes": {"segment_axes": 5},
}


def built_survey(seed: int, likeness: float, rows: slice = slice(PEOPLE)) -> tuple[Dataset, Array]:
    """Some of three samples' worth of people, and each one's class. Sex goes with the class."""
    rng, count = np.random.default_rng(seed), 3 * PEOPLE
    rates = rng.dirichlet([likeness] * 4, (CLASSES, len(QUESTIONS)))
    classes = rng.choice(CLASSES, count, p=rng.dirichlet([20] * CLASSES))
    chance = rng.random((count, len(QUESTIONS), 1))
    codes = (chance > rates.cumsum(axis=2)[classes][..., :-1]).sum(axis=2)
    answers = np.array(list("abcd"), object)[codes]
    answers[rng.random(answers.shape) < 0.03] = None
    columns = dict(zip(QUESTIONS, answers.T, strict=True))
    columns["sex"] = np.where(rng.random(count) < rng.uniform(0.2, 0.8, CLASSES)[classes], "f", "m")
    columns["w"] = rng.lognormal(0.4 * rng.normal(size=CLASSES)[classes], 0.5)
    cases = coded({name: x[rows] for name, x in columns.items()}, ["w"], None)
    return Dataset(replace(cases, lines=np.arange(count)[rows]), "counts"), classes


def segment_of_each(dataset: Dataset, settings: Settings, scheduler: Scheduler) -> Array:
    """Of all the people that `built_survey` draws; −1 for those who are not analysed."""
    found = find(dataset, settings, scheduler)
    segments, members = found.findings.fact(Segmented), np.full(3 * PEOPLE, -1)
    assert segments
    members[found.fit.result.cases.lines] = segments.members
    return members


def _changed(
    seed: int, likeness: float, before: Study, scheduler: Scheduler
) -> Iterator[tuple[str, Dataset, Settings]]:
    for name, change in CHANGES.items():
        settings, _ = with_settings(before.dataset, before.settings, change, scheduler)
        yield name, before.dataset, settings
    files = {"updated file": slice(100, PEOPLE + 300), "new sample": slice(2 * PEOPLE, None)}
    for name, rows in files.items():
        after = Study("", built_survey(seed, likeness, rows)[0], Settings())
        yield name, after.dataset, validate(carry_over(before, after, same_cases=False).settings)


def outcomes(seed: int, likeness: float) -> Iterator[tuple[str, Counter[str]]]:
    """For each change and each name, what became of it."""
    (dataset, classes), scheduler = built_survey(seed, likeness), Scheduler()
    before = Study("", dataset, validate(NAMED))
    old = segment_of_each(dataset, before.settings, scheduler)

    def largest(members: Array) -> int:
        return int(np.bincount(classes[members], minlength=CLASSES).argmax())

    for change, data, settings in _changed(seed, likeness, before, scheduler):
        new = segment_of_each(data, settings, scheduler)
        went = {int(name): int(key.split()[-1]) - 1 for key, name in settings.names.items()}
        for k in range(CLASSES):
            tally = Counter(names=1, kept=int(k in went))
            tally["wrong by number"] = int(
                k <= new.max() and largest(new == k) != largest(old == k)
            )
            if k in went:
                tally["wrong"] = int(largest(new == went[k]) != largest(old == k))
                if (staying := (old == k) & (new >= 0)).any():
                    tally["traced"] = 1
                    tally["with its people"] = int((new[staying] == went[k]).mean() >= 0.6)
            yield change, tally


def main(surveys: int = 100, least: float = SAME_SEGMENT) -> None:
    for scene, likeness in SCENES.items():
        totals: dict[str, Counter[str]] = {}
        with patch.object(successors, "same_segments", partial(same_segments, least=least)):
            for change, tally in (x for seed in range(surveys) for x in outcomes(seed, likeness)):
                totals.setdefault(change, Counter()).update(tally)
        totals["all"] = sum(totals.values(), Counter())
        for change, x in totals.items():
            print(
                f"{scene}, {change}: kept {x['kept'] / x['names']:.0%} of {x['names']}; "
                f"with 60% of its people {x['with its people']} of {x['traced']}; wrong "
                f"{x['wrong'] / x['names']:.1%}, by number {x['wrong by number'] / x['names']:.0%}"
            )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(argument_default=argparse.SUPPRESS)
    parser.add_argument("--surveys", type=int)
    parser.add_argument("--least", type=float)
    main(**vars(parser.parse_args()))
