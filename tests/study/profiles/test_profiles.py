"""A point's bars against cross-tables that pandas makes of the same cases."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.sparse import csr_array

from ca_core import Table
from ca_core.data.dataset import Dataset
from ca_io.examples import EXAMPLES, example_dataset
from ca_io.options import ReadOptions
from ca_study.intake.loading import File, load
from ca_study.maps.calibration import calibrated_axis
from ca_study.methods import as_opened
from ca_study.profiles.profile import profile_of
from ca_study.run import run
from ca_study.settings import validate
from layouts.figures.biplot import biplot
from tests.support import EXAMPLES as FILES
from tests.support import SURVEY, WEIGHTED_SURVEY, survey_study

BY_AGE = pd.crosstab(SURVEY["age"], SURVEY["brand"])


def as_table(frame):
    return Table(frame, variables=[frame.index.name, frame.columns.name])


def read(frame, **options):
    return load([File("file.csv", frame.to_csv(**options).encode(), ReadOptions())]).study


def analysed(data, **settings):
    return run(data, validate(as_opened(settings)))


def example(name, **settings):
    return analysed(example_dataset(name), **EXAMPLES[name].settings | settings)


def profile(analysis, key):
    return profile_of(next(analysis.maps[0].find([key])))


def by_name(found, field, step=0):
    return {line.name: getattr(line.bars[step], field) for line in found.lines}


def counted(counts, bases):
    bases = pd.Series(bases, counts.index)
    return {name: f"{count:,.0f} of {bases[name]:,.0f}" for name, count in counts.items()}


def on_axis(analysis, key):
    scale = calibrated_axis(analysis.maps[0], (key,))
    return dict(zip(scale.others.labels, scale.ruler.observed, strict=True)), scale


def test_blond_hair_has_the_counts_of_the_published_table():
    found = profile(example("hair_eye"), "hair: blond")
    assert (found.size, found.average, found.unlisted) == ("127 in all", "overall: 21%", "")
    assert [(x.name, x.bars[0].figure, x.bars[0].detail) for x in found.lines] == [
        ("blue eyes", "44%", "94 of 215"),
        ("green eyes", "25%", "16 of 64"),
        ("hazel eyes", "11%", "10 of 93"),
        ("brown eyes", "3%", "7 of 220"),
    ]


@pytest.mark.parametrize("settings", [{}, {"beta": 0}, {"beta": 2.5}, {"method": "taxicab"}])
@pytest.mark.parametrize(("key", "frame"), [("brand: A", BY_AGE), ("age: old", BY_AGE.T)])
def test_the_bars_and_the_axis_give_the_same_shares(settings, key, frame):
    analysis = analysed(as_table(BY_AGE), **settings)
    found, own, totals = profile(analysis, key), frame[key.split(": ")[1]], frame.sum(axis=1)
    assert by_name(found, "detail") == counted(own, totals)
    assert list(by_name(found, "average").values()) == approx([own.sum() / totals.sum()] * len(own))
    observed, scale = on_axis(analysis, key)
    assert observed == approx({name: 100 * x for name, x in by_name(found, "value").items()})
    assert scale.ruler.suffix == "%"


def test_supplementary_points_are_no_part_of_any_base_and_a_subset_keeps_the_whole_bases():
    active = BY_AGE.drop(columns="D")
    analysis = analysed(as_table(BY_AGE), supplementary={"brand": ["D"]})
    assert by_name(profile(analysis, "brand: A"), "detail") == counted(active.A, active.sum(axis=1))
    extra = profile(analysis, "brand: D")
    assert by_name(extra, "detail") == counted(BY_AGE.D, BY_AGE.D.sum())
    assert by_name(extra, "average") == approx(dict(active.sum(axis=1) / active.sum().sum()))
    subset = analysed(as_table(BY_AGE), subset={"brand": ["A", "B", "C"]})
    assert by_name(profile(subset, "brand: A"), "detail") == counted(BY_AGE.A, BY_AGE.sum(axis=1))
    assert set(by_name(profile(subset, "age: old"), "value")) == {"A", "B", "C"}


def test_an_added_constant_is_not_among_the_users_counts():
    found = profile(analysed(as_table(BY_AGE), beta=0, constant=2), "brand: A")
    assert by_name(found, "detail") == counted(BY_AGE.A, BY_AGE.sum(axis=1))
    assert found.remark == "Before 2 was added to every cell."


@pytest.mark.parametrize("kind", [np.array, csr_array])
def test_a_crowded_table_lists_well_founded_shares_before_those_of_tiny_bases(kind):
    counts = np.tile([20, 40, 40], (40, 1))
    counts[:10], counts[10], counts[11] = [1, 0, 0], [60, 20, 20], [0, 50, 50]
    counts[12:17] = [45, 30, 25]
    found = profile(analysed(Table(kind(counts))), "column: column 1")
    names = [line.name for line in found.lines]
    assert (names[0], names[-1], len(names)) == ("row 11", "row 12", 8)
    assert not {f"row {k + 1}" for k in range(10)} & {*names}
    assert (found.lines[0].bars[0].detail, found.gap) == ("60 of 100", 5)
    assert found.unlisted == "32 more that stand out less"


def test_nonsymmetric_ca_always_gives_the_response_within_the_predictor():
    analysis = analysed(as_table(BY_AGE), method="nsca")
    response, predictor = profile(analysis, "age: old"), profile(analysis, "brand: A")
    assert by_name(response, "detail") == counted(BY_AGE.loc["old"], BY_AGE.sum())
    assert by_name(predictor, "detail") == counted(BY_AGE.A, BY_AGE.A.sum())
    gains = {x.name: 100 * (x.bars[0].value - x.bars[0].average) for x in predictor.lines}
    assert on_axis(analysis, "brand: A")[0] == approx(gains)


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("as_link", [False, True])
def test_an_answer_is_set_against_everyone_who_answered_each_question(weighted, as_link):
    study = survey_study(weighted, method="mca", questions=["age", "brand", "town"])
    study = study.without_cases() if as_link else study
    found = profile(run(study.dataset, study.settings), "age: old")
    frame = WEIGHTED_SURVEY if weighted else SURVEY.assign(weight=1)
    assert found.size == f"{(frame.age == 'old').sum()} respondents"
    assert ("weighted" in found.remark, found.average) == (weighted, "everyone")
    assert len(found.lines) == 7
    for line in found.lines:
        question, answer = line.key.split(": ")
        own = pd.crosstab(frame.age, frame[question], frame.weight, aggfunc="sum").loc["old"]
        everyone = frame.groupby(question).weight.sum()
        assert line.bars[0][:2] == approx(
            (own[answer] / own.sum(), everyone[answer] / everyone.sum())
        )


def test_segments_and_questions_have_bars():
    study = survey_study(method="mca", segments=2)
    analysis = run(study.dataset, study.settings)
    segments = analysis.maps[0].sets[-1]
    found = profile(analysis, segments.keys[0])
    members = next(x for x in analysis.findings.facts if hasattr(x, "members")).members
    for line in found.lines:
        question, answer = line.key.split(": ")
        own = SURVEY[members == 0][question].value_counts()
        assert line.bars[0].detail == f"{own.get(answer, 0)} of {own.sum()}"
    questions = run(study.dataset, validate({"method": "mca", "view": "questions"}))
    found, answers = profile(questions, "Active questions: brand"), SURVEY.brand.value_counts()
    assert by_name(found, "detail") == counted(answers.add_prefix("brand: "), answers.sum())
    assert (found.size, found.average) == (f"{answers.sum()} answers", "")


def test_canonical_ca_has_bars_for_species_and_centroids_and_an_axis():
    frame = pd.read_csv(FILES / "meadows.csv", index_col=0)
    plants, analysis = frame.iloc[:, 6:], example("meadows")
    key = analysis.maps[0].sets[1].keys[0]
    own, totals = plants.iloc[:, 0], plants.sum(axis=1)
    assert by_name(profile(analysis, key), "detail").items() < counted(own, totals).items()
    observed, scale = on_axis(analysis, key)
    assert observed == approx(dict(100 * own / totals))
    assert np.corrcoef(scale.read_off, scale.ruler.observed)[0, 1] > 0.5
    mown = plants[frame.management == "mown"].sum()
    found = by_name(profile(analysis, "management: mown"), "detail")
    assert found.items() < counted(mown, mown.sum()).items()


def three_way(third):
    cells = pd.crosstab(SURVEY["brand"], [SURVEY["age"], SURVEY[third]])
    labels = [cells.index, *cells.columns.levels]
    table = Table(cells.to_numpy().reshape(*map(len, labels)), labels, ["brand", "age", third])
    return table, [cells.xs(level, axis=1, level=1) for level in labels[2]]


@pytest.mark.parametrize("method", ["matched", "nsca3", "ca3", "waves"])
def test_a_third_variable_gives_a_bar_for_each_of_its_levels(method):
    table, layers = three_way("sex")
    found = profile(analysed(table, method=method), "brand: A")
    assert found.steps == ("f", "m")
    for step, layer in enumerate(layers):
        assert by_name(found, "detail", step) == counted(layer.loc["A"], layer.sum())


def test_a_pair_of_predictors_has_the_responses_true_shares():
    table, (women, _) = three_way("sex")
    found = profile(analysed(table, method="nsca3", view="interactive"), "age × sex: old · f")
    assert by_name(found, "detail") == counted(women.old, women.old.sum())


@pytest.mark.parametrize("scaling", ["sqrt", "rows", "columns"])
def test_the_axis_of_a_map_of_waves_reads_the_last_wave(scaling):
    table, layers = three_way("town")
    analysis, last = analysed(table, method="waves", moving="rows", scaling=scaling), layers[-1]
    observed, scale = on_axis(analysis, "age: old")
    assert observed == approx(dict(100 * last.old / last.sum(axis=1)))
    assert scale.read_off == approx(scale.ruler.observed)  # three ages have only two axes
    scale = on_axis(analysis, "brand: B")[1]
    assert scale.read_off == approx(scale.ruler.observed)
    assert by_name(profile(analysis, "brand: B"), "detail", 2) == counted(
        last.loc["B"], last.loc["B"].sum()
    )


@pytest.mark.parametrize("diagonal", [True, False])
def test_a_square_table_has_the_flows_out_and_in(diagonal):
    rng = np.random.default_rng(1)
    before, after = (pd.Series(rng.choice([*"abcde"], 300), name=x) for x in ("before", "after"))
    flows = pd.crosstab(before, after)
    analysis = analysed(as_table(flows), method="square", leave_out_diagonal=not diagonal)
    found = profile(analysis, "before: b")
    for step, line in enumerate((flows.loc["b"], flows["b"])):
        line = line if diagonal else line.drop("b")
        assert by_name(found, "detail", step) == counted(line, line.sum())


def test_percentages_stay_the_users_own_and_their_axis_reads_no_share_of_their_sum():
    given = pd.DataFrame([[60, 20, 35], [50, 45, 30], [10, 40, 70]], [*"xyz"], [*"ABC"])
    bases = pd.DataFrame([[900, 400, 80]], ["Base"], given.columns)
    frame = pd.concat([bases, given.astype(str) + "%"]).rename_axis("statement")
    analysis = analysed(read(frame).dataset)
    found = profile(analysis, "statement: x")
    assert by_name(found, "figure") == {"A": "60%", "B": "20%", "C": "35%"}
    assert by_name(found, "detail") == {"A": "of 900", "B": "of 400", "C": "of 80"}
    assert (found.size, found.average) == ("", "expected from the totals")
    observed, scale = on_axis(analysis, "statement: x")
    assert scale.ruler.suffix == "×"
    assert observed == approx({x.name: x.bars[0].value / x.bars[0].average for x in found.lines})


def test_ticks_are_of_respondents_where_those_are_known_and_else_say_that_they_are_not():
    rng = np.random.default_rng(2)
    ticks = pd.DataFrame(rng.random((400, 3)) < [0.6, 0.3, 0.4], columns=["bus", "car", "bike"])
    frame = pd.concat([SURVEY.town, ticks.astype(int).add_prefix("Uses: ")], axis=1)
    dataset = read(frame, index=False).dataset
    analysis, by_town = (
        analysed(dataset, crossed=["town", "Uses"]),
        ticks.groupby(SURVEY.town).sum(),
    )
    found = profile(analysis, "Uses: bus")
    assert by_name(found, "detail") == counted(by_town.bus, SURVEY.town.value_counts())
    assert found.meaning == "Respondents who ticked bus, by town"
    quotients = {x.name: x.bars[0].value / x.bars[0].average for x in found.lines}
    assert on_axis(analysis, "Uses: bus")[0] == approx(quotients)
    found = profile(analysed(analysis.dataset.as_table()), "Uses: bus")
    assert by_name(found, "detail") == counted(by_town.bus, by_town.sum(axis=1))
    assert found.size == f"{ticks.bus.sum()} ticks"
    assert found.remark.startswith("Shares of ticks, not of people")


@pytest.mark.parametrize(
    ("cells", "size", "remark"),
    [
        ("presence", "2 presences", ""),
        ("amounts", "2 in all", ""),
        ("weighted", "2 in all", "The counts are weighted."),
    ],
)
def test_the_words_follow_what_a_cell_is(cells, size, remark):
    found = profile(
        analysed(Dataset(Table([[1, 1, 0], [0, 1, 1], [1, 1, 1]]), cells)), "row: row 1"
    )
    assert (found.size, found.remark) == (size, remark)


def test_an_axis_is_rough_where_the_plane_holds_under_half_of_the_point():
    chart = example("brands", method="ca").maps[0]
    for points in chart.sets:
        scales = [calibrated_axis(chart, (key,)) for key in points.keys]
        assert [x.agreement for x in scales] == approx(points.cos2)
        assert {x.is_rough for x in scales} == {True, False}
        assert all(x.is_rough == (cos2 < 0.5) for x, cos2 in zip(scales, points.cos2, strict=True))


def test_a_tooltip_leads_with_observed_values():
    analysis = example("hair_eye")
    traces = biplot(analysis.maps[0], analysis.settings)["data"]
    hair = next(x for x in traces if "hair: blond" in x.get("meta", {}).get("keys", ()))
    text = hair["hovertext"][hair["meta"]["keys"].index("hair: blond")]
    assert text.strip().split("<br>") == ["", "127 in all", "44% of blue eyes, against 21% overall"]


@pytest.mark.parametrize(
    ("name", "settings", "said"),
    [
        ("brands", {"supplementary": {"brand": ["A"]}}, "the TCov map omits them"),
        ("coffee", {"supplementary": {"wave": ["Wave 2"]}}, "supplementary has no effect"),
        ("election", {"supplementary": {"Party": ["Independent"]}}, "not drawn: Independent"),
    ],
)
def test_a_point_that_was_asked_for_and_is_not_drawn_has_a_note(name, settings, said):
    assert any(said in note.text for note in example(name, **settings).notes)
    assert not any(said in note.text for note in example(name).notes)
