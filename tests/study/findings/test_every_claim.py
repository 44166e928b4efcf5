"""No sentence escapes the calibration."""

import inspect

import numpy as np
import pytest

from benchmarks.calibration.claims import claim_kinds, scenes
from benchmarks.calibration.claims.respondents import answers
from ca_io.reader import ReadOptions
from ca_study.compute import result_codec
from ca_study.compute.scheduler import Scheduler
from ca_study.findings.base import Description, Fact
from ca_study.findings.claims import PENDING, UNTESTED, Claim, Support
from ca_study.intake.loading import File, load
from ca_study.run import run
from ca_study.storage import study_file
from tests.study.findings.built import said, study, with_axes

# Scenes that differ only in their sampling make the same claims, so one of each will do.
ONE_OF_EACH = list(
    {
        (x.title.split(",")[0], getattr(x.draw, "func", x.draw), *x.true): x for x in scenes()[::-1]
    }.values()
)


def test_every_fact_is_a_claim_or_a_description():
    assert {x for x in Fact.__subclasses__() if x.__module__.startswith("ca_")} == {
        Claim,
        Description,
    }


def test_no_claim_words_itself_past_its_test():
    assert all(inspect.getattr_static(x, "statement") is Claim.statement for x in claim_kinds())


def test_every_claim_is_tested_where_it_could_be_false():
    missing = set(claim_kinds())
    assert len(missing) > 15
    for seed in range(5):
        for scene in ONE_OF_EACH:
            if not missing:
                return
            claims = scene.claims(seed, has_effect=False)
            missing -= {type(x) for x in claims if scene.can_be_false(x)}
    assert not missing


def test_every_test_can_be_passed_on_by_a_job(monkeypatch):
    def passed_on(self, work, make, *_, **__):
        result = make(None)
        restored = result_codec.decode(stored := result_codec.encode(result))
        assert result_codec.encode(restored) == stored
        kinds.add(type(result).__name__)
        return restored

    kinds = set()
    monkeypatch.setattr(Scheduler, "_defer", passed_on)
    for scene in ONE_OF_EACH:
        scene.claims(0, has_effect=True)
    assert {"Verdict", "ClumpingTest", "NoiseTest", "TermTests"} <= kinds


@pytest.mark.parametrize(
    ("given", "text"),
    [
        (Support(0.05), "It rises."),
        (Support(0.051), "Nothing stands out."),
        (UNTESTED, "In this table, it is higher, though that is not tested against chance."),
        (PENDING, "In this table, it is higher, though that is not yet tested against chance."),
    ],
)
def test_the_test_alone_picks_the_wording(given, text):
    class Rise(Claim):
        heading, table, support = "Trend", "summary", given

        def finding(self):
            return "It rises."

        def description(self):
            return "it is higher"

        def denial(self):
            return "Nothing stands out."

    assert Rise().statement().text == text


@pytest.mark.parametrize("method", ["ca", "nsca", "taxicab"])
def test_the_ends_of_an_axis_say_when_it_may_be_noise(method):
    def doubted(table, **settings):
        reading = said(study(table, method=method, **settings))
        return [reading[f"Axis {k}"].endswith("This may be only noise.") for k in (1, 2)]

    assert doubted(with_axes(0.04, 0.03)) == [True, True]
    assert doubted(with_axes(0.4, 0.05)) == [False, False]
    assert doubted(with_axes(0.4, 0.05), axes_test=True) == [False, True]


@pytest.mark.parametrize("has_effect", [False, True])
def test_a_link_without_its_cases_keeps_their_verdict(has_effect):
    frame = answers(np.random.default_rng(3), 600, has_effect)[["q1", "q2"]]
    frame["weight"] = np.random.default_rng(0).lognormal(0, 0.5, 600).round(3)
    given = load([File("survey.csv", frame.to_csv(index=False).encode(), ReadOptions())]).study
    linked = study_file.decode(study_file.encode(given.without_cases()))
    assert linked.dataset.cells == "weighted"
    assert (run(linked.dataset, linked.settings).summary["p_value"] <= 0.05) == has_effect
