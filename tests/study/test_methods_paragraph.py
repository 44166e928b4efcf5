"""The methods paragraph says what was done, with the figures that the code really used."""

import re
import tomllib
from dataclasses import replace

import numpy as np
import pytest

from ca_core import InputError, Table
from ca_core.chance import clumping
from ca_core.data.dataset import Dataset
from ca_core.inference import constraints
from ca_core.inference.sample import Sample
from ca_core.multiple import regions as survey_regions
from ca_core.three_way import tucker
from ca_io import example
from ca_io.examples import EXAMPLES
from ca_io.notes import Note, NoteKind
from ca_study import analyse
from ca_study.compute.scheduler import Scheduler
from ca_study.findings.base import Findings
from ca_study.findings.prose import SEED
from ca_study.findings.verdict import Evidence
from ca_study.methods import METHODS
from ca_study.methods.references import NAMED_AFTER, WORKS
from ca_study.methods_paragraph import methods_paragraph
from ca_study.run import run
from layouts.exports.report import report
from tests.study.paragraphs import analysed, study_of, text_of
from tests.support import ROOT

FULL = {
    "weight": "size",
    "sampling_cluster": "town",
    "filters": {"sugar": ["sugar"]},
    "supplementary": {"How": ["other"]},
    "supplementary_variables": ["pub", "age"],
    "regions": True,
    "segments": 3,
}
RANDOM = {
    "survey": ("tea", FULL),
    "weighted": ("crossed", {"weight": "size", "regions": True, "axes_test": True}),
    "design": ("crossed", {"sampling_cluster": "town", "regions": True}),
    "pooled": ("open", {"regions": True}),
    "clumps": ("meadows", {"method": "ca", "arrows": ["pH"]}),
    "canonical": ("meadows", {}),
    "heuristic": ("brands", {"search": "criss-cross"}),
    "tucker": ("students", {"method": "ca3"}),
}
STUDIES = {key: (key, {}) for key in EXAMPLES} | RANDOM | {"nsca": ("brands", {"method": "nsca"})}
STUDIES["detrended"] = ("meadows", {"method": "dca", "arrows": ["pH"]})


def stated(text, things):
    return int(re.search(rf"([\d,]+) {things}", text)[1].replace(",", ""))


def afresh(key, **settings):
    study = study_of(key, **settings)
    return " ".join(methods_paragraph(study, run(study.dataset, study.settings, Scheduler())).text)


def spy(monkeypatch, owner, name):
    """The arguments of every call."""
    calls, real = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *x, **k: calls.append(x) or real(*x, **k))
    return calls


def test_these_studies_cover_every_method():
    assert {study_of(key, **own).settings.method for key, own in STUDIES.values()} == {*METHODS}


@pytest.mark.parametrize("name", STUDIES)
def test_the_citations_and_the_list_match_and_the_prose_is_clean(name):
    key, own = STUDIES[name]
    study = study_of(key, **own)
    methods = methods_paragraph(study, analysed(study))
    text = " ".join(methods.text)
    cited = set(re.findall(r"(?<=[(;]) ?([^();]+, (?:\d{4}|n\.d\.))(?=[;)])", text))
    assert cited == {work.cited for work in methods.references} != set()
    entries = [work.text.casefold() for work in methods.references]
    assert entries == sorted(entries)
    assert all(x[0].isupper() and x.endswith(".") for x in methods.text)
    assert not re.search(r"[\x00-\x1f{}\[_]|  | [,.]|None|\bnan\b", text)


@pytest.mark.parametrize("work", WORKS, ids=lambda work: work.cited)
def test_a_citation_has_its_entrys_first_author_and_year(work):
    authors, year = work.cited.split(", ")
    assert work.text.startswith(re.split(" &| et al", authors)[0]) and f"({year})." in work.text
    assert work.entry.count("*") % 2 == 0
    assert "".join(run.text for run in work.runs) == work.text


