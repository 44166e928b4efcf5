"""Preparing on the way in must equal analysing a file that was prepared beforehand."""

import numpy as np
import pandas as pd
import pytest

from ca_study.run import run
from ca_study.storage import study_file
from layouts.exports.footnote import footnote
from tests.study.prepare.test_recoding import FRAME, study_of

AXES = ["eigenvalue", "adjusted_share"]
QUESTIONS = ["sex", "age", "town", "brand", "years"]


@pytest.mark.parametrize("seed", range(4))
def test_a_multiple_ca_of_prepared_cases_is_that_of_the_prepared_file(seed):
    rng = np.random.default_rng(seed)
    pair, towns = rng.permutation([*"ABCD"])[:2], rng.permutation(["Leeds", "York", "Hull"])[:2]
    cuts, lowest = sorted(rng.choice(range(25, 80), 2, replace=False).tolist()), rng.normal(-1, 0.3)
    weight = ["", "weight", "rating", "weight"][seed]
    both = {"method": "mca", "questions": QUESTIONS, "weight": weight}
    both["supplementary"] = {"age": ["old"]} if seed % 2 else {}
    study = study_of(
        **both,
        bands={"years": cuts},
        merged={"brand": {"either": pair.tolist()}},
        category_order={"town": towns.tolist()},
        filters={"town": towns.tolist()},
        ranges={"score": [lowest, None]},
    )
    kept = FRAME[FRAME.town.isin(towns) & (FRAME.score >= lowest)]
    by_hand = kept.assign(
        years=pd.cut(kept.years, [0, *cuts, 200], right=False, labels=["first", "second", "third"]),
        brand=kept.brand.replace(dict.fromkeys(pair, "either")),
    )
    shared = study_file.decode(study_file.encode(study.without_cases()))
    expected, *ours = (
        run(x.dataset, x.settings) for x in (study_of(by_hand, **both), study, shared)
    )
    for analysis in ours:
        found, wanted = (x.tables["axes"].to_frame()[AXES] for x in (analysis, expected))
        np.testing.assert_allclose(found, wanted)
        assert f"Only {len(kept)} of 400 cases" in footnote(analysis, analysis.maps)
