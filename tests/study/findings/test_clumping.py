"""Counts that come in clumps get no gradient, no real axes and no narrow regions."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

from benchmarks.calibration.claims.abundances import bursty_words, clumped
from ca_core import Table
from ca_core.chance.clumping import beyond_clumping
from ca_io.reader import ReadOptions
from ca_study.findings.claims import Support
from ca_study.findings.verdict import Evidence
from ca_study.intake.loading import File, load
from ca_study.run import run
from ca_study.storage import study_file
from layouts.exports.documents import writer_for
from tests.study.findings.built import Postponing, frame, note, offers, said, study

G = np.random.default_rng
NO_GRADIENT, GRADIENT = (Table(clumped(G(1), slope, 1)) for slope in (0, 0.9))


@pytest.mark.parametrize("method", ["ca", "nsca", "taxicab"])
def test_clumps_alone_make_no_claim(method):
    analysis = study(NO_GRADIENT, method=method, axes=2, axes_test=method != "taxicab")
    assert analysis.summary["p_value"] < 1e-6 < 0.05 < analysis.summary["p_beyond_clumping"]
    assert analysis.presentation.claims
    assert not any(claim.is_made for claim in analysis.presentation.claims)
    assert not analysis.summary.get("axes_above_noise")


def test_the_user_can_say_that_the_counts_are_separate_cases():
    analysis = study(NO_GRADIENT)
    assert "clumps alone could give this map" in analysis.reading[0].text
    (change,) = offers(note(analysis, "come in clumps")).values()
    again = study(NO_GRADIENT, **change)
    assert again.reading[0].text.startswith("There is a strong link")
    assert offers(note(again, "separate cases")) == {
        "Allow for clumps": {"independent_counts": False}
    }


def test_one_gradient_among_clumps_is_one_real_axis():
    analysis = study(GRADIENT, axes_test=True)
    assert "It holds even if the counts come in clumps" in said(analysis)["Evidence"]
    assert analysis.summary["axes_above_noise"] == 1
    assert said(analysis)["Real axes"].endswith("separate cases, not clumps, 5 do.")


def test_three_axes_of_separate_cases_all_stand():
    rng = G(0)
    rows, columns = (np.linalg.qr(rng.normal(size=(k, 3))).Q * k**0.5 for k in (24, 18))
    counts = rng.poisson(200 * (1 + rows * [0.15, 0.08, 0.05] @ columns.T).clip(0))
    analysis = study(Table(counts), axes_test=True, regions=True)
    assert analysis.summary["axes_above_noise"] == 3
    assert not note(analysis, "widened")


def test_regions_are_widened_where_counts_clump():
    wide, plain = (study(GRADIENT, regions=True, independent_counts=x) for x in (False, True))
    ratios = frame(wide, "regions")["± across"] / frame(plain, "regions")["± across"]
    assert ratios.min() >= 1 and ratios.median() > 1.5
    assert note(wide, "widened") and not note(plain, "widened")


def test_nothing_is_claimed_while_the_test_runs():
    class Waiting(Postponing):
        def cached_or_deferred(self, function, subject, **options):
            return (
                None
                if "axes" in options
                else super().cached_or_deferred(function, subject, **options)
            )

    analysis = study(GRADIENT, Waiting())
    assert analysis.reading[0].text.endswith("not yet tested against chance.")
    assert said(analysis)["Evidence"] == "The test is still running."


@pytest.mark.parametrize("turned", [False, True])
def test_bursty_words_seldom_pass_whichever_way_round(turned):
    tables = (bursty_words(G(seed), 0) for seed in range(40))
    passed = sum(beyond_clumping(Table(x.T if turned else x)).gradients for x in tables)
    assert passed <= 4


def test_the_test_is_the_same_turned_and_sparse():
    counts = NO_GRADIENT.counts
    kinds = Table(counts), Table(counts.T), Table(sparse.csr_array(counts))
    assert len({beyond_clumping(table).p_values for table in kinds}) == 1


def test_a_gradient_among_the_lighter_rows_of_a_large_table_is_found():
    rng = G(0)
    means = np.outer(np.repeat([9, 3], 200), np.ones(30))
    means[200:] *= np.exp(0.4 * np.outer(rng.normal(size=200), rng.normal(size=30)))
    assert beyond_clumping(Table(rng.poisson(means))).gradients == 1


def test_respondents_are_separate_cases_and_stay_so_in_a_link():
    rng = G(0)
    born = rng.integers(16, size=3000)
    lives = np.where(rng.random(3000) < 0.2, born, rng.integers(16, size=3000))
    lines = "".join(f"area {a},area {b}\n" for a, b in zip(born, lives, strict=True))
    given = load([File("moves.csv", f"born,lives\n{lines}".encode(), ReadOptions())]).study
    analysis = study(given.dataset)
    linked = study_file.decode(writer_for(".study.json")(given, analysis))
    assert analysis.reading[0].text.startswith("There is a strong link")
    assert run(linked.dataset, linked.settings).reading[0] == analysis.reading[0]
    assert "clumps alone" in study(linked.dataset).reading[0].text


def test_a_p_value_that_just_fails_is_not_printed_as_the_level():
    evidence = replace(study(NO_GRADIENT).findings.fact(Evidence), clumping=Support(0.054))
    assert "no more than counts that come in clumps could (p = 0.054)" in evidence.statement().text
    assert evidence.main_test().figures.endswith("p = .054")
