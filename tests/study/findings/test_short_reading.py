"""The title, the short reading and the sentence for a report, on tables whose truth is known."""

import re

import numpy as np
import pytest
from scipy.stats import chi2_contingency

from ca_core import Table
from ca_io.examples import EXAMPLES, example_dataset
from ca_study.findings.wording import journal_p, rough_percent
from ca_study.maps.map import PointSet
from ca_study.maps.visible_ends import visible_end
from ca_study.messages import Part
from ca_study.names.titles import LONGEST_TITLE
from ca_study.report_sentence import report_sentence
from tests.study.findings.built import Postponing, flows, named, study

# Only b with Q is raised: 90 of 170, against 170 of 430.
PLANTED = np.array([[40, 40, 50], [40, 90, 40], [50, 40, 40]])
NOISE = np.array([[41, 38, 42], [39, 44, 37], [40, 37, 43]])
JARGON = re.compile(r"χ|\bdf\b|\bp [<=≤]|τ|inertia|profile|plane|seeded|origin|\x02")


def short(analysis):
    return {x.heading: x.text for x in analysis.short_reading}


def on_example(name, scheduler=None, **settings):
    return study(example_dataset(name), scheduler, **EXAMPLES[name].settings | settings)


def test_a_planted_cell_is_the_title_and_its_numbers_are_the_finding():
    analysis = study(named(PLANTED))
    assert analysis.maps[0].title == "b (shop) and Q (good) go together"
    assert short(analysis)["The finding"].startswith(
        "Of the 170 counted for b (shop), Q (good) makes up 53% (90), against 40% overall."
    )
    assert [x.part for x in analysis.short_reading] == [
        *(Part.FINDING, Part.HOW_SURE),
        *[Part.DIRECTION] * 2,
    ]


def test_noise_is_called_noise_and_nothing_is_named():
    analysis = study(named(NOISE))
    assert analysis.maps[0].title == "No link between shop and good stands out from chance"
    assert analysis.maps[0].guide.endswith("may show only noise.")
    assert not any(piece.is_label for x in analysis.presentation.in_short for piece in x.pieces)
    assert f"about {chi2_contingency(NOISE).pvalue:.0%} of samples" in short(analysis)["How sure"]
    assert "was not significant" in report_sentence(analysis)


def test_without_a_test_the_title_is_about_this_table():
    analysis = study(named(PLANTED + 0.5))
    assert analysis.maps[0].title == "In this table, b (shop) and Q (good) go together"
    assert short(analysis)["How sure"].startswith("There is no test against chance, as the cells")
    assert "No significance test was made" in report_sentence(analysis)


def test_a_pair_that_is_less_sure_than_the_whole_link_is_told_apart_from_it():
    analysis = on_example("brands_subset")
    cell = analysis.tables["strongest_cells"].to_frame()["p"]["I × essential"]
    assert analysis.summary["p_value"] < 1e-4 < 1 / 200 < cell <= 1 / 100
    how_sure, sentence = short(analysis)["How sure"], report_sentence(analysis)
    assert how_sure.startswith("Very sure overall")
    assert "once in 10,000 samples. Fairly sure of this pair: once in 100." in how_sure
    assert f"this pair was significant too ({journal_p(cell)}, corrected" in sentence
    assert "pair" not in short(on_example("hair_eye"))["How sure"]


def test_titles_name_a_pair_in_noise_no_more_often_than_the_level():
    rng, shares = np.random.default_rng(0), np.outer([0.5, 0.3, 0.15, 0.05], [0.6, 0.3, 0.1])
    tables = (rng.multinomial(400, shares.ravel()).reshape(4, 3) for _ in range(60))
    titles = [study(named(counts)).presentation.title for counts in tables]
    assert sum(not title.startswith("No link") for title in titles) <= 6


@pytest.mark.parametrize(
    ("name", "test"),
    [
        ("hair_eye", "Testing against chance"),
        ("election", "Testing against chance"),
        ("meadows", "Shuffling the predictors"),
        ("referenda", "Testing against chance"),
        ("mobility", "Testing against chance"),
        ("students", "Testing each term"),
    ],
)
def test_nothing_is_claimed_while_a_test_runs(name, test):
    analysis = on_example(name, Postponing(test))
    assert analysis.presentation.title == analysis.method.question
    assert not report_sentence(analysis)
    assert on_example(name).presentation.title not in [chart.title for chart in analysis.maps]


def test_a_link_that_the_sum_hides_is_never_first_denied():
    table = named(np.dstack([[[60, 20], [20, 61]], [[20, 60], [60, 20]]]))
    waiting = study(table, Postponing("Testing within the levels"))
    assert waiting.maps[0].title == "Map of shop and good"
    assert study(table).maps[0].title == "Adding up over wave hides a link between shop and good"


