"""Pooled groups are tested by their members, and words never as separate cases."""

from itertools import combinations

import numpy as np
import pytest

from benchmarks.calibration import pooled as calibration
from benchmarks.calibration.claims import texts as scenes
from benchmarks.calibration.claims.abundances import bursty_words
from benchmarks.calibration.documents import CORPORA, Corpus, documents_table, pooled
from ca_core.data.annotations import Annotation
from ca_core.data.cases import Cases
from ca_core.data.dataset import Dataset
from ca_core.data.texts import Texts
from ca_core.inference.member_tests import member_tests
from ca_core.inference.members import MemberCounts
from ca_io.texts.documents import documents_dataset
from ca_study.compute import result_codec
from ca_study.findings.cells import StrongestCells
from ca_study.findings.regions import MapRegions
from ca_study.findings.verdict import Evidence
from ca_study.settings import validate
from ca_study.sharing.shared_study import shared_study
from ca_study.storage import study_file
from ca_study.study import Study
from tests.dune import dune
from tests.study.findings.built import Postponing, named, note, said, study

WORDS = [
    "ship",
    "harbour",
    "sailor",
    "cow",
    "field",
    "plough",
    "bread",
    "oven",
    "flour",
    "king",
    "queen",
    "castle",
]


def drawn(title="30 documents in 3 groups", effects=2, seed=0):
    return CORPORA[title].draw(np.random.default_rng(seed), effects)[0]


def in_groups(counts, groups, **options):
    return pooled(np.asarray(counts), np.eye(max(groups) + 1, dtype=bool)[groups], **options)


def members_of(dataset):
    return MemberCounts.of(dataset.pooling.members, *dataset.table.labels)


def texts(count, length, kinds=3):
    """The first of each `kinds` texts is fond of ships."""
    rng = np.random.default_rng(0)
    shares = [rng.dirichlet([3 + 30 * (k % kinds == 0), *[3] * 11]) for k in range(count)]
    return Texts.of([" ".join(rng.choice(WORDS, length, p=x)) for x in shares], "why")


def speeches():
    facts = [Annotation("author", tuple("abc" * 10))]
    return documents_dataset(texts(30, 80), tuple(f"d{k}" for k in range(30)), facts)


def linked(dataset, **settings):
    shared = shared_study(Study("a", Dataset.of(dataset), validate(settings)))
    link = study_file.decode(study_file.encode(shared))
    return study(link.dataset, **link.settings.model_dump(exclude_defaults=True))


@pytest.mark.parametrize(
    "title",
    [
        "12 documents, with groups of 1 and 2",
        "one group's documents 10 times shorter",
        "weights that follow the group",
        "600 answers in 20 clusters",
    ],
)
def test_noise_seldom_passes_and_real_differences_do(title):
    def passing(effects, count):
        tests = (
            member_tests(members_of(drawn(title, effects, k)), samples=39) for k in range(count)
        )
        return np.mean([(x.p_value <= 0.05, x.cell_p_values.min() <= 0.05) for x in tests], axis=0)

    assert passing(0, 80).max() <= 0.1
    assert passing(1, 10)[0] >= 0.7


def test_a_test_of_single_words_would_find_a_link_in_noise():
    rates = calibration.rates(CORPORA["30 documents in 3 groups"], 0, 10)
    assert rates.word_level == 1 and rates.main <= 0.2


def test_one_real_axis_is_not_taken_for_two():
    rates = calibration.rates(CORPORA["one group's documents 10 times longer"], 1, 25)
    assert rates.first_axis >= 0.8 and rates.second_axis <= 0.12


def test_regions_cover_the_truth():
    groups, words = calibration.coverage(CORPORA["58 documents in 12 groups"], 2, 12)
    assert groups[0] >= 0.93 and 0.2 < groups[1] < 0.6
    assert words[0] >= 0.9


def test_groups_that_share_no_word_get_the_least_p_of_their_arrangements():
    counts = np.random.default_rng(0).poisson(20, (9, 6)) * np.repeat(np.eye(2), [4, 5], 0).repeat(
        3, 1
    )
    p_value = member_tests(members_of(in_groups(counts, [0] * 4 + [1] * 5)), samples=9999).p_value
    assert p_value == pytest.approx(1 / len(list(combinations(range(9), 4))), abs=0.003)


def test_a_word_that_fills_one_document_is_neither_named_nor_distinctive():
    counts = np.random.default_rng(0).poisson(20, (24, 10))
    counts[:12, 0] += 25
    counts[12:, 2] += 10
    counts[12, 1] = 1500
    dataset = in_groups(counts, [0] * 12 + [1] * 12)
    cells = member_tests(members_of(dataset)).cell_p_values
    assert cells[0, 0] <= 0.05 < cells[1, 1]
    assert study(dataset, distinctive={"word": 2}).result.columns == ("w0", "w2")
    assert "w1" in study(dataset.table, distinctive={"word": 2}).result.columns


