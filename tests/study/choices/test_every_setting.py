"""Every setting that names a part of the data keeps its meaning, or is named in a notice.

The settings come from their declarations. What a value means is worked out here as the respondents
whom it covers, without the code that translates it.
"""

from contextlib import suppress
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from ca_core import InputError, Table
from ca_core.data.dataset import Dataset
from ca_core.multiple.coding import coded
from ca_study.choices.changes import follow_change
from ca_study.intake.carry_over import carry_over
from ca_study.prepare.crossing import prepared_dataset
from ca_study.run import run
from ca_study.settings import USES, Settings, changed, validate
from ca_study.settings.steps import Refers, Step
from ca_study.study import Study
from tests.logos import tiny_logo
from tests.support import random_table

COUNT = 240
_rng = np.random.default_rng(0)
COLUMNS = {
    "town": _rng.choice(list("ABCDE"), COUNT),
    "brand": _rng.choice(list("vwxyz"), COUNT),
    "age": _rng.integers(18, 80, COUNT).astype(float),
    "extra": _rng.choice(["yes", "no"], COUNT),
}
CROSSED = ("town", "brand", "age")
# They make the categories, and are what is changed.
RECODING = ("top_boxes", "as_numbers", "bands", "merged")
ARRANGING = ("crossed", "variables")
DECLARED = [x for x, use in USES.items() if use.refers_to not in (None, Refers.AXIS)]
FOLLOWING = [x for x in DECLARED if x not in (*RECODING, *ARRANGING)]


def dataset_of(columns, crossed=CROSSED):
    cases = coded(columns, ["age"], None)
    return Dataset(replace(cases, lines=np.arange(COUNT)), "counts", crossed)


class World:
    """Who is in each category, and which variables stand where."""

    def __init__(self, dataset, settings):
        self.dataset, self.settings = dataset, settings
        own = {name: getattr(settings, name) for name in RECODING}
        cases = prepared_dataset(dataset, Settings(**own)).data
        self.people = {
            name: {x: frozenset(np.flatnonzero(codes == k).tolist()) for k, x in enumerate(labels)}
            for name, labels, codes in zip(cases.variables, cases.labels, cases.codes, strict=True)
        }
        self.ways = settings.variables or dataset.crossed

    def category(self, variable, label):
        return variable, self.people.get(variable, {}).get(label)

    def point(self, key):
        return self.category(*key.split(": "))

    def styled(self, key):
        """A merged category's name or colour waits for a split, and so means what it did."""
        variable, _, label = key.partition(": ")
        if any(label in x for x in self.settings.merged.get(variable, {}).values()):
            return start().point(key)
        return self.point(key) if label else variable

    def covered(self, categories):
        return {(name, x) for name, people in categories for x in people or ["nobody"]}

    def meaning(self, name, value):
        """A set, of which a smaller one means less and never something else."""
        refers_to = USES[name].refers_to
        listed = [value] if isinstance(value, str) else value
        if not value:
            return set()
        if refers_to in (Refers.VARIABLES, Refers.BY_VARIABLE, Refers.VARIABLES_OR_LEVEL):
            return {x if x in self.people else "nothing" for x in listed}
        if refers_to is Refers.LEVELS:
            return {self.category(self.ways[2], x) for x in listed}
        if refers_to is Refers.LABELS_BY_VARIABLE:
            return self.covered(self.category(x, label) for x in value for label in value[x])
        if refers_to is Refers.SIDE:
            return {self.ways[["rows", "columns"].index(value)]}
        if refers_to is Refers.BY_WAY:
            return set(zip(self.ways, value, strict=True))
        if refers_to is Refers.TERMS:
            return {frozenset(self.ways["IJK".index(x)] for x in term) for term in value}
        return self.points(value["g"] if refers_to is Refers.POINTS_BY_GROUP else value)

    def points(self, value):
        if isinstance(value, str):
            return {self.point(value)}
        if isinstance(value, dict):
            return {(self.styled(key), str(x)) for key, x in value.items()}
        if all(isinstance(x, str) for x in value):
            return self.covered(map(self.point, value))
        if all(isinstance(x, list) for x in value):
            return {tuple(map(self.point, cell)) for cell in value}
        return {x for end in value for x in self.points(end["scores"])}