def test_a_reversed_link_is_the_title_and_not_the_pair_that_seems_to_go_together():
    # Within each wave a has less of P than b does, and in the sum it has more.
    table = named(np.dstack([[[640, 160], [190, 10]], [[10, 190], [160, 640]]]))
    assert "reverses once wave is allowed for" in study(table).maps[0].title


def test_each_method_names_what_was_planted():
    even = np.full((4, 4), 60)
    raised = even.copy()
    raised[1, 2] = 160
    pair = named(np.dstack([even, raised]))
    found = [
        study(flows(raised), method="square"),
        study(pair, method="matched"),
        study(pair, method="waves", moving="rows"),
        study(named(raised), method="nsca"),
        study(named(np.dstack([raised, raised])), method="nsca3"),
        study(named(np.dstack([raised, raised])), method="ca3"),
    ]
    assert [x.presentation.title for x in found] == [
        "More go from “b” to “c” than the other way",
        "The share of “b” with “R” is higher in new than in old",
        "“R” rose for “b” between old and new",
        "Knowing good helps to predict shop",
        "Knowing good helps to predict shop; wave adds little here",
        "The strongest link is between shop and good",
    ]


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_example_reads_short_and_plain(name):
    analysis = on_example(name)
    title, text = analysis.presentation.title, " ".join(short(analysis).values())
    assert title != analysis.method.question and len(title) <= LONGEST_TITLE
    assert len(text.split()) <= 85 and not JARGON.search(f"{title} {text}")
    assert (analysis.maps[0].title == title) == (len(analysis.maps) == 1)
    for chart in (x for view in analysis.views.values() for x in view.maps):
        assert chart.guide and not JARGON.search(chart.guide)
    assert analysis.method.sample_size(analysis) in report_sentence(analysis)


def test_the_users_title_and_names_win():
    names = {"eye: blue": "blue eyes", "hair: blond": "blond hair"}
    ends = {"map": [{"text": "Fair", "side": "right"}]}
    analysis = on_example("hair_eye", names=names, axis_ends=ends)
    assert analysis.maps[0].title == "Blue eyes and blond hair go together"
    assert short(analysis)["Left to right (Fair)"].endswith("to blue eyes and blond hair.")
    assert on_example("hair_eye", titles={"map": "Mine"}).maps[0].title == "Mine"


def test_codes_come_with_their_variable_and_the_map_agrees():
    analysis = study(Table([[70, 20], [30, 60]], [["0", "1"]] * 2, ["smokes", "coughs"]))
    assert analysis.maps[0].title == "“Smokes: yes” and “coughs: yes” go together"
    assert [x.display_labels for x in analysis.maps[0].sets] == [("no", "yes")] * 2
    unnamed = study(Table(PLANTED, [["1", "2", "3"], ["pH", "Ca", "Mg"]]))
    assert unnamed.maps[0].title == "Row 2 and Ca go together"
    ages = study(Table(PLANTED, [["15-24", "25-44", "45-64"], ["pH", "Ca", "Mg"]]))
    assert ages.maps[0].title == "25-44 and Ca go together"


def test_long_labels_are_cut_at_a_word_and_the_finding_keeps_them_whole():
    rows = [f"{x} is a shop that offers good value for the money that I spend" for x in "ABC"]
    analysis = study(Table(PLANTED, [rows, ["Sprout", "Lantern", "Crumbs"]]))
    assert analysis.maps[0].title == "“B is a shop that offers good value…” and Lantern go together"
    assert rows[1] in short(analysis)["The finding"]


def test_a_long_question_is_cut_too_unless_two_would_then_read_alike():
    def title(other):
        asked = "Would you recommend our service to a friend or a colleague at work?"
        return study(Table([[70, 20], [30, 60]], [["no", "yes"]] * 2, [asked, other])).maps[0].title

    assert (
        title("member") == "“Would you recommend our service…: yes” and “member: yes” go together"
    )
    assert title("Would you recommend our service to a friend or a relative?") == (
        "There is a moderate link"
    )


def test_the_guide_follows_the_scaling_and_the_number_of_axes():
    guides = [on_example("hair_eye", scaling=x).maps[0].guide for x in ("sqrt", "principal")]
    assert guides[0] == (
        "Points in the same direction from the centre go together. "
        "This map shows 99% of the pattern."
    )
    assert "tend to go together" in guides[1]
    assert study(named(PLANTED[:2])).maps[0].guide.startswith("Points on the same side")


def test_the_sentence_for_a_report_has_the_usual_test():
    test = chi2_contingency(PLANTED)
    assert report_sentence(study(named(PLANTED))).startswith(
        "Correspondence analysis (β = 1; n = 430) was used to examine the association between shop "
        f"and good, which was significant overall (χ²(4) = {test.statistic:.1f}, p < .001"
    )