def test_a_survey_is_described_in_full():
    study = study_of("tea", **FULL)
    sweet = int(study.dataset.data.chose("sugar", ["sugar"]).sum())
    text = text_of(study)
    for part in (
        f"comprised {sweet} respondents, described by 5 active questions",
        "(Tea, How, how, where and price), with 18 active categories.",
        "drawn in 30 clusters, identified by town.",
        "weighted by size, taken as a sampling weight.",
        f"restricted to the {sweet} of 300 cases where sugar is “sugar”.",
        "“other” (How) was treated as passive.",
        "Specific multiple correspondence analysis (Le Roux & Rouanet, 2010)",
        "allowing for the weights and clusters",
        "3 segments by Ward's method (Ward, 1963)",
    ):
        assert part in text


def test_nothing_is_claimed_that_was_not_done():
    text = text_of(study_of("hair_eye", method="taxicab", beta=0.5, constant=1, segments=3))
    assert not re.search("weight|β|constant|cluster|bootstrap|seed|supplementary|exclu|Holm", text)
    untested = text_of(study_of("glass", regions=True, axes_test=True))
    assert "No overall significance test was made" in untested
    assert not re.search("tested|regions|significance level", untested)
    unused = {"merged": {"sugar": {"any": ["sugar", "No.sugar"]}}}
    assert text_of(study_of("tea", **unused)) == text_of(study_of("tea"))


def test_the_share_of_missing_answers_is_of_all_answers_to_the_active_questions():
    assert f"Missing answers ({6 / (300 * 5):.1%} of all)" in text_of(study_of("tea"))
    assert "were excluded (6 of 300 cases)" in text_of(study_of("tea", unanswered="drop"))


@pytest.mark.parametrize("name", RANDOM)
def test_the_stated_seed_is_the_only_one_that_is_used(name, monkeypatch):
    seeds = spy(monkeypatch, np.random, "default_rng")
    key, own = RANDOM[name]
    study_of(key)  # whose data are drawn too
    seeds.clear()
    said = re.findall(r"seed (\d+)", afresh(key, **own))
    assert {*seeds} == {(int(x),) for x in said} == {(SEED,)}


def test_the_stated_samples_of_a_table_are_those_that_are_drawn(monkeypatch):
    flips, resamples = spy(monkeypatch, Sample, "flipped"), spy(monkeypatch, Sample, "resampled")
    text = afresh("crossed", weight="size")
    assert stated(text, "random sign changes") == sum(x[1] for x in flips)
    main = sum(x[1] for x in flips)
    flips.clear()
    text = afresh("crossed", weight="size", axes_test=True)
    assert stated(text, "random tables without") == sum(x[1] for x in flips) - main
    text = afresh("hair_eye", regions=True)
    assert stated(text, "multinomial bootstrap") == sum(x[1] for x in resamples)


def test_the_stated_samples_of_a_survey_are_those_that_are_drawn(monkeypatch):
    refits = spy(monkeypatch, survey_regions, "_refitted")
    text = afresh("tea", regions=True)
    assert stated(text, "bootstrap samples") == len(refits)
    # These answers are so closely related that no simulated survey comes near them.
    p_value = analysed(study_of("tea")).summary["p_value"]
    assert p_value == 1 / (1 + stated(text, "simulated surveys"))


def test_the_stated_permutations_and_starts_are_those_that_are_made(monkeypatch):
    shufflers = spy(monkeypatch, constraints, "_Shuffler")
    counts = re.findall(r"([\d,]+) permutations", afresh("meadows"))
    assert counts == [f"{x[1]:,}" for x in shufflers]
    fits = spy(monkeypatch, tucker, "_best_start")
    assert {stated(afresh("students"), "starts")} == {x[1] for x in fits}
    ranked = spy(monkeypatch, clumping, "by_simulation")
    most = stated(afresh("hair_eye", axes_test=True), "permutations")
    assert most >= max(len(x[1]) for x in ranked)
    assert most == clumping.SHUFFLES


