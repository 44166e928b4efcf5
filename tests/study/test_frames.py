"""`analyse` on pandas frames."""

import numpy as np
import pandas as pd
import pytest

from ca_core import InputError
from ca_io.reader.frames import read_frame
from ca_study import analyse
from tests.io.helpers import CASES, CELLS, HAIR_EYE

INERTIA = analyse(HAIR_EYE).summary["inertia"]
ANSWERS = pd.DataFrame(CASES, columns=["eye", "hair"])
COUNTS = pd.crosstab(ANSWERS["eye"], ANSWERS["hair"])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "frame",
    [
        COUNTS,
        COUNTS.reset_index(),
        COUNTS.reset_index(drop=True),
        pd.DataFrame(HAIR_EYE.counts),
        ANSWERS,
        ANSWERS.astype("category").sample(frac=1, random_state=0),
        pd.DataFrame(CELLS, columns=["eye", "hair", "count"]),
    ],
)
def test_every_layout_of_one_table(frame):
    results = analyse(frame)
    assert (results.summary["n"], results.summary["inertia"]) == (592, pytest.approx(INERTIA))


def test_margins_are_pointed_out():
    with pytest.warns(UserWarning, match="All was counted"):
        analyse(pd.crosstab(ANSWERS["eye"], ANSWERS["hair"], margins=True))


def survey():
    random = np.random.default_rng(0)
    sizes = random.choice(["S", "M", "L", None], 300)
    return pd.DataFrame(
        {
            "id": random.permutation(300) + 700,
            "size": pd.Categorical(sizes, ["S", "M", "L", "XL"], ordered=True),
            "owns": pd.array(random.choice([True, False, None], 300), "boolean"),
            "score": random.choice([1, 2, 3, np.nan], 300),
            "store": pd.Categorical(random.integers(0, 30, 300)),
            "age": random.integers(18, 80, 300),
            "factor": random.uniform(0.5, 2, 300),
        }
    )


def test_the_types_of_a_survey_are_kept():
    frame = survey()
    read = read_frame(frame, as_cases=False, weight="factor")
    cases = read.dataset.data
    assert read.is_survey
    assert cases.variables == ("size", "owns", "score", "store")
    assert (cases.ordered, cases.identifiers) == (("size", "score"), ("id",))
    np.testing.assert_array_equal(cases.codes[0], frame["size"].cat.codes)
    np.testing.assert_array_equal(cases.codes[1] < 0, frame["owns"].isna())
    np.testing.assert_array_equal(cases.number("age"), frame["age"])
    np.testing.assert_array_equal(cases.weights, frame["factor"])
    assert [note.text.split(":")[1][:4] for note in read.notes if note.kind != "crossing"] == [
        " age",
        " id.",
    ]


def test_small_numbers_are_never_taken_for_answers_or_counts_in_silence():
    cells = np.random.default_rng(0).integers(0, 2, (60, 6))
    with pytest.warns(UserWarning, match="read as a case"):
        analyse(pd.DataFrame(cells, columns=[f"Q{k}" for k in range(6)]), method="ca")
    wide = pd.DataFrame(np.tile(cells, 5)[:30], columns=[f"plant {k}" for k in range(30)])
    wide = wide.rename_axis("id")
    with pytest.warns(UserWarning, match="read as counts"):
        assert analyse(wide).summary["n"] == wide.sum(axis=None)


def test_a_frame_too_small_is_refused():
    with pytest.raises(InputError, match="592 × 1"):
        analyse(ANSWERS[["eye"]])
