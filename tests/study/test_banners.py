"""One question against several breakdowns of the same people."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import chi2_contingency

from benchmarks.calibration.claims import banners
from benchmarks.calibration.claims.scene import false_claims
from ca_core import InputError
from ca_io.options import ReadOptions
from ca_study import analyse
from ca_study.findings.breakdowns import BannerEvidence, BreakdownsDiffer
from ca_study.findings.regions import MapRegions
from ca_study.intake.loading import File, load
from ca_study.profiles.profile import profile_of
from ca_study.run import run
from ca_study.settings import validate
from ca_study.sharing.shared_study import shared_study
from ca_study.storage import study_file
from layouts.figures.series import all_series
from layouts.figures.style import INK
from layouts.figures.trait_styles import styles_of
from layouts.panels.user_table import TAB

# Gender makes no difference, and 200 of the 1,000 gave no age.
COUNTS = """,,Gender,,Age,,
,Total,Men,Women,Young,Middle,Old
Base,1000,400,600,200,300,300
Acme,300,122,178,100,90,50
Bolt,250,98,152,40,90,70
Crest,350,141,209,40,90,150
Dyno,100,39,61,20,30,30
"""
CELLS = np.array([line.split(",")[2:] for line in COUNTS.splitlines()[3:]], float)
BASES = CELLS.sum(axis=0)


def study_of(*texts, **settings):
    names = ("Gender.csv", "Age.csv")
    files = [File(x, text.encode(), ReadOptions()) for x, text in zip(names, texts, strict=False)]
    return replace(load(files).study, settings=validate(settings))


def analysed(*texts, **settings):
    study = study_of(*texts, **settings)
    return run(study.dataset, study.settings)


def p_values(analysis):
    return {x.name: x.p_value for x in analysis.findings.fact(BannerEvidence).tests}


def in_percent():
    shares = np.column_stack([CELLS[:, :2].sum(axis=1) / 1000, CELLS / BASES])
    names = ("Acme", "Bolt", "Crest", "Dyno")
    body = [",".join([x, *map("{:.2%}".format, y)]) for x, y in zip(names, shares, strict=True)]
    return "\n".join(COUNTS.splitlines()[:3] + body)


def with_columns(*kept):
    lines = [x.split(",") for x in COUNTS.splitlines()[1:]]
    return "\n".join(",".join(line[k] for k in (0, *kept)) for line in lines)


def test_each_breakdown_has_the_chi_square_of_its_own_table():
    analysis = analysed(COUNTS)
    expected = [chi2_contingency(x).pvalue for x in (CELLS[:, :2], CELLS[:, 2:])]
    assert list(p_values(analysis).values()) == pytest.approx(expected, rel=1e-6, abs=0)
    assert analysis.summary["p_value"] == pytest.approx(2 * expected[1], rel=1e-6, abs=0)
    assert analysis.presentation.title == "Answers differ by Age: Acme and Young go together"
    said = analysis.presentation.headline[0].text
    assert "50% of “Young”, against 30% overall" in said and "No difference by Gender" in said
    assert "breakdowns" in analysis.presentation.tables


@pytest.mark.parametrize("method", ["ca", "nsca", "taxicab"])
@pytest.mark.parametrize("text", [COUNTS, in_percent()])
def test_breakdowns_weigh_alike_and_groups_by_their_bases(method, text):
    analysis = analysed(text, method=method)
    masses = analysis.fit.result.column_masses
    assert masses == pytest.approx([0.2, 0.3, 0.125, 0.1875, 0.1875], abs=1e-3)
    assert analysis.method.sample_size(analysis).startswith("n = 1,000;")
    assert analysis.summary["n"] == 1000
    assert analysis.findings.fact(BreakdownsDiffer).named == ("Age",)


def test_the_table_the_cards_and_the_deck_show_the_users_numbers():
    analysis = analysed(COUNTS)
    assert analysis.user_table.table.counts.tolist() == CELLS.tolist()
    assert analysis.method.drawn_table(analysis.fit.prepared).counts.tolist() == CELLS.tolist()
    assert analysis.presentation.tables["counts"].data.tolist() == CELLS.tolist()
    (acme,) = analysis.maps[0].find(["row: Acme"])
    card = repr(profile_of(acme))
    assert "300 respondents" in card and "50%" in card


@pytest.mark.parametrize("variables", [["row", "column"], ["column", "row"]])
def test_the_tables_totals_count_nobody_twice(variables):
    table = analysed(COUNTS, variables=variables).user_table
    figures = table.block(*map(np.arange, table.table.shape)).figures("cells")
    totals = figures[:, -1] if variables[0] == "row" else figures[-1]
    assert totals.tolist() == [300, 250, 350, 100, 1000]


def test_a_groups_characteristic_answers_have_the_users_counts():
    young = analysed(COUNTS).maps[0].active(1).keys[2]
    listed = analysed(COUNTS, selected=[young]).tables["characteristic"].to_frame()
    assert listed[["category", "count"]].to_numpy().tolist() == [["Acme", 100]]


def test_the_table_gives_several_answers_as_shares_of_the_base():
    table = analysed(COUNTS + "Echo,600,240,360,120,180,180\n").user_table
    assert table.block(np.array([4]), np.arange(5)).figures("columns")[0] == pytest.approx(0.6)


def test_weighted_counts_are_tested_on_the_people_who_were_asked():
    text = COUNTS.replace("Base,", "Unweighted base,250,100,150,50,75,75\nWeighted base,")
    analysis = analysed(text)
    assert p_values(analysis)["Age"] == pytest.approx(chi2_contingency(CELLS[:, 2:] / 4).pvalue)
    assert analysis.method.sample_size(analysis).startswith("n = 250, weighted")


def test_a_base_that_is_not_known_is_no_sign_of_weights():
    dataset = study_of(COUNTS.replace("400,600,200", "400,600,NA")).dataset
    assert np.isnan(dataset.banner.bases[2])
    assert not dataset.banner.is_weighted and dataset.cells != "weighted"


def test_a_weighted_base_alone_needs_an_effective_n():
    text = COUNTS.replace("Base,", "Weighted base,")
    assert "p_value" not in analysed(text).summary
    found = p_values(analysed(text, effective_n=250))["Age"]
    assert found == pytest.approx(chi2_contingency(CELLS[:, 2:] / 4).pvalue)


def test_several_answers_are_tested_one_by_one():
    analysis = analysed(COUNTS + "Echo,600,240,360,120,180,180\n")
    each = [chi2_contingency([x, BASES[2:] - x]).pvalue for x in CELLS[:, 2:]]
    assert p_values(analysis)["Age"] == pytest.approx(5 * min(each), rel=1e-6, abs=0)
    with pytest.raises(InputError, match="would count twice"):
        analysed(COUNTS + "Echo,600,240,360,120,180,180\n", merged={"row": {"x": ["Acme", "Echo"]}})


def test_groups_that_overlap_are_mapped_but_not_tested():
    lines = COUNTS.splitlines()
    more = [
        ",Brands owned,",
        ",Own A,Own B",
        ",700,600",
        ",200,190",
        ",180,150",
        ",250,200",
        ",70,60",
    ]
    analysis = analysed("\n".join(a + b for a, b in zip(lines, more, strict=True)))
    assert list(p_values(analysis)) == ["Gender", "Age"] and analysis.table.shape == (4, 7)
    assert any("groups overlap" in x.text for x in analysis.notes)


def test_leaving_out_a_breakdown_gives_the_others_own_map():
    alone = analysed(COUNTS, left_out={"column": ["Men", "Women"]})
    plain = analysed(with_columns(4, 5, 6))
    assert alone.fit.result.eigenvalues == pytest.approx(plain.fit.result.eigenvalues)
    for name in ("n", "p_value"):
        assert alone.summary[name] == pytest.approx(plain.summary[name], rel=1e-6, abs=0)


def test_leaving_out_a_group_keeps_the_weights_equal():
    analysis = analysed(COUNTS, left_out={"column": ["Old"]})
    assert analysis.fit.result.column_masses == pytest.approx([0.2, 0.3, 0.2, 0.3])
    assert p_values(analysis)["Age"] == pytest.approx(chi2_contingency(CELLS[:, 2:4]).pvalue)


@pytest.mark.parametrize(("text", "acme"), [(COUNTS, 190), (in_percent(), 38)])
def test_groups_merge_only_within_their_breakdown(text, acme):
    analysis = analysed(text, merged={"column": {"Not old": ["Young", "Middle"]}})
    assert analysis.user_table.table.counts[0, 2] == pytest.approx(acme)
    assert analysis.dataset.banner.asked.tolist() == [400, 600, 500, 300]
    with pytest.raises(InputError, match="groups of Gender and Age"):
        analysed(text, merged={"column": {"x": ["Men", "Old"]}})


def test_turning_the_table_changes_nothing():
    turned, plain = analysed(COUNTS, variables=["column", "row"], regions=True), analysed(COUNTS)
    assert p_values(turned) == pytest.approx(p_values(plain))
    assert "50% of “Young”" in turned.presentation.headline[0].text


@pytest.mark.parametrize("is_turned", [False, True])
def test_tables_that_share_only_one_side_are_the_same_banner(is_turned):
    texts = [with_columns(2, 3), with_columns(4, 5, 6)]
    if is_turned:
        grids = [[line.split(",") for line in x.splitlines()] for x in texts]
        texts = ["\n".join(map(",".join, zip(*x, strict=True))) for x in grids]
    joined, whole = analysed(*texts), analysed(COUNTS)
    assert joined.fit.result.eigenvalues == pytest.approx(whole.fit.result.eigenvalues)
    assert p_values(joined) == pytest.approx(p_values(whole))


def test_a_label_that_two_breakdowns_have_is_told_apart():
    texts = (
        with_columns(2, 3).replace("Women", "Other"),
        with_columns(4, 5, 6).replace("Old", "Other"),
    )
    assert {"Gender / Other", "Age / Other"} < {*study_of(*texts).table.columns}


def test_canonical_ca_gets_no_test_that_counts_people_twice():
    summary = analysed(COUNTS, method="cca").summary
    assert summary["n"] == 1000 and "p_value" not in summary


def test_waves_of_banners_get_no_test_that_counts_people_twice():
    study = study_of(
        COUNTS, COUNTS.replace("100,90,50", "90,90,60").replace("40,90,70", "50,90,60")
    )
    assert "p_value" not in analyse(study.dataset, method="matched").summary


@pytest.mark.parametrize("numbered", [(), ("column",)])
def test_a_link_keeps_the_tests_and_drops_what_is_left_out(numbered):
    study = study_of(COUNTS, left_out={"column": ["Middle"]})
    stored = study_file.encode(shared_study(study, numbered=numbered))
    opened = study_file.decode(stored)
    assert b"Middle" not in stored and (b"Young" in stored) != bool(numbered)
    assert p_values(run(opened.dataset, opened.settings)) == pytest.approx(
        p_values(run(study.dataset, study.settings))
    )


def test_a_stored_banner_that_lacks_a_group_is_refused():
    stored = json.loads(study_file.encode(study_of(COUNTS)))
    stored["banner"]["labels"][0] = "Nobody"
    with pytest.raises(InputError, match="Men is in none"):
        study_file.decode(json.dumps(stored).encode())


def test_a_groups_region_shrinks_with_its_own_base():
    def areas(young):
        bases = f"Unweighted base,1000,400,600,{young},300,300\nWeighted base,"
        analysis = analysed(COUNTS.replace("Base,", bases), regions=True)
        found = analysis.findings.fact(MapRegions).by_map["map"]
        return np.trace(found.column_covariances, axis1=1, axis2=2)

    ratios = areas(50) / areas(200)
    assert 2.5 < ratios[2] < 5 and ratios[4] < 1.6


def test_related_breakdowns_seldom_make_a_false_claim():
    assert false_claims(banners.SCENES[0], range(40))[BreakdownsDiffer] <= 5


def test_the_deck_of_weighted_counts_has_letters_and_bases():
    text = COUNTS.replace("Base,", "Unweighted base,500,200,300,100,150,150\nWeighted base,")
    analysis = analysed(text)
    (table,) = analysis.method.data_tables(analysis)
    assert table.data[0].tolist() == ["31%", "30%", "50% D E", "30% E", "17%"]
    assert table.data[-1].tolist() == ["200", "300", "100", "150", "150"]


@pytest.mark.parametrize(
    ("letters", "is_dropped"), [("ABCDE", True), ("bcdef", True), ("ABABC", True), ("MFYMO", False)]
)
def test_the_files_own_letters_are_no_part_of_a_groups_name(letters, is_dropped):
    groups = ["Men", "Women", "Young", "Middle", "Old"]
    headings = [f"{x} ({letter})" for x, letter in zip(groups, letters, strict=True)]
    analysis = analysed(COUNTS.replace(",".join(groups), ",".join(headings)))
    assert list(analysis.table.columns) == headings
    young = "Young" if is_dropped else headings[2]
    assert analysis.tables["letters"].columns[2] == f"{young} (C)"
    assert analysis.presentation.title.endswith(f"Acme and {young} go together")


def test_the_sets_are_answers_and_groups_and_the_answers_are_dark():
    analysis = analysed(COUNTS.replace("Young", "<35"), colour_by="Breakdown")
    sets, settings = analysis.maps[0].sets, analysis.settings
    pairs = [(x, np.arange(len(x.labels))) for x in sets]
    answers, groups = (x for x in all_series(pairs, settings, styles_of(sets, settings)) if x.entry)
    assert (answers.name, answers.colour, groups.name) == ("Answers", INK, "Groups")
    said = " ".join(x.text for x in (*analysis.presentation.in_short, *analysis.reading))
    assert "In the group <35, Acme" in said and "“<35” (group)" in said
    assert "column <35" not in said and "(column)" not in said


def test_proportions_are_shown_as_percentages():
    text = ",A,B,C\nAcme,0.55,0.35,0.6\nBolt,0.2,0.4,0.3\nCrest,0.36,0.34,0.2\n"
    analysis = analysed(text)
    assert '"55%"' in repr(TAB.build(analysis))
    (slide,) = analysis.method.data_tables(analysis)
    assert slide.formats[0].show(slide.data[0, 0]) == "55%"
    assert analysis.tables["counts"].data[0, 0] == 0.55


def test_percentages_under_one_are_not_taken_for_proportions():
    study = study_of(",A,B,C\nAcme,0.5%,0.3%,0.6%\nBolt,0.2%,0.4%,0.3%\nCrest,0.3%,0.3%,0.2%\n")
    opened = study_file.decode(study_file.encode(shared_study(study)))
    for analysis in (run(x.dataset, x.settings) for x in (study, opened)):
        assert '"0.5"' in repr(TAB.build(analysis))
        (slide,) = analysis.method.data_tables(analysis)
        assert slide.formats[0].show(slide.data[0, 0]) == "0.5000"