def test_the_copied_finding_quotes_every_label_once():
    sentence = report_sentence(study(Table(PLANTED, [["fair", "dark", "red"]] * 2)))
    assert "counted for row “dark”, column “dark” makes up 53% (90)" in sentence
    coded = study(Table([[70, 20], [30, 60]], [["0", "1"]] * 2, ["smokes", "coughs"]))
    assert "for “smokes: yes”, “coughs: yes” makes up" in report_sentence(coded)


def test_directions_say_a_variable_once_and_only_where_labels_leave_doubt():
    counts, shades = [[60, 25, 10], [25, 40, 25], [10, 25, 60]], ["fair", "red", "dark"]
    shared = study(Table(counts, [shades] * 2, ["eye", "hair"]), on_right="eye: dark")
    assert (
        short(shared)["Left to right"] == "From fair to dark (eye), and from fair to dark (hair)."
    )
    apart = study(named(counts), on_right="shop: c")
    assert short(apart)["Left to right"] == "From a and P to c and R."


def seen_at_the_right(undrawn=()):
    points = {
        "heavy but central": (0.3, 0.0, 100),
        "mostly upwards": (1.2, 2.0, 5),
        "slight": (3.0, 0.0, 0.001),
        "end": (1.0, 0.1, 4),
        "next": (0.8, -0.1, 4),
        "left": (-1.0, 0.0, 30),
    }
    values = np.array(list(points.values()))
    drawn = PointSet("shop", tuple(points), values[:, :2], masses=values[:, 2])
    return [x.label for x in visible_end([[drawn]], 0, 1, undrawn)]


def test_an_end_is_named_by_drawn_points_of_some_weight_that_lie_far_out_that_way():
    assert seen_at_the_right() == ["end", "next"]
    assert seen_at_the_right({("shop", "end")}) == ["mostly upwards", "next"]


def test_a_point_in_a_corner_is_named_if_it_lies_far_beyond_the_rest():
    def bottom(*sets):
        drawn = [[PointSet("x", tuple(x), np.array([*x.values()], float))] for x in sets]
        return [x.label for x in visible_end(drawn, 1, -1, ())]

    corner, in_line = {"corner": (2.5, -1.9)}, {"in line": (-0.7, -0.8)}
    assert bottom(corner | in_line) == ["corner", "in line"]
    assert bottom(corner | in_line, {"other": (0, -1)}) == ["corner", "other"]
    assert bottom(corner, {"other": (0, -1.8)}) == ["other"]
    assert bottom(corner | in_line | {"end": (0, -2)}) == ["end"]


@pytest.mark.parametrize("name", ["hair_eye", "election"])
def test_directions_name_no_hidden_point(name):
    def keys(analysis):
        return {x.key for said in analysis.view.directions for x in said.pieces if x.is_label}

    first = keys(on_example(name))
    after = keys(on_example(name, hidden=sorted(first)[:3]))
    assert after and not after & {*sorted(first)[:3]}


def test_a_surveys_title_has_the_two_ends_of_its_first_axis():
    analysis = on_example("election")
    at = {key: xy[0] for x in analysis.maps[0].sets for key, xy in zip(x.keys, x.xy, strict=True)}
    first, second = re.findall("“(.*?)”", analysis.presentation.title)
    assert " versus " in analysis.presentation.title and at[first] * at[second] < 0
    assert "(" not in short(analysis)["Left to right"]


def test_taxicab_headlines_its_split_and_not_an_outlying_cell():
    counts = np.kron([[60, 20], [20, 60]], np.ones((4, 2), int))
    counts[0, 0] += 150
    assert "a (shop) and P (good)" in study(named(counts)).presentation.title
    analysis = study(named(counts), method="taxicab")
    title = analysis.presentation.title
    assert title.startswith("In this table, the main split is")
    assert sorted(sorted(re.findall("[P-S]", x)) for x in title.split("versus")) == [
        *(["P", "Q"], ["R", "S"])
    ]
    # P and Q hold 630 of 790 in the first four rows, and R and S 480 of 640 in the others.
    figures = re.findall(r"(\d+)%", short(analysis)["The finding"])
    assert figures in (["80", "25"], ["75", "20"])
    assert not any("%" in x for chart in analysis.maps for x in chart.axis_titles)


def test_rounding_never_crosses_a_line():
    assert [journal_p(p) for p in (0.0004, 0.0321, 0.0503, 1.0)] == [
        *("p < .001", "p = .032", "p = .0503", "p > .999")
    ]
    assert journal_p(0.005, samples=199) == "p ≤ .005"
    assert [rough_percent(x) for x in (0.004, 0.5, 0.996)] == ["under 1%", "50%", "over 99%"]
