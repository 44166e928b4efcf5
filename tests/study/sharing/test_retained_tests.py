"""A link opens on its maker's verdict, for as long as its table is the one that was tested."""

from dataclasses import replace

import numpy as np
import pytest

from ca_core.data.annotations import Annotation, Annotations
from ca_core.data.dataset import Dataset
from ca_core.data.table import Table
from ca_io.notes import Rank
from ca_study.compute.scheduler import Scheduler
from ca_study.findings.cells import StrongestCells
from ca_study.findings.short_reading import main_finding
from ca_study.run import run
from ca_study.settings import validate, values
from ca_study.sharing.effects import other_view
from ca_study.sharing.shared_study import saved_study, shared_study
from ca_study.storage import study_file
from tests.study.sharing.planted_texts import ANSWERS, BY_TRADE, documents, study_of, survey

VIEWS = {
    "noise": lambda: study_of(documents(1.0, seed=1), **BY_TRADE),
    "a pattern": lambda: study_of(documents(), **BY_TRADE),
    "picked": lambda: study_of(documents(), **BY_TRADE, distinctive={"word": 8}),
    "a subset": lambda: study_of(documents(), **BY_TRADE, subset={"trade": ["sea", "farm"]}),
    "predicted": lambda: study_of(documents(), **BY_TRADE, method="nsca"),
    "taxicab": lambda: study_of(documents(), **BY_TRADE, method="taxicab"),
    "weighted answers": lambda: study_of(survey(True), **BY_TRADE, **ANSWERS),
    "a weighted link": lambda: study_of(survey(True)),
    "weighted noise": lambda: study_of(survey(True), crossed=["job", "region"]),
}


def sent(study):
    return study_file.decode(study_file.encode(study))


def analysed(study, **changes):
    return run(study.dataset, validate(values(study.settings) | changes))


def verdict(analysis):
    finding = main_finding(analysis.findings.facts)
    return finding.gist.titles, finding.statements[-1].text, analysis.summary["p_value"]


@pytest.mark.parametrize("view", VIEWS)
def test_links_and_study_files_open_on_their_maker_s_verdict(view):
    study = VIEWS[view]()
    link = sent(shared_study(study))
    for held in (link, sent(shared_study(link)), sent(saved_study(study, Scheduler()))):
        assert verdict(analysed(held)) == verdict(analysed(study))


def test_the_cells_keep_their_p_values_in_any_order_and_under_numbers():
    def p_values(analysis):
        fit = analysis.fit
        cells = analysis.method.strongest_cells(fit, analysis.scheduler)
        assert isinstance(cells, StrongestCells)
        return sorted((x.observed, x.p_value) for x in cells.listed)

    study = VIEWS["a pattern"]()
    own, link = p_values(analysed(study)), sent(shared_study(study))
    assert p_values(analysed(link, variables=["word", "trade"])) == own
    assert p_values(analysed(link, category_order={"trade": ["town", "farm", "sea"]})) == own
    assert p_values(analysed(sent(shared_study(study, numbered=["trade"])))) == own


@pytest.mark.parametrize(
    "change",
    [
        {"left_out": {"word": ["barn"]}},
        {"merged": {"trade": {"sea": ["sea", "farm"]}}},
        {"supplementary": {"trade": ["sea"]}},
        {"method": "nsca"},
    ],
)
def test_a_changed_table_loses_the_test_and_says_so(change):
    analysis = analysed(sent(shared_study(VIEWS["noise"]())), **change)
    assert "p_value" not in analysis.summary
    (note,) = (x for x in analysis.notes if "no longer applies" in x.text)
    assert "may show only noise" in note.text and note.rank is Rank.MISLEADING


def test_a_link_of_a_link_does_not_keep_a_word_that_was_left_out():
    link = sent(shared_study(VIEWS["a pattern"]()))
    settings = validate(values(link.settings) | {"left_out": {"word": ["barn"]}})
    assert b"barn" not in study_file.encode(shared_study(replace(link, settings=settings)))


def test_a_pending_test_is_run_for_the_link(monkeypatch):
    class Empty:
        def fetch(self, key):
            return None

    monkeypatch.setattr("ca_study.compute.scheduler._HOPELESS_SECONDS", 0)
    study, scheduler = VIEWS["noise"](), Scheduler(result_store=Empty())
    assert "p_value" not in run(study.dataset, study.settings, scheduler).summary
    assert verdict(analysed(shared_study(study, scheduler))) == verdict(analysed(study))


def test_sharing_says_that_regions_stay_behind():
    study = study_of(documents(), **BY_TRADE, regions=True)
    assert "not the confidence regions" in other_view(study, shared_study(study), Scheduler())


def test_a_canonical_link_has_no_more_liberal_test_than_its_maker():
    rng = np.random.default_rng(0)
    valley = np.repeat(np.arange(12), 4)
    sites = tuple(f"site {k}" for k in range(48))
    # Sites differ widely within a valley, and the valleys by a faint gradient alone.
    noise = rng.integers(-40, 41, (12, 2, 5))
    counts = 100 + np.concatenate([noise, -noise], axis=1).reshape(48, 5)
    counts[:, 0] += valley
    columns = (
        Annotation("valley", tuple(f"v{k}" for k in valley)),
        Annotation("height", valley * 1.0),
    )
    table = Table(counts, (sites, tuple("abcde")), ("site", "species"))
    dataset = Dataset(table, "counts", annotations=(Annotations("site", sites, columns),))
    study = study_of(dataset, pooled_by="valley", method="cca", constraints=["height"])
    link = sent(shared_study(study))
    alone = replace(link, dataset=replace(link.dataset, retained=None))
    assert analysed(alone).summary["p_value"] < 0.05 < analysed(study).summary["p_value"]
    assert verdict(analysed(link)) == verdict(analysed(study))
    assert "p_value" not in analysed(link, left_out={"species": ["e"]}).summary
