"""What multiple CA claims of untidy surveys, whose truth is built."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from scipy.stats import chi2, chi2_contingency

from benchmarks.calibration.claims.surveys import QUESTIONS, untidy
from ca_core.data.dataset import Dataset
from ca_core.multiple.coding import coded
from ca_core.multiple.noise import NoiseTest
from ca_core.multiple.pairs import AnsweredPairs
from ca_core.multiple.sandwich import Sandwich
from ca_study import analyse
from ca_study.methods.multiple.segments import SegmentsHold
from ca_study.methods.multiple.supplementary import Placed
from ca_study.run import run
from ca_study.settings import validate
from ca_study.storage import study_file
from ca_study.study import Study
from tests.surveys import designed, published

SKIPPED, CLUSTERED = "40% skip a block", "clusters, weights and routing"


def study(kind, *, related=False, linked=False, seed=0, **changes):
    dataset, settings = untidy(kind, related, np.random.default_rng(seed), linked)
    return Study(kind, dataset, validate(settings | changes))


def analysed(given, **changes):
    return run(given.dataset, validate(given.settings.model_dump(exclude_defaults=True) | changes))


def as_link(given):
    opened = study_file.decode(study_file.encode(given.without_cases()))
    assert analysed(opened).result.cases is None
    return opened


def said(analysis, heading):
    return next(x.text for x in analysis.reading if x.heading == heading)


def blank_note(analysis):
    return next(x for x in analysis.notes if "Missing answers go" in x.text or "reflect" in x.text)


def claim(analysis, kind):
    return next(x for x in analysis.presentation.claims if isinstance(x, kind))


def test_each_pair_has_the_chi_square_of_those_who_answered_both():
    frame = published("votes").iloc[:, 1:5]
    pairs = AnsweredPairs(designed(frame)[1])
    cells = pairs.expected > 0
    ours = len(frame) * np.sum(
        (pairs.observed - pairs.expected)[cells] ** 2 / pairs.expected[cells]
    )
    crossed = [pd.crosstab(frame[a], frame[b]) for a in frame for b in frame if a != b]
    assert ours == approx(sum(chi2_contingency(x, correction=False).statistic for x in crossed))
    assert_allclose(pairs.residual(pairs.joint), pairs.observed - pairs.expected, atol=1e-15)


@pytest.mark.parametrize(
    "kind",
    [
        SKIPPED,
        "a block coded as not applicable",
        "a filter question routes",
        "skipped blanks are categories",
        "break-offs",
        "blank for no tick",
        "blank for no tick or not asked",
        "weights follow the routing",
    ],
)
def test_routing_is_no_finding_with_the_respondents_or_without(kind):
    given = study(kind, seed=2, segments=None)
    whole, link = analysed(given), analysed(as_link(given))
    assert whole.summary["p_value"] > 0.05 and not whole.summary["axes_above_noise"]
    assert [x.text for x in link.reading] == [x.text for x in whole.reading]
    assert blank_note(link).text == blank_note(whole).text
    assert "Missing answers go together in" in blank_note(whole).text


def test_a_real_axis_behind_the_routing_is_found_and_each_way_out_removes_the_routing():
    given = study(SKIPPED, related=True, seed=3, segments=None)
    analysis = analysed(given, questions=["q0", "q1", "q2", "q4", "q5", "q6", "q7"])
    assert analysis.summary["axes_above_noise"] == 1
    routing = int(analysis.result.routing.made.argmax())
    answered = given.dataset.data.complete(["q4"])
    link = np.corrcoef(analysis.tables["scores"].data[:, routing], answered)[0, 1]
    side = [["left", "right"], ["bottom", "top"]][routing][int(link > 0)]
    assert abs(link) > 0.8
    assert said(analysis, f"Axis {routing + 1}").endswith(f"with fewer lie towards the {side}.")
    note = blank_note(analysis)
    assert f"Axis {routing + 1} mostly reflects those missing answers" in note.text
    assert len(note.offers) == 2
    for offer in note.offers:
        mended = analysed(given, **offer.change)
        assert not mended.result.routing.shaped.any() and mended.summary["axes_above_noise"] == 1


def test_those_who_ticked_nothing_are_not_offered_for_dropping():
    note = blank_note(analysed(study("blank for no tick", segments=None)))
    assert "tick nothing" in note.text
    assert [list(x.change) for x in note.offers] == [["supplementary_variables"]]


def test_questions_that_nobody_answered_together_get_no_test():
    frame = {"a": ["x", "y", None, None] * 20, "b": [None, None, "u", "v"] * 20}
    results = analyse(Dataset(coded(frame, [], None), "counts"), method="mca")
    assert "p_value" not in results.summary
    assert any("no two questions vary among those who answered both" in x for x in results.notes)


def test_no_axis_stands_above_noise_unless_the_whole_test_passes():
    model = analysed(study("tidy", related=True, segments=None)).result
    given = model.solution.eigenvalues, model.routing
    assert NoiseTest(0.05, 0, 1, 199).real_axes(*given) == (0,)
    assert NoiseTest(0.06, 0, 1, 199).real_axes(*given) == ()


def test_the_sandwich_is_the_score_test_for_a_number_and_for_an_answer():
    rng = np.random.default_rng(0)
    x, f, w = rng.normal(size=900), rng.normal(size=(900, 2)), rng.lognormal(size=900)
    sandwich = Sandwich(coded({"high": x > 0.5, "x": x}, ["x"], w), f[:, None])
    of_high = sandwich.of_answers("high", np.array([True, True, False]))[0, 1]
    for values, found in ((x, sandwich.of_number("x")[0]), (1.0 * (x > 0.5), of_high)):
        u = (w * (values - np.average(values, weights=w)))[:, None] * (f - np.average(f, 0, w))
        assert found == approx(chi2.sf(u.sum(0) @ np.linalg.solve(u.T @ u, u.sum(0)), 2), abs=2e-3)


def test_an_age_that_only_the_weights_follow_is_seldom_said_to_rise():
    def is_made(**given):
        return claim(analysed(study("weights follow age", segments=None, **given)), Placed).is_made

    assert sum(is_made(seed=seed) for seed in range(15)) <= 2
    assert is_made(linked=True)


def test_a_supplementary_question_that_only_some_were_asked_is_not_placed_for_that():
    analysis = analysed(study(SKIPPED, seed=1, segments=None))
    assert np.abs(analysis.tables["test_values"].data[:4, 0]).min() > 4
    assert (
        said(analysis, "Supplementary")
        == "No link with these axes is shown for region and age, allowing for how many were tried."
    )


def test_one_blank_or_one_passive_answer_barely_moves_the_share_shown():
    def shown(frame, **settings):
        reading = analyse(frame, method="mca", **settings).reading
        return next(x for x in reading if x.startswith("How much")).split("shows ")[1].split("%")[0]

    teas = published("tea").iloc[:, :18]
    blanked = teas.copy()
    blanked.iloc[0, 0] = None
    assert shown(teas) == shown(blanked) == "61.4"
    assert float(shown(teas, supplementary={"price": ["p_cheap"]})) == approx(61.4, abs=1.5)


def test_noise_has_no_best_segments_and_those_asked_for_are_called_noise():
    given = study("tidy", seed=1, colour_by="Segment", view="respondents")
    chosen, asked = analysed(given), analysed(given, segments=4)
    assert chosen.summary["segments"] == 0 and "segments" not in chosen.tables
    assert said(chosen, "Segments").startswith("There are none")
    assert asked.summary["segments"] == len(asked.tables["segments"].data) == 4
    assert "only cut up noise" in said(asked, "Segments") and "%" not in said(asked, "Segments")
    assert {*asked.tables["segment_traits"].to_frame()["question"]} <= {*QUESTIONS}


def test_two_camps_are_two_segments_and_only_what_differs_is_said_to_be_in_them():
    rng = np.random.default_rng(0)
    keen = rng.random(500) < 0.4
    frame = pd.DataFrame({f"q{k}": keen == (rng.random(500) < 0.85) for k in range(6)})
    extra = {f"coin {k}": rng.integers(4, size=500) for k in range(12)}
    extra["club"] = keen == (rng.random(500) < 0.7)
    dataset = Dataset(coded(frame.assign(**extra), [], None), "counts")
    settings = {"method": "mca", "segments": "auto", "supplementary_variables": list(extra)}
    analysis = run(dataset, validate(settings))
    assert analysis.summary["segments"] == 2 and claim(analysis, SegmentsHold).named == ("club",)


def test_zero_and_one_are_no_and_yes_in_words_and_on_the_map_but_not_in_tables():
    rng = np.random.default_rng(0)
    keen = rng.random(300) < 0.5
    frame = {x: 1 * (keen == (rng.random(300) < 0.9)) for x in ("Healthy", "Cheap", "sex")}
    settings = {"method": "mca", "segments": 2, "names": {"Cheap: 1": "a bargain"}}
    analysis = run(Dataset(coded(frame, [], None), "counts"), validate(settings))
    axis = said(analysis, "Axis 1")
    assert all(f"“{x}”" in axis for x in ("Healthy: no", "Cheap: a bargain", "sex: 0"))
    assert "Healthy: yes (" in said(analysis, "Segments")
    assert analysis.maps[0].sets[0].drawn_labels == ("Healthy: no", "Healthy: yes")
    assert "Healthy: 0" in analysis.tables["frequencies"].to_frame().index


def test_clusters_that_fake_a_link_are_allowed_for_and_a_real_link_is_kept():
    def p_values(**given):
        return [
            analysed(study("clusters", seed=k, segments=None, **given)).summary["p_value"]
            for k in range(4)
        ]

    assert max(p_values(sampling_cluster=None)) < 0.05 < np.median(p_values())
    assert np.median(p_values(related=True)) < 0.05


def test_the_cluster_is_no_question_and_too_few_clusters_give_no_test():
    given = study("clusters", segments=None)
    for questions in (None, [*QUESTIONS, "psu"]):
        assert analysed(given, questions=questions).result.solution.questions == tuple(QUESTIONS)
    few = analysed(given, filters={"psu": list("01234")}, regions=True)
    assert "p_value" not in few.summary and "regions" not in few.tables
    assert any("fewer than 8 clusters" in x.text for x in few.notes)


def test_a_cluster_of_copies_has_the_regions_of_one_respondent():
    frame = published("wg93").iloc[:150, :4].astype(str).assign(psu=np.arange(150.0))

    def widths(lines, **settings):
        dataset = Dataset(coded(frame.loc[lines], ["psu"], None), "counts")
        return analyse(dataset, method="mca", regions=True, **settings).tables["regions"][
            "± across"
        ]

    ratios = widths(frame.index.repeat(4), sampling_cluster="psu") / widths(frame.index)
    assert ratios.count() > 10 and ratios.mean() == approx(1, abs=0.1)


def test_a_link_keeps_a_clustered_surveys_tests_and_makes_no_others():
    given = study(CLUSTERED, linked=True, regions=True)
    link = as_link(given)
    assert [x.text for x in analysed(link).reading] == [x.text for x in analysed(given).reading]
    assert claim(analysed(link), Placed).is_made
    changed = analysed(link, questions=QUESTIONS[:5])
    assert "p_value" not in changed.summary
    assert not any(x.is_made for x in changed.presentation.claims)
