"""Clusters and strata, against R's survey package on NHANES (tests/data/freeze_survey.R)."""

import json
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from ca_core.inference import verdict
from ca_core.inference.sample import sample_of
from ca_study import read_dataset
from ca_study.run import run
from ca_study.settings import validate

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
