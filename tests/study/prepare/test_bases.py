"""A table remembers what its cells are, and percentages are tested by their bases."""

import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.stats import chi2_contingency

from ca_io import read_table
from ca_io.options import ReadOptions
from ca_study import analyse
from ca_study.intake.loading import File, load
from ca_study.storage import study_file
from layouts.exports.footnote import footnote

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

BASES = [900, 850, 400, 60, 25]
# One profile at five levels, and noise.
NOISE = np.array(
    [
        [61, 58, 40, 30, 40],
        [45, 42, 32, 27, 8],
        [53, 48, 36, 22, 20],
        [27, 24, 16, 20, 4],
        [36, 34, 21, 23, 16],
        [46, 37, 29, 22, 28],
    ]
)


def grid(cells=NOISE, bases=BASES, sign="%", base="Base"):
    lines = pd.DataFrame(cells, columns=list("ABCDE")).astype(str) + sign
    lines.index = [f"says {k}" for k in "uvwxyz"]
    head = pd.DataFrame([bases], index=[base], columns=lines.columns)
    return pd.concat([head, lines]).rename_axis("statement")


def opened(*frames, **options):
    files = [
        File(f"wave {k + 1}.csv", x.to_csv().encode(), ReadOptions(**options))
        for k, x in enumerate(frames)
    ]
    return load(files).study


@pytest.mark.parametrize(
    "frame",
    [grid(), grid(sign=""), grid(NOISE / 100, sign=""), grid().T, grid(base="Unweighted base")],
)
def test_percentages_are_tested_as_the_counts_behind_them(frame):
    dataset = opened(frame).dataset
    assert dataset.cells == "percentages"
    expected = chi2_contingency(NOISE * BASES / 100).pvalue
    assert analyse(dataset).summary["p_value"] == approx(expected, abs=0.03)


def test_a_small_base_does_not_hide_a_difference_between_large_ones():
    cells = NOISE.copy()
    cells[3, 0] += 14
    results = analyse(opened(grid(cells)).dataset)
    assert results.summary["p_value"] < 0.01
    assert "“says x” goes with “A”" in results.reading[0]
    assert "“E”" not in results.reading[0]


def test_a_small_base_is_named_until_it_is_supplementary():
    analysis = analyse(dataset := opened(grid()).dataset)._analysis
    (note,) = [x for x in analysis.fit.prepared.notes if "Small base" in x.text]
    assert note.offers[0].change == {"supplementary": {"column": ["E"]}}
    results = analyse(dataset, **note.offers[0].change)
    assert "p_value" in results.summary
    assert not any("Small base" in text for text in results.notes)
    assert "Bases: 60 to 900." in footnote(results._analysis, ())


def test_rounding_is_no_evidence_however_large_the_bases():
    exact = np.outer([60.4, 44.6, 12.5, 3.4, 7.6, 20.5], [1, 0.93, 0.71, 0.52, 0.33])
    dataset = opened(grid(exact.round().astype(int), [5_000_000] * 5)).dataset
    assert analyse(dataset).summary["p_value"] > 0.05


@pytest.mark.parametrize(
    "frame",
    [
        grid(base="Weighted base"),
        grid(bases=["100%"] * 5),
        grid(bases=[900, 850, 400, 60, 0]),
        grid((100 * NOISE / NOISE.sum(axis=1, keepdims=True)).round().astype(int)),
    ],
)
def test_there_is_no_test_without_the_cells_own_bases(frame):
    assert "p_value" not in analyse(opened(frame).dataset).summary


def test_counts_that_grow_with_their_bases_are_no_percentages():
    bases = [160, 150, 90, 60, 25]
    counts = (NOISE * bases / 100).round().astype(int)
    assert opened(grid(counts, bases, sign="")).dataset.cells == "ticks"
    assert opened(grid(sign=""), percentages=False).dataset.bases is None


def test_each_wave_keeps_its_bases_through_a_link():
    later = NOISE.copy()
    later[0, 4] = 4

    def p_value(base):
        study = opened(grid(), grid(later, [*BASES[:4], base]).T, grid(bases=[*BASES[:4], base]))
        stored = study_file.encode(study.without_cases())
        assert json.loads(stored)["version"] == 3
        dataset = study_file.decode(stored).dataset
        assert dataset.bases.sizes[4].tolist() == [25, base, base]
        return analyse(dataset, method="matched", levels=dataset.table.labels[2][1:]).summary[
            "p_value"
        ]

    assert p_value(900) < 0.05 < p_value(10)


def test_three_waves_are_tested_by_their_bases():
    later = NOISE.copy()
    later[3, :2] += 25
    bases = [900] * 5

    def p_value(last):
        study = opened(grid(bases=bases), grid(bases=bases), grid(last, bases))
        return analyse(study.dataset, method="waves").summary["p_value"]

    assert p_value(later) < 0.05 < p_value(NOISE)


def weighted_file():
    rng = np.random.default_rng(1)
    answers = {"party": rng.choice(list("ABCD"), 400), "age": rng.choice(list("xyz"), 400)}
    return pd.DataFrame(answers | {"weight": rng.integers(200, 4000, 400)}).to_csv(index=False)


def test_a_table_of_whole_weights_is_not_tested_as_counts(tmp_path):
    (path := tmp_path / "weighted.csv").write_text(weighted_file())
    table = read_table(path)
    for changed in (table, table.transpose(), table.select(0, table.rows[:3])):
        results = analyse(changed)
        assert "p_value" not in results.summary
        assert any("add up weights" in text for text in results.notes)
    assert analyse(table, cells="counts").summary["p_value"] < 1e-4
    assert analyse(table, effective_n=300).summary["p_value"] > 0.05


def test_a_table_keeps_its_bases(tmp_path):
    grid().to_csv(path := tmp_path / "grid.csv")
    expected = analyse(opened(grid()).dataset).summary["p_value"]
    assert analyse(read_table(path).transpose()).summary["p_value"] == approx(expected)


@pytest.mark.parametrize("waves", [1, 3])
def test_a_job_that_reads_the_stored_study_has_the_same_cache_keys(waves):
    study = opened(*[grid()] * waves)
    assert study_file.decode(study_file.encode(study)).dataset.digest == study.dataset.digest