def test_the_most_distinctive_are_those_with_most_of_chi_square_that_pass_the_other_filters():
    table = named([[50, 9, 40, 31, 20], [50, 0, 10, 29, 45]])
    assert study(table, distinctive={"good": 3}).result.columns == ("Q", "R", "T")
    filtered = study(table, distinctive={"good": 2}, min_total={"good": 10})
    assert filtered.result.columns == ("R", "T")
    assert "picked for how much they differ" in note(filtered, "No tests").text
    assert study(table, distinctive={"good": 5}).findings.fact(Evidence).test


def test_picking_words_leaves_the_test_as_it_was_and_says_that_the_map_exaggerates():
    noise = drawn(effects=0)
    picked = study(noise, distinctive={"word": 8}, regions=True, axes_test=True)
    assert picked.summary["p_value"] == study(noise).summary["p_value"] > 0.05
    assert "before the most distinctive were picked" in said(picked)["Evidence"]
    assert note(picked, "exaggerates") and note(picked, "There are no regions")
    assert "Real axes" not in said(picked)


@pytest.mark.parametrize(
    ("dataset", "variable"), [(speeches, "word"), (lambda: named(np.eye(6, 11) * 9 + 5), "good")]
)
def test_a_link_remembers_that_its_categories_were_picked(dataset, variable):
    link = linked(dataset(), distinctive={variable: 8})
    assert "p_value" not in link.summary and note(link, "exaggerates")


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"variables": ["word", "author"]},
        {"method": "taxicab"},
        {"method": "nsca"},
        {"method": "nsca", "variables": ["word", "author"]},
        {"beta": 0.5},
        {"subset": {"word": ["ship", "cow", "king"]}},
        {"left_out": {"word": ["cow"]}, "supplementary": {"word": ["king"]}},
        {"merged": {"word": {"royal": ["king", "queen"]}}, "top": {"word": 8}},
    ],
)
def test_every_two_way_method_resamples_the_documents(settings):
    analysis = study(speeches(), pooled_by="author", regions=True, axes_test=True, **settings)
    reading = said(analysis)
    assert "by resampling the 30 documents" in reading["Evidence"]
    assert "from resampling the documents" in reading["Sampling error"]
    assert analysis.summary["axes_above_noise"] == 1
    cells = next(x for x in analysis.presentation.claims if isinstance(x, StrongestCells))
    assert {*cells.named[0].split(" × ")} == {"a", "ship"}
    assert not {"chi_square", "df"} & {*analysis.summary}


@pytest.mark.parametrize("setting", ["left_out", "supplementary"])
def test_a_group_that_is_not_active_takes_its_documents_with_it(setting):
    analysis = study(speeches(), pooled_by="author", **{setting: {"author": ["a"]}})
    assert "no more than chance could give" in said(analysis)["Evidence"]
    assert said(analysis)["Evidence"].endswith(
        "20 documents). With so few documents to a group, only a large difference could show."
    )


@pytest.mark.parametrize("method", ["ca", "nsca"])
@pytest.mark.parametrize("variables", [["word", "group"], ["group", "word"]])
def test_the_size_of_the_effect_is_the_methods_own(method, variables):
    summary = study(drawn(), method=method, variables=variables).summary
    assert summary["effect"] == pytest.approx(summary["tau" if method == "nsca" else "inertia"])


def test_the_effect_that_chance_gives_is_that_of_noise():
    each = [study(drawn(effects=0, seed=k)).summary for k in range(12)]
    ratio = np.mean([x["chance_effect"] for x in each]) / np.mean([x["effect"] for x in each])
    assert 0.75 < ratio < 1.25


def test_counts_of_identical_lines_are_that_many_respondents():
    codes, weights = np.array([[0, 1, 2] * 4, [0, 1] * 6], np.int8), np.full(12, 5.0)
    cases = Cases(("g", "h"), (tuple("abc"), tuple("xy")), codes, weights, texts=(texts(12, 8),))
    for cells, count in (("counts", 60), ("weighted", 12)):
        analysis = study(Dataset(cases, cells, ("g", "h")), text="why", pooled_by="g")
        assert f"resampling the {count} respondents" in said(analysis)["Evidence"]


def test_a_group_with_too_few_documents_gets_no_region():
    dataset = Corpus((30, 30, 2)).draw(np.random.default_rng(0), 2)[0]
    analysis = study(dataset, regions=True)
    regions = analysis.findings.fact(MapRegions).by_map["map"]
    assert regions.row_reliable.tolist() == [True, True, False]
    assert "too few documents for a region around “g2”" in said(analysis)["Sampling error"]
    assert [x.outlines is not None for x in analysis.maps[0].sets] == [True, False]


