"""Clusters and strata, against R's survey package on NHANES (tests/data/freeze_survey.R)."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import ca_cli
from ca_core import InputError, Table, correspondence
from ca_core.data.design import SurveyDesign
from ca_core.inference import Sampling, verdict
from ca_core.inference.sample import sample_of
from ca_study import analyse, read_dataset
from ca_study.run import run
from ca_study.settings import validate
from ca_study.storage import study_file
from ca_study.study import Study
from layouts.exports.footnote import footnote
from layouts.exports.snippet import snippet

DATA = Path(__file__).parents[2] / "data"
NHANES = DATA / "nhanes_cells.csv"
R = json.loads((DATA / "r_survey.json").read_text())
DESIGN = {"sampling_cluster": "SDMVPSU", "sampling_stratum": "SDMVSTRA"}


@pytest.fixture(scope="module")
def nhanes():
    with pytest.warns(UserWarning):
        return read_dataset(NHANES, shape="cases", count="WTMEC2YR")


def fitted(dataset, crossed, **settings):
    return run(dataset, validate(DESIGN | {"method": "ca", "crossed": crossed} | settings))


@pytest.mark.parametrize(
    ("name", "crossed", "filters"),
    [
        ("age", ["race", "agecat"], {}),
        ("cholesterol", ["race", "HI_CHOL"], {}),
        ("oldest", ["race", "HI_CHOL"], {"agecat": ["(59,Inf]"]}),
        ("race 4", ["agecat", "HI_CHOL"], {"race": ["4"]}),  # which two clusters lack
    ],
)
def test_the_verdict_is_that_of_svychisq(nhanes, name, crossed, filters):
    analysis = fitted(nhanes, crossed, filters=filters)
    test = verdict(analysis.result, sampling=analysis.fit.prepared.sampling)
    found = {"F": test.statistic / test.expected, "df": test.df, "p": analysis.summary["p_value"]}
    assert found == approx(R[name], rel=1e-5)


def test_the_variance_of_a_share_is_that_of_svyratio(nhanes):
    analysis = fitted(nhanes, ["race", "agecat"])
    sample = sample_of(analysis.result, analysis.fit.prepared.sampling)
    i, j = analysis.result.rows.index("1"), analysis.result.columns.index("(0,19]")
    row = sample.counts[i]
    gradient = np.zeros((1, *sample.cells.shape))
    gradient[0, i] = ((np.arange(len(row)) == j) - row[j] / row.sum()) / row.sum()
    found = {"value": row[j] / row.sum(), "se": np.sqrt(sample.variances(gradient)[0])}
    assert found == approx(R["young share of race 1"], rel=1e-6)
    assert sample.degrees_of_freedom == 16


def villages(count=40, size=25):
    """The answers go with the village, and not with each other."""
    rng = np.random.default_rng(0)
    village = np.arange(count).repeat(size)

    def answers(labels):
        shares = rng.dirichlet(np.full(len(labels), 0.3), count)
        return np.concatenate([rng.choice(list(labels), size, p=x) for x in shares])

    columns = {"psu": village, "stratum": village % 4, "x": answers("abcd"), "y": answers("uvw")}
    return pd.DataFrame(columns)


VILLAGES = villages()
CLUSTERED = {"crossed": ["x", "y"], "sampling_cluster": "psu", "sampling_stratum": "stratum"}


def p_value(frame, **settings):
    return analyse(frame, **CLUSTERED | settings).summary["p_value"]


def test_clusters_are_suggested_and_never_assumed():
    analysis = analyse(VILLAGES, crossed=["x", "y"])._analysis
    assert analysis.summary["p_value"] < 0.001
    (note,) = [x for x in analysis.fit.prepared.notes if "sample survey" in x.text]
    assert p_value(VILLAGES, **note.offers[0].change) == p_value(VILLAGES) > 0.05
    segments = analyse(VILLAGES.rename(columns={"psu": "cluster"}), crossed=["x", "y"])
    assert not any("sample survey" in text for text in segments.notes)


def test_one_label_in_two_strata_names_two_clusters():
    assert p_value(VILLAGES.assign(psu=VILLAGES.psu // 4)) == approx(p_value(VILLAGES))


def test_lines_that_count_identical_cases_give_the_same_test():
    counted = VILLAGES.value_counts().rename("count").reset_index()
    assert p_value(counted, weight="count") == approx(p_value(VILLAGES))


def test_a_lone_cluster_is_named_and_merging_its_stratum_mends_it():
    frame = VILLAGES.assign(stratum=np.where(VILLAGES.psu == 7, "Isles", VILLAGES.stratum))
    results = analyse(frame, **CLUSTERED)
    assert "p_value" not in results.summary
    assert any("Isles" in x and "only one cluster" in x for x in results.notes)
    assert p_value(frame, merged={"stratum": {"3": ["Isles"]}}) == approx(p_value(VILLAGES))


def test_a_case_without_a_cluster_is_refused_with_its_place():
    frame = VILLAGES.assign(psu=VILLAGES.psu.mask(VILLAGES.index == 4))
    with pytest.raises(InputError, match="blank for 1 of 1,000 cases, starting with line 5"):
        p_value(frame)


def test_the_clusters_cannot_be_tested_against_an_answer():
    frame = VILLAGES.astype({"psu": "category"})
    results = analyse(frame, **CLUSTERED | {"crossed": ["psu", "x"]})
    assert any("themselves a variable" in text for text in results.notes)
    assert "p_value" not in results.summary


def test_pools_keep_to_their_strata_and_leave_two_in_each():
    design = SurveyDesign.of(None, np.repeat([0, 1, 2], [5_000, 3, 300]))
    pooled = design.pooled(100)
    assert pooled.sizes.tolist() == [94, 2, 5]
    assert np.array_equal(pooled.strata[pooled.clusters], design.strata[design.clusters])
    assert np.bincount(pooled.clusters).min() > 0


@pytest.mark.parametrize(
    ("name", "ids"),
    [
        ("psu", 10**9 + VILLAGES.psu),
        ("school_id", VILLAGES.psu),
        ("home", "H" + VILLAGES.psu.astype(str)),
    ],
)
def test_the_command_finds_columns_that_the_reader_would_set_aside(tmp_path, capsys, name, ids):
    frame = VILLAGES.drop(columns="psu").assign(
        z=VILLAGES.x[::-1].values, w=VILLAGES.y[::-1].values
    )
    frame.insert(0, name, ids)
    frame.to_csv(path := tmp_path / "survey.csv", index=False)
    roles = ["--set", f"sampling_cluster={name}", "--set", "sampling_stratum=stratum"]
    assert ca_cli.main(["analyse", str(path), "--variables", "x,y", "--json", *roles]) == 0
    assert json.loads(capsys.readouterr().out)["summary"]["p_value"] == approx(p_value(VILLAGES))


@pytest.fixture(scope="module")
def study():
    analysis = analyse(VILLAGES, **CLUSTERED)._analysis
    return Study("villages", analysis.dataset, analysis.settings, ())


def test_a_study_file_with_the_cases_keeps_the_design(study):
    opened = study_file.decode(study_file.encode(study))
    assert run(opened.dataset, opened.settings).summary["p_value"] == p_value(VILLAGES)
    assert "every case" in snippet(study)
    assert "sampling_cluster='psu', sampling_stratum='stratum'" in snippet(study)


def test_a_link_holds_no_clusters_and_keeps_their_test(study):
    stored = study_file.encode(study.without_cases())
    assert np.shape(json.loads(stored)["table"]["counts"]) == (4, 3)
    assert "cases" not in json.loads(stored)
    link = study_file.decode(stored)
    results, own = (run(x.dataset, x.settings) for x in (link, study))
    assert results.summary["p_value"] == own.summary["p_value"]
    assert any("clusters are not here" in note.text for note in results.notes)
    assert analyse(link.dataset, effective_n=100).summary["p_value"] > 0.05


def test_a_named_design_makes_cases_of_lines_with_a_weight(capsys):
    roles = [word for name, x in DESIGN.items() for word in ("--set", f"{name}={x}")]
    flags = ["--variables", "race,HI_CHOL", "--count", "WTMEC2YR", "--json"]
    assert ca_cli.main(["analyse", str(NHANES), *flags, *roles]) == 0
    found = json.loads(capsys.readouterr().out)["summary"]["p_value"]
    assert found == approx(R["cholesterol"]["p"], rel=1e-5)


@pytest.mark.parametrize("method", ["ca", "mca"])
def test_the_footnote_says_how_the_sample_was_drawn(method):
    said = footnote(analyse(VILLAGES, method=method, **CLUSTERED)._analysis, ())
    assert "n = 1,000" in said
    assert "Sampled in 40 clusters within 4 strata." in said


def test_small_weighted_cells_in_strata_reject_no_more_than_they_should():
    rng, shares, labels = (
        np.random.default_rng(0),
        [0.35, 0.25, 0.2, 0.12, 0.08],
        [list("abcde")] * 2,
    )
    design, rejected = SurveyDesign.of(None, np.arange(120) % 6), 0
    for _ in range(200):
        codes, weights = rng.choice(5, (2, 120), p=shares), rng.lognormal(0, 0.5, 120)
        table = Table(np.bincount(5 * codes[0] + codes[1], weights, 25).reshape(5, 5), labels)
        sampling = Sampling.cases(labels, codes, weights, design=design)
        rejected += verdict(correspondence(table), sampling=sampling).p_value <= 0.05
    assert rejected <= 12


def test_boxes_of_which_each_ticks_one_are_tested_as_that_question_is():
    boxes = {f"use_{x}": (VILLAGES.y == x).astype(int) for x in "uvw"}
    frame = VILLAGES.drop(columns="y").assign(**boxes)
    frame.loc[0, list(boxes)] = 1  # or they would be joined into one question
    plain = pd.concat([VILLAGES.iloc[[0] * 3].assign(y=list("uvw")), VILLAGES.iloc[1:]])
    assert p_value(frame, crossed=["x", "use"]) == approx(p_value(plain))
