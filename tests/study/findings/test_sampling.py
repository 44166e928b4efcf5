"""Weighted cases and an effective n, through every way of preparing a table."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from ca_core import Table
from ca_core.data.cases import Cases
from ca_core.data.dataset import Dataset
from ca_study.findings.verdict import Evidence
from ca_study.prepare.sampling import respondents
from tests.study.findings.built import UNEVEN, frame, named, note, said, study
from tests.support import survey_study

LABELS = {"first": "abcd", "second": "abcd", "wave": "xyz"}
THREE = {"crossed": list(LABELS)}
PREPARATIONS = {
    "as crossed": {},
    "transposed": {"variables": ["second", "first"], "method": "nsca"},
    "left out": {"left_out": {"first": ["b"], "second": ["d"]}, "method": "taxicab"},
    "supplementary": {"supplementary": {"first": ["b"], "second": ["a"]}},
    "summed": THREE | {"left_out": {"wave": ["y"]}},
    "sliced": THREE | {"third": "slice", "level": "y"},
    "sliced at the first": THREE | {"third": "slice", "left_out": {"wave": ["x"]}},
    "sliced another way": THREE | {"third": "slice", "variables": ["wave", "second", "first"]},
    "combined": THREE | {"third": "combine", "left_out": {"second × wave": ["a · y"]}},
    "matched": THREE | {"method": "matched", "levels": ["z", "x"]},
    "matched, rescaled": THREE | {"method": "matched", "equal_totals": True},
    "square": {"method": "square", "left_out": {"second": ["c"]}},
    "square, no diagonal": THREE | {"method": "square", "leave_out_diagonal": True, "axes": 1},
    "ca3": THREE | {"method": "ca3", "supplementary": {"first": ["a"]}, "ranks": [1, 1, 1]},
    "nsca3": THREE | {"method": "nsca3", "variables": ["wave", "first"], "ranks": [1, 1, 1]},
}
every_preparation = pytest.mark.parametrize("settings", PREPARATIONS.values(), ids=PREPARATIONS)


def cases(seed, *, linked=False, weights=None, count=900):
    """Independent answers, some of them blank; or `second` often a step beyond `first`."""
    rng = np.random.default_rng(seed)
    codes = np.array([rng.integers(len(labels), size=count) for labels in LABELS.values()])
    if linked:
        steps = (codes[0] + np.array([1, 1, 2])[codes[2]] + (codes[2] == 1) * (codes[0] % 2)) % 4
        codes[1] = np.where(rng.random(count) < 0.6, steps, codes[1])
    codes[rng.random(codes.shape) < 0.02] = -1
    weights = rng.integers(500, 3000, count) if weights is None else np.full(count, weights)
    data = Cases(tuple(LABELS), tuple(map(tuple, LABELS.values())), codes, weights.astype(float))
    return Dataset(data, "weighted", ("first", "second"))


def statistic(analysis):
    return analysis.findings.fact(Evidence).test.statistic


@every_preparation
def test_equal_weights_give_the_test_of_the_plain_counts(settings):
    weighted = study(cases(0, weights=1750), **settings)
    plain = study(replace(cases(0, weights=1), cells="counts"), **settings)
    assert statistic(weighted) == approx(statistic(plain))
    assert weighted.summary["p_value"] == approx(plain.summary["p_value"], abs=0.1)
    assert "by resampling the weighted cases" in said(weighted)["Evidence"]


@every_preparation
def test_large_uneven_weights_neither_make_a_link_nor_hide_one(settings):
    assert study(cases(1), **settings).summary["p_value"] > 0.01
    linked = study(cases(1, linked=True), regions=True, **settings)
    assert linked.summary["p_value"] < 0.01
    assert "regions" in linked.tables
    assert not {"chi_square", "statistic"} & set(linked.summary)


@every_preparation
def test_an_effective_n_is_shared_out_to_the_part_that_is_analysed(settings):
    plain = study(replace(cases(0, weights=1), cells="counts"), **settings)
    weighted = study(cases(0, weights=1750), effective_n=plain.source.n / 2, **settings)
    assert statistic(weighted) == approx(statistic(plain) / 2)
    assert "at the effective n that was given" in said(weighted)["Evidence"]


def test_an_effective_n_leaves_out_what_only_one_table_has():
    counts = np.dstack([UNEVEN, UNEVEN[::-1]]).astype(float)
    counts[1, :, 0], counts[:, 2, 1], counts[3, 3, 1] = np.nan, np.nan, np.nan
    settings = {"method": "matched", "shared_only": True, "axes": 1}
    weighted = study(named(7 * counts), cells="weighted", effective_n=np.nansum(counts), **settings)
    assert statistic(weighted) == approx(statistic(study(named(counts), **settings)))


def test_an_effective_n_never_falls_below_two_cases():
    analysis = study(named(UNEVEN), cells="weighted", effective_n=2, left_out={"shop": ["a"]})
    assert analysis.fit.prepared.sampling.effective_n == (2,)


def test_an_effective_n_does_not_make_other_cells_testable():
    assert "p_value" not in study(named(UNEVEN), cells="amounts", effective_n=500).summary
    assert study(named(UNEVEN), effective_n=5).fit.prepared.sampling.kind == "counts"


def test_the_lines_of_a_table_in_long_form_are_not_taken_for_respondents():
    codes = np.indices(UNEVEN.shape).reshape(2, -1)
    lines = Cases(("shop", "good"), named(UNEVEN).labels, codes, UNEVEN.ravel() * 1.5)
    analysis = study(Dataset(lines, "weighted"))
    assert "p_value" not in analysis.summary
    assert note(analysis, "Give the effective n")
    for kept, are_respondents in ((10, False), (9, True)):
        some = lines.select(np.arange(20) < kept)
        assert (respondents(Dataset(some, "weighted")) is some) == are_respondents
    repeated = replace(lines, codes=codes[:, [0, *range(19)]])
    assert respondents(Dataset(repeated, "weighted")) is repeated


def test_a_survey_file_gets_regions_as_wide_as_its_cases_allow():
    def widths(weighted):
        analysis = study(survey_study(weighted).dataset, crossed=["age", "brand"], regions=True)
        return frame(analysis, "regions")["± across"]

    ratios = widths(True) / widths(False)
    assert ratios.between(0.9, 1.4).all()


def test_a_few_heavy_cases_are_not_headlined_as_many():
    dataset = cases(2, count=30)
    assert "Strongest cells" not in said(study(dataset))
    assert "Strongest cells" in said(study(dataset, cells="counts"))


def test_presence_is_tested_only_as_one_table():
    table = Table(np.random.default_rng(0).integers(2, size=(6, 5, 2)))
    assert note(study(table, method="matched", cells="presence"), "only as one table of 0 and 1")