def candidates(refers_to, world, rng):
    variable = str(rng.choice(CROSSED))
    labels = rng.choice(list(world.people[variable]), 2, replace=False).tolist()
    levels = rng.choice(list(world.people[world.ways[2]]), 2, replace=False).tolist()
    keys = [f"{variable}: {x}" for x in labels]
    styles = [("#000000", "#ffffff"), ([1, 2], [3, 4]), (tiny_logo("red"), tiny_logo("blue"))]
    keyed = [dict(zip(keys, x, strict=True)) for x in styles]
    end = {"text": "end", "side": "left", "scores": {keys[0]: 1.0}}
    named = str(rng.choice([variable, "extra"]))
    return {
        Refers.VARIABLES: [named, [named]],
        Refers.VARIABLES_OR_LEVEL: [[variable, "extra"]],
        Refers.BY_VARIABLE: [{named: x} for x in (True, [0, 99], [["Munz", ""]])],
        Refers.LEVELS: [levels[0], levels],
        Refers.LABELS_BY_VARIABLE: [{variable: labels}],
        Refers.POINTS: [keys[0], keys, [keys], *keyed, {variable: 2}],
        Refers.POINTS_BY_GROUP: [{"g": x} for x in (keys, [end], *keyed)],
        Refers.SIDE: [str(rng.choice(["rows", "columns"]))],
        Refers.BY_WAY: [[1, 2, 3]],
        Refers.TERMS: [["IJ", "JK"]],
    }[refers_to]


def value_for(name, world, rng):
    for value in candidates(USES[name].refers_to, world, rng):
        with suppress(InputError):
            return changed(validate({name: value}))[name]
    raise AssertionError(f"Add a value of the shape of {name} to the candidates.")


def merge(world, rng):
    variable = str(rng.choice(CROSSED))
    groups = {x: list(members) for x, members in world.settings.merged.get(variable, {}).items()}
    pair = rng.choice(list(world.people[variable]), 2, replace=False).tolist()
    groups[" + ".join(pair)] = [x for label in pair for x in groups.pop(label, [label])]
    return {"merged": changed(world.settings)["merged"] | {variable: groups}}


def other_bands(world, rng):
    return {"bands": {"age": [[30, 45, 60], [25, 30, 45, 55, 60], [45], 4][rng.integers(4)]}}


SETTING_CHANGES = {
    "merge": merge,
    "split": lambda world, rng: {"merged": {}},
    "other bands": other_bands,
    "rename": lambda world, rng: {"colours": {"town": "#123456"}, "font_size": 9},
    "reorder": lambda world, rng: {"category_order": {"extra": ["no", "yes"]}},
    "turn": lambda world, rng: {"variables": rng.permutation(CROSSED).tolist()},
}
FILE_CHANGES = {
    "new answer": lambda: dataset_of(COLUMNS | {"town": np.r_[["F"] * 9, COLUMNS["town"][9:]]}),
    "lost answer": lambda: dataset_of(
        COLUMNS | {x: np.where(COLUMNS[x] == y, None, COLUMNS[x]) for x, y in LOST}
    ),
    "lost question": lambda: dataset_of({x: COLUMNS[x] for x in CROSSED}),
    "turned file": lambda: dataset_of(COLUMNS, ("brand", "town", "age")),
}
LOST = [("town", "A"), ("brand", "v"), ("brand", "w")]
DATASET = dataset_of(COLUMNS)
START = {"bands": {"age": [30, 45, 55, 60]}, "merged": {"town": {"D + E": ["D", "E"]}}}


@cache
def start():
    return World(DATASET, validate(START))


def chosen(rng):
    return {name: value_for(name, start(), rng) for name in FOLLOWING}