def test_a_fit_that_did_not_converge_says_so():
    study = study_of("students")
    analysis = analysed(study)
    assert "the fit converged" in text_of(study)
    fit = replace(analysis.fit, result=replace(analysis.result, converged=False))
    assert "did not converge" in methods_paragraph(study, replace(analysis, fit=fit)).text[1]
    assert "heuristic" in text_of(study_of("brands", search="criss-cross"))
    assert "proven optimum" in text_of(study_of("brands"))


def test_a_test_that_is_still_running_is_not_reported_as_made():
    study = study_of("hair_eye")
    analysis = analysed(study)
    waiting = replace(analysis.findings.fact(Evidence), test=None)
    claims = (replace(analysis.presentation.claims[0], evidence=waiting),)
    presentation = replace(analysis.presentation, claims=claims)
    early = replace(analysis, findings=Findings(facts=(waiting,)), presentation=presentation)
    text = methods_paragraph(study, early).text[2]
    assert "had not finished" in text and "was tested" not in text


@pytest.mark.parametrize("name", ["survey", "weighted", "design", "pooled"])
def test_a_link_says_no_more_than_it_knows(name):
    key, own = RANDOM[name]
    study = study_of(key, **own)
    whole, shared = text_of(study), text_of(study.without_cases())
    assert "shared copy" in shared and "shared copy" not in whole
    assert shared.split(". ")[0] == whole.split(". ")[0] or "weighted counts" in shared
    assert ("restricted to the" in shared) == ("restricted to the" in whole)
    assert ("weighted" in shared) == ("weighted" in whole)


def test_a_table_that_the_reader_crossed_is_not_called_a_shared_copy():
    study = study_of("hair_eye")
    crossed = Note("Crossed eye with hair.", kind=NoteKind.CROSSING)
    study = replace(study, dataset=replace(study.dataset, from_cases=True), notes=(crossed,))
    assert "shared copy" not in text_of(study)
    assert "shared copy" in text_of(replace(study, notes=(crossed._replace(kind=NoteKind.SHARED),)))


def test_a_class_is_placed_in_its_whole_sample_and_has_no_adjusted_shares():
    text = text_of(study_of("tea", within={"sugar": ["sugar"]}))
    assert "Class-specific analysis" in text and "one class of a sample of 300" in text
    assert not re.search("excluded|adjusted inertia", text)


def test_display_names_are_used_and_stay_text_in_the_report():
    names = {"hair": "<b>Hair</b>", "hair: red": "ginger"}
    study = study_of("hair_eye", names=names, supplementary={"hair": ["red"]})
    assert "Of the categories of <b>Hair</b>, “ginger” was treated" in text_of(study)
    page = report(study, analysed(study)).decode()
    assert "categories of &lt;b&gt;Hair&lt;/b&gt;, “ginger”" in page
    assert "<i>Correspondence analysis in practice</i>" in page


def test_python_gives_it_with_its_references():
    results = analyse(example("hair_eye"), beta=0.5, clusters="rows")
    text = results.methods_paragraph()
    assert "β = 0.5" in text and NAMED_AFTER["Ward's method"].text in text
    with pytest.raises(InputError, match="Call analyse again"):
        replace(results).methods_paragraph()


def test_the_citation_file_names_this_release():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


@pytest.mark.parametrize(
    ("variables", "ways"),
    [
        (["ID", "column"], " with ID as its rows"),
        (["row", "ware"], " with ware as its columns"),
        (["ID", "ware"], " of ID by ware"),
        (["row", "column"], ""),
    ],
)
def test_a_way_without_a_name_is_not_named(variables, ways):
    table = Table([[30, 10], [12, 40]], [["1", "2"], ["grey", "red"]], variables)
    study = replace(study_of("hair_eye", names={}), dataset=Dataset.of(table))
    assert f"the 2 × 2 table{ways} (n = 92)." in text_of(study)
