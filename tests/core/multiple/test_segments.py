import numpy as np
import pandas as pd
from pytest import approx

from ca_core import mca
from ca_core.inference.clustering import ward
from ca_core.multiple.burt import slot_sums
from ca_core.multiple.segments import segment
from ca_core.multiple.traits import category_test_values, number_traits
from tests.surveys import R, class_rates, designed, drawn, published


def test_the_tea_drinkers_and_their_traits_are_as_in_hcpc():
    teas, frozen = published("tea"), R["segments"]
    scores = mca(teas, numeric=["age"]).scores
    # The frozen clusters are Ward's, before k-means refines them.
    clusters = ward(scores, np.ones(len(scores))).cut(segment(scores).members.max() + 1)
    members = np.argsort(np.argsort(-np.bincount(clusters)))[clusters]
    assert np.bincount(members).tolist() == [172, 100, 28]
    theirs = dict(set(zip(frozen["members"], members.tolist(), strict=True)))
    assert [theirs[k] for k in frozen["members"]] == members.tolist()

    cases, design = designed(teas.drop(columns="age"))
    sums = slot_sums(cases, cases.variables, None, members)
    values, tables = category_test_values(sums, np.bincount(members), 300), design.tables
    slots = {
        (tables.variables[owner], label): k
        for k, (owner, label) in enumerate(zip(tables.owners, tables.slot_labels, strict=True))
    }
    compared = [
        (values[theirs[int(cluster)], slots[tuple(name.split("="))]], value)
        for cluster, traits in frozen["traits"].items()
        for name, value in traits.items()
    ]
    assert len(compared) > 50
    assert [x for x, _ in compared] == approx([x for _, x in compared], abs=1e-6)
    ages = number_traits(teas["age"].to_numpy(float), None, members, False)
    assert ages[:, 0] == approx(teas["age"].groupby(members).mean().tolist())
    correlations = [np.corrcoef(teas["age"], members == k)[0, 1] for k in range(3)]
    assert ages[:, 2] == approx(np.sqrt(299) * np.array(correlations))


def test_planted_classes_are_found_among_many_respondents_and_again_the_same():
    rates = class_rates(1, 4, 14, 4, 0.5)
    answers, truth = drawn(np.random.default_rng(0), rates, 25_000, [0.4, 0.3, 0.2, 0.1])
    scores = mca(answers, axes=3).scores
    found = segment(scores)
    assert found.converged and found.members.max() == 3
    assert (found.members == truth).mean() > 0.97
    assert np.array_equal(segment(scores).members, found.members)
    means = pd.DataFrame(scores).groupby(found.members).transform("mean").to_numpy()
    assert found.between == approx(means.var(axis=0).sum() / scores.var(axis=0).sum())


def test_weights_count_as_repeats_and_few_patterns_make_few_segments():
    rng = np.random.default_rng(3)
    scores, repeats = rng.normal(size=(60, 2)), rng.integers(1, 5, 60)
    weighted = segment(scores, repeats.astype(float), 4).members
    assert np.array_equal(
        weighted.repeat(repeats), segment(scores.repeat(repeats, 0), None, 4).members
    )
    assert segment(np.array([[0.0], [1], [1]]), count=5).members.tolist() == [1, 0, 0]