def faults(values, after, meaning, is_said):
    for name, value in values.items():
        old, new = start().meaning(name, value), meaning(name, after.get(name))
        if name == "category_order" and new >= old:  # it orders whatever its categories became
            continue
        if not new <= old:
            yield name, "means something else", value, after.get(name)
        elif new != old and not is_said(name) and USES[name].step < Step.PAGE:
            yield name, "was lost unsaid", value, after.get(name)


@pytest.mark.parametrize("change", SETTING_CHANGES)
def test_every_setting_follows_a_change_of_settings(change):
    for seed in range(25):
        rng = np.random.default_rng(seed)
        values, given = chosen(rng), SETTING_CHANGES[change](start(), rng)
        values.pop("ranges")  # a filter can become one
        before = validate(START | values)
        settings, notice = follow_change(DATASET, before, validate(START | values | given))
        world = World(DATASET, settings)
        values = {name: x for name, x in values.items() if name not in given}

        def is_said(name, notice=notice):
            return (
                "The filter" if name in ("filters", "dropped") else name.replace("_", " ")
            ) in notice

        assert list(faults(values, changed(settings), world.meaning, is_said)) == [], seed
        assert bool(notice) <= (change not in ("rename", "reorder"))
        for variable, groups in settings.merged.items():
            for group in {*groups} & {*START["merged"].get(variable, ())}:
                assert world.people[variable][group] == start().people[variable][group]


@pytest.mark.parametrize("change", FILE_CHANGES)
def test_every_setting_follows_another_file(change):
    dataset = FILE_CHANGES[change]()
    for seed in range(15):
        values = chosen(np.random.default_rng(seed))
        before, after = Study("", DATASET, validate(START | values)), Study("", dataset, Settings())
        carried = carry_over(before, after, same_cases=False)
        world = World(dataset, validate(carried.settings))
        # In another file a category is the same if its label is, whoever is in it.
        for name, people in world.people.items():
            people |= {x: y for x, y in start().people[name].items() if x in people}
        assert (
            list(faults(values, carried.settings, world.meaning, carried.lost.__contains__)) == []
        )
        assert bool(carried.losses) <= change.startswith("lost")


def test_no_setting_can_name_a_part_of_the_data_without_declaring_it():
    schema = Settings.model_json_schema()["properties"]

    def could_name(part):
        if isinstance(part, list):
            return any(map(could_name, part))
        if not isinstance(part, dict):
            return False
        is_text = part.get("type") in ("string", "object") and not {"enum", "const"} & {*part}
        return is_text or "rows" in part.get("enum", ()) or could_name(list(part.values()))

    undeclared = {x for x in USES if could_name(schema[x]) and not USES[x].refers_to}
    own_words = {"titles", "subtitles", "group_colours", "study_name", "footnote"}
    own_words |= {"own_stop_words", "kept_words", "phrases"}
    of_the_program = {"method", "view", "tab", "grid", "segments_of", "language"}
    assert undeclared - own_words - of_the_program == set()
    of_axes = {x for x in USES if x.endswith(("axis", "axes")) and not USES[x].refers_to}
    assert of_axes == {"axes"}  # how many to compute, which has a note of its own


@pytest.mark.parametrize("name", [x for x in USES if USES[x].refers_to is Refers.AXIS])
def test_an_axis_that_a_merge_does_away_with_is_noted(name):
    method = "mca" if name.startswith("segment") else "ca"
    settings = {
        "method": method,
        "crossed": ["town", "brand"],
        "questions": ["town", "extra"],
        name: 4,
    }
    merged = {"merged": {"town": {"most": list("ABC")}}}
    said = [
        any(name.replace("_", " ") in note.text for note in run(DATASET, validate(x)).notes)
        for x in (settings, settings | merged)
    ]
    assert said == [False, True]


def test_sides_follow_a_table_that_comes_turned():
    table = random_table(0, 4, 3)
    before = Study("", Dataset.of(table), validate({"clusters": "rows", "rim": "columns"}))
    turned = Table(table.counts.T, table.labels[::-1], table.variables)
    carried = carry_over(before, Study("", Dataset.of(turned), Settings()), same_cases=True)
    assert carried == ({"clusters": "columns", "rim": "rows"}, {})