def test_a_clustered_sample_says_so():
    evidence = said(study(drawn("600 answers in 20 clusters")))["Evidence"]
    assert "documents in their clusters" in evidence


@pytest.mark.parametrize(
    ("groups", "reason"),
    [
        (list(range(6)), "no group has two documents, so nothing shows"),
        ([0, 0, 0, 1, 1, 1], "6 documents are too few"),
    ],
)
def test_too_few_documents_get_no_test(groups, reason):
    analysis = study(in_groups(np.random.default_rng(0).poisson(9, (6, 8)), groups), regions=True)
    assert reason in note(analysis, "No tests").text and "p_value" not in analysis.summary


def test_a_link_has_no_members_to_resample():
    withheld = note(linked(speeches(), pooled_by="author"), "no confidence regions or other tests")
    assert "documents behind the groups are not here" in withheld.text and not withheld.offers


def test_the_table_marks_the_cells_that_pass():
    analysis = study(speeches(), pooled_by="author")
    scheduler = Postponing()
    table = analysis.method.user_table(
        analysis.fit, analysis.findings, analysis.settings, scheduler
    )
    marks = table.tests(*map(np.arange, table.table.shape))
    assert marks[0, table.table.columns.index("ship")] and marks.mean() < 0.5


def test_cells_wait_for_the_job_that_tests_them():
    scheduler, dataset = Postponing("Testing against chance"), drawn()
    assert "not yet tested" in said(study(dataset, scheduler))["Strongest cells"]
    scheduler.labels = ()
    analysis = study(dataset, scheduler)
    assert said(analysis)["Strongest cells"].startswith("Relatively")
    found = analysis.findings.fact(Evidence).found
    assert result_codec.decode(result_codec.encode(found)).verdict.p_value == found.verdict.p_value


def test_a_table_that_was_read_during_the_test_gains_its_p_values():
    scheduler, dataset = Postponing("Testing against chance"), drawn()
    assert "p" not in study(dataset, scheduler).tables["strongest_cells"].columns
    scheduler.labels = ()
    assert "p" in study(dataset, scheduler).tables["strongest_cells"].columns


def test_sites_pooled_by_a_fact_are_judged_as_vegan_judges_them():
    # anova(cca(dune ~ x), permutations = 9999) in vegan 2.7-5 gives 0.0014 and 0.22.
    managed, used = (study(dune(), pooled_by=x) for x in ("Management", "Use"))
    assert managed.summary["p_value"] == pytest.approx(0.0014, abs=0.005)
    assert used.summary["p_value"] == pytest.approx(0.22, abs=0.1)
    assert "by resampling the 20 sites" in said(managed)["Evidence"]


def test_canonical_ca_explains_no_groups_that_differ_only_as_their_members_do():
    scene = next(x for x in scenes.SCENES if "canonical" in x.title)
    for seed in range(6):
        dataset, settings = scene.draw(np.random.default_rng(seed), False)
        of_members = study(dataset).summary["p_value"]
        assert study(dataset, **settings).summary["p_value"] >= of_members - 0.05


def single_texts(counts, **settings):
    return study(Dataset(documents_table(counts), "counts", of_words=True), **settings)


@pytest.mark.parametrize("slope", [0, 0.9])
@pytest.mark.parametrize("settings", [{}, {"independent_counts": True}, {"method": "nsca"}])
def test_single_texts_are_never_tested_as_separate_cases(slope, settings):
    counts = bursty_words(np.random.default_rng(1), slope)
    analysis = single_texts(counts, regions=True, axes_test=True, **settings)
    assert (analysis.summary["p_value"] <= 0.05) == bool(slope)
    assert "allowing for the bursts" in said(analysis)["Evidence"]
    everything = " ".join([*said(analysis).values(), *(x.text for x in analysis.notes)])
    assert not any(x in everything for x in ("separate case", "χ²", "expected counts", "Cohen"))
    assert "p" not in analysis.tables["strongest_cells"].columns
    assert not analysis.findings.fact(MapRegions) and "axes_test" not in analysis.tables


def test_a_few_single_texts_get_no_test():
    analysis = single_texts(bursty_words(np.random.default_rng(1), 0)[:5])
    assert "too small to tell a pattern" in note(analysis, "No tests").text


def test_short_answers_of_unrelated_words_seldom_pass_and_two_topics_do():
    scene = next(x for x in scenes.SCENES if "60 short" in x.title)
    assert sum(any(x.is_made for x in scene.claims(k, has_effect=False)) for k in range(20)) <= 2
    many = next(x for x in scenes.SCENES if "1,000 short" in x.title)
    assert any(x.is_made for x in many.claims(0, has_effect=True))
