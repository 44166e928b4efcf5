"""Helpers that tests of every layer share."""

import csv
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from ca_core import Table
from ca_core.two_way.beta_path import beta_path
from ca_io.options import ReadOptions
from ca_study.intake.loading import File, load
from ca_study.settings import validate
from layouts.panels.power_keyframes import keyframes

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
EXAMPLES = ROOT / "ca_io" / "examples"


def paper_table(name):
    """A paper's table, parsed without the project's reader."""
    header, *lines = csv.reader((EXAMPLES / f"{name}.csv").read_text("utf-8").splitlines())
    if header[-1] != "count":
        cells = [[float(cell) for cell in line[1:]] for line in lines]
        return Table(cells, [[line[0] for line in lines], header[1:]])
    labels = [list(dict.fromkeys(line[way] for line in lines)) for way in range(3)]
    counts = np.zeros([len(way) for way in labels])
    for line in lines:
        counts[tuple(labels[way].index(line[way]) for way in range(3))] = float(line[3])
    return Table(counts, labels, header[:3])


def random_table(seed, *shape, mean=20.0):
    """Seeded counts with some association and no zeros."""
    rng = np.random.default_rng(seed)
    return Table(1 + rng.poisson(rng.gamma(2.0, mean / 2, shape)))


def up_to_rounding(value, floor=0.0):
    """For `==` on floats, however nested, whose last digits depend on the processor.

    With no `floor`, two tiny p-values still differ. Give one where a value can cancel to zero.
    """
    if isinstance(value, np.ndarray | float):
        return pytest.approx(value, rel=1e-10, abs=floor, nan_ok=True)
    if isinstance(value, Mapping):
        return {key: up_to_rounding(x, floor) for key, x in value.items()}
    if isinstance(value, list | tuple):
        return type(value)(up_to_rounding(x, floor) for x in value)
    return value


def axis_signs(ours, theirs):
    """One flip an axis, to apply to rows and columns together."""
    return np.sign(np.sum(np.asarray(ours) * np.asarray(theirs), axis=0))


def structured_counts(seed, rows, columns, mean=20.0):
    """Seeded counts with a few real axes and no zeros, as survey and species tables have."""
    rng = np.random.default_rng(seed)
    pattern = rng.normal(size=(rows, 3)) * [0.5, 0.35, 0.2] @ rng.normal(size=(3, columns))
    sizes = np.outer(rng.lognormal(0, 0.5, rows), rng.lognormal(0, 0.5, columns))
    return 1 + rng.poisson(mean * sizes * np.exp(np.tanh(pattern)))


def keyframes_of(analysis, *, finer):
    return keyframes(analysis.fit, analysis.settings, analysis.scheduler, finer=finer)


def path_steps(table, **options):
    """The β path, one β at a time."""
    path = beta_path(table, **options)
    steps = zip(path.betas, path.axis_counts, *path.coordinates, strict=True)
    return [
        SimpleNamespace(beta=beta, row_coordinates=rows[:, :k], column_coordinates=columns[:, :k])
        for beta, k, rows, columns in steps
    ]


def as_csv(counts, rows=None, columns=None):
    rows = rows or [f"site {i + 1}" for i in range(len(counts))]
    columns = columns or [f"type {j + 1}" for j in range(len(counts[0]))]
    lines = [["", *columns], *([row, *line] for row, line in zip(rows, counts, strict=True))]
    return "\n".join(",".join(map(str, line)) for line in lines).encode()


def _survey():
    """Four questions, of which age and brand are linked, and brand has blanks."""
    rng, cases = np.random.default_rng(0), 400
    ages = rng.integers(3, size=cases)
    brands = np.where(rng.random(cases) < 0.4, ages, rng.integers(4, size=cases))
    return pd.DataFrame(
        {
            "sex": rng.choice(["f", "m"], cases),
            "age": np.array(["young", "middle", "old"])[ages],
            "town": rng.choice(["Leeds", "York", "Hull"], cases),
            "brand": pd.Series(np.array(list("ABCD"))[brands]).mask(np.arange(cases) % 50 == 7),
            "weight": rng.integers(500, 3000, cases),
        }
    )


WEIGHTED_SURVEY = _survey()
SURVEY = WEIGHTED_SURVEY.drop(columns="weight")


def survey_study(weighted=False, **settings):
    data = (WEIGHTED_SURVEY if weighted else SURVEY).to_csv(index=False).encode()
    study = load([File("survey.csv", data, ReadOptions())]).study
    return replace(study, settings=validate(settings))
