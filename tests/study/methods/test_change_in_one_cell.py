"""A tracker in which two cells change, and χ² of the whole table finds nothing."""

import numpy as np
import pytest

from ca_core import Table
from ca_study.findings.verdict import Evidence
from ca_study.report_sentence import report_sentence
from ca_study.run import run
from ca_study.settings import validate
from tests.study.tracker import BRANDS, STATEMENTS, ticks


def analysed(method, *waves):
    labels = [STATEMENTS, BRANDS, [f"Wave {k + 1}" for k in range(len(waves))]]
    table = Table(np.dstack(waves), labels, ["statement", "brand", "wave"])
    return run(table, validate({"method": method}))


@pytest.mark.parametrize(("method", "waves"), [("waves", 3), ("waves", 2), ("matched", 2)])
def test_the_cell_is_headlined_though_the_whole_table_fails(method, waves):
    analysis = analysed(method, *map(ticks, range(waves)))
    finding, how_sure = (x.text for x in analysis.presentation.in_short)
    assert analysis.findings.summary["p_value"] > 0.5
    assert "Giffy" in finding
    assert "Innovative" in finding
    assert how_sure.startswith(("Very sure", "Fairly sure"))
    assert "two tests: clearest single cell, adjusted p " in report_sentence(analysis)


def test_two_waves_get_one_verdict_from_both_methods():
    rng, outcomes = np.random.default_rng(0), set()
    for gain in range(0, 120, 15):
        later = ticks(0)
        later[2, 2] += gain
        waves = rng.poisson([ticks(0), later])
        one, other = (analysed(x, *waves).findings.fact(Evidence) for x in ("waves", "matched"))
        assert one.support.p_value == pytest.approx(other.support.p_value)
        outcomes.add(one.outcome)
    assert outcomes == {"real", "chance"}


def test_the_two_tests_share_the_level():
    later = ticks(0)
    later[2, 2] += 55
    evidence = analysed("matched", ticks(0), later).findings.fact(Evidence)
    assert 0.03 < evidence.clearest_cell < 0.05
    assert evidence.outcome == "chance"
    assert evidence.statement().text.endswith("so each is made at 2.5%.")
