"""Unique strings and numbers, planted wherever a view does not look, reach no link."""

import base64
import json
import re
import zlib
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

from ca_io.notes import reader_note
from ca_io.options import ReadOptions
from ca_study.compute.scheduler import Scheduler
from ca_study.intake.loading import File, load
from ca_study.methods import METHODS
from ca_study.run import run
from ca_study.settings import USES, Settings, validate
from ca_study.sharing.review import Review
from ca_study.storage import study_file
from layouts.exports.documents import writer_for
from tests.logos import tiny_logo

CANARY = "zqx"
NUMBERS = range(7_654_000, 7_655_000)  # the planted ones
PEOPLE = 240


def planted(rng, size):
    return rng.choice(NUMBERS, size, replace=False)


def messy(name, frame, **options):
    """Under a title and over a footnote, and with a note that quotes any cell."""
    text = f"Study of {CANARY}title\n\n{frame.to_csv(index=False)}\nSource: {CANARY}footnote\n"
    file = File(f"{CANARY}-{name}.csv", text.encode(), ReadOptions(**options))
    study = load([file]).study
    assert CANARY in study.name
    return replace(study, notes=(*study.notes, reader_note(f"A new rule quotes {CANARY}cell.")))


@cache
def survey(weighted):
    rng = np.random.default_rng(1)
    kind = rng.integers(3, size=PEOPLE)

    def answers(*labels):
        codes = np.where(rng.random(PEOPLE) < 0.6, kind, rng.integers(3, size=PEOPLE))
        return np.array(labels, object)[codes]

    frame = pd.DataFrame(
        {
            f"{CANARY}_id": [f"{CANARY}-{k}" for k in range(PEOPLE)],
            "before": answers("tea", "coffee", "water"),
            "after": answers("tea", "coffee", "water"),
            "year": rng.choice(["2021", "2022"], PEOPLE),
            "sport": answers("run", "swim", "ride"),
            "town": np.where(np.arange(PEOPLE) < 30, f"{CANARY}town", "Leeds"),
            f"{CANARY}_illness": answers(f"{CANARY}gout", f"{CANARY}flu", f"{CANARY}none"),
            "age": rng.normal(40, 9, PEOPLE).round(1),
            f"{CANARY}_pay": (planted(rng, PEOPLE) + 0.5).astype(object),
            f"{CANARY}_mail": [f"{CANARY}{k}@example.org" for k in range(PEOPLE)],
        }
    )
    frame.loc[:9, "before"] = f"{CANARY}filtered"  # only in the town that the filter drops
    frame.loc[40:49, "before"] = f"{CANARY}leftout"
    frame.loc[50:59, "after"] = f"{CANARY}merged"
    frame.loc[70, f"{CANARY}_pay"] = f"{CANARY} ask HR"
    if weighted:
        frame["weight"] = rng.gamma(8, 1 / 8, PEOPLE).round(3)
    study = messy("survey", frame, survey=True)
    wording = {f"{CANARY}_illness": f"{CANARY} wording", f"before: {CANARY}leftout": CANARY}
    return replace(study, dataset=replace(study.dataset, names=wording))


def survey_settings(method, rng):
    unused, gone = f"{CANARY}_illness", f"before: {CANARY}leftout"
    needed = {
        "method": method,
        "filters": {"town": ["Leeds"]},
        "left_out": {"before": [f"{CANARY}leftout"]},
        "merged": {
            "after": {"water": ["water", f"{CANARY}merged"]},
            unused: {f"{CANARY}ill": [f"{CANARY}gout", f"{CANARY}flu"]},
        },
        "crossed": ["before", "after", "year"][: METHODS[method].ways or 2],
        "questions": ["before", "after", "sport"],
        "supplementary_variables": ["year", "age"],
    }
    if method != "mca":
        needed["supplementary_variables"] = [unused, f"{CANARY}_pay"]
    optional = {
        "bands": {f"{CANARY}_pay": [NUMBERS[500]]},
        "category_order": {unused: [f"{CANARY}none"]},
        "in_order": {unused: True},
        "supplementary": {unused: [f"{CANARY}none"]},
        "hidden_levels": {unused: [f"{CANARY}none"], "town": [f"{CANARY}town"]},
        "colour_by": unused,
        "shape_by": unused,
        "size_by": f"{CANARY}_pay",
        "arrows": [f"{CANARY}_pay"],
        "filter_by": f"{CANARY}_pay",
        "filter_min": NUMBERS[3],
        "regions_of": unused,
        "unlabelled": [unused],
        "table_of": [unused, "sport"],
        "segments": 3,
    }
    stale = [f"{unused}: {CANARY}gout", f"after: {CANARY}merged", f"before: {CANARY}filtered"]
    return needed | some_of(optional | edits([gone, unused, *stale], "before: tea"), rng)


@cache
def sites():
    rng = np.random.default_rng(2)
    place = np.linspace(-2, 2, 14)
    counts = rng.poisson(1 + 30 * np.exp(-np.square(place[:, None] - np.linspace(-2, 2, 6))))
    frame = pd.DataFrame(counts, columns=["ash", "elm", "oak", "yew", "fir", "box"])
    frame[f"{CANARY}rare"] = [1] + [0] * 13
    frame.insert(0, "site", [*(f"plot {x}" for x in "ABCDEFGHIJKLM"), f"{CANARY}site"])
    frame.iloc[-1, 1:7] = planted(rng, 6)
    facts = {
        "pH": [*(6 + place[:-1] / 2 + rng.normal(0, 0.2, 13)).round(2), NUMBERS[7] + 0.5],
        "soil": [*["clay", "sand", "loam"] * 4, "clay", f"{CANARY}soil"],
        f"{CANARY}_owner": [f"{CANARY}owner{k % 3}" for k in range(14)],
        f"{CANARY}_price": planted(rng, 14) + 0.5,
    }
    return messy("sites", frame.assign(**facts), column_roles=dict.fromkeys(facts, "annotation"))


def sites_settings(method, rng):
    columns = sites().dataset.table.variables[1]
    needed = {"method": method, "left_out": {"site": [f"{CANARY}site"]}}
    if METHODS[method].uses("min_total", Settings()):
        needed["min_total"] = {columns: 5}
    else:
        needed["left_out"][columns] = [f"{CANARY}rare"]
    needed["constraints"] = ["pH"] if method == "cca" else [f"{CANARY}_price"]
    optional = {
        "colour_by": "soil",
        "arrows": ["pH"],
        "hidden_levels": {"soil": ["sand", f"{CANARY}soil"]},
        "as_groups": [f"{CANARY}_price"],
        "supplementary": {columns: ["box"]},
        "merged": {columns: {"conifer": ["yew", "fir"]}},
        "regions": True,
    }
    gone = [f"site: {CANARY}site", f"{columns}: {CANARY}rare", f"{CANARY}_owner"]
    return needed | some_of(optional | edits(gone, "site: plot A"), rng)


@cache
def flows():
    rng, parties = np.random.default_rng(3), ["red", "blue", "green", "gold", f"{CANARY}party"]
    ways = [parties, parties, ["2019", "2020", "2021", f"{CANARY}year"]]
    frame = pd.MultiIndex.from_product(ways, names=["from", "to", "year"]).to_frame(index=False)
    frame["count"] = rng.poisson(rng.gamma(3, 20, len(frame))) + 1
    is_unused = frame.iloc[:, :3].sum(axis=1).str.contains(CANARY)
    frame.loc[is_unused, "count"] = planted(rng, is_unused.sum())
    study = messy("flows", frame, ways=3)
    return replace(study, dataset=study.dataset.as_table())


def flows_settings(method, rng):
    party, year = [f"{CANARY}party"], [f"{CANARY}year"]
    needed = {"method": method, "left_out": {"from": party, "to": party}}
    if method == "square":
        del needed["left_out"]["to"]
    if method == "matched":
        needed["levels"] = ["2019", "2021"]
    elif METHODS[method].ways == 2 and rng.random() < 0.5:
        needed |= {"third": "slice", "level": "2020"}
    else:
        needed["left_out"]["year"] = year
    gone = [f"from: {party[0]}", f"year: {year[0]}", f"to × year: red · {year[0]}"]
    return needed | some_of(edits(gone, "from: red"), rng)


def edits(gone, kept):
    """Every edit, of points that are gone and of one that stays."""
    keys = [*gone, kept]
    return {
        "names": dict.fromkeys(gone, f"{CANARY} name") | {kept: "My name"},
        "colours": dict.fromkeys(keys, "#123456"),
        "logos": dict.fromkeys(keys, tiny_logo("red")),
        "emphasised": keys,
        "hidden": gone,
        "selected": gone[:1],
        "on_right": gone[0],
        "groups": {f"{CANARY} group": gone, "Mine": keys},
        "group_colours": {f"{CANARY} group": "#654321"},
        "moved_labels": {"map": {key: [5, 5] for key in keys}},
        "axis_ends": {
            "map": [{"text": "Far", "side": "left", "scores": dict.fromkeys(keys, 1)}],
            "other": [{"text": CANARY, "side": "top", "scores": {gone[0]: 1}}],
        },
    }


def some_of(settings, rng):
    return {name: x for name, x in settings.items() if rng.random() < 0.7}


def leaves(entry):
    """Every key, text and number of a document, with its arrays unpacked."""
    if isinstance(entry, dict) and "zlib_base64" in entry:
        data = zlib.decompress(base64.b64decode(entry["zlib_base64"]))
        yield data.decode("latin-1")
        yield from np.frombuffer(data, entry["dtype"]).tolist()
    elif isinstance(entry, dict):
        yield from leaves([*entry, *entry.values()])
    elif isinstance(entry, list):
        for part in entry:
            yield from leaves(part)
    elif entry is not None:
        yield entry


def canaries_in(document):
    def is_planted(x):
        if isinstance(x, str):
            return CANARY in x.lower() or re.search(r"\b7,?654,?\d{3}\b", x)
        return NUMBERS.start <= x < NUMBERS.stop

    return [x for x in leaves(json.loads(document)) if is_planted(x)]


def drawn(analysis):
    return {
        (chart.key, key, name): tuple(np.round(xy, 7))
        for chart in analysis.maps
        for points in chart.sets
        for key, name, xy in zip(
            points.keys,
            analysis.names.of_points(points.keys, points.labels),
            points.xy,
            strict=True,
        )
    }


def reading(analysis):
    return [analysis.presentation.title, *(x.text for x in analysis.reading)]


TWO_WAY = [key for key, x in METHODS.items() if x.ways == 2 and key != "square"]
NO_FACTS = [key for key, x in METHODS.items() if not x.needs_annotations]
SCENES = [
    *(("survey", key) for key in NO_FACTS),
    *(("sites", key) for key in TWO_WAY),
    *(("flows", key) for key in NO_FACTS if key != "mca"),
]


def scene(name, method, seed):
    rng = np.random.default_rng([seed, SCENES.index((name, method))])
    study, settings = {
        "survey": (lambda: survey(weighted=seed % 2), survey_settings),
        "sites": (sites, sites_settings),
        "flows": (flows, flows_settings),
    }[name]
    return replace(study(), settings=validate(settings(method, rng)))


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(("name", "method"), SCENES)
def test_nothing_unused_is_shared_and_the_view_is_the_same(name, method, seed):
    study, scheduler = scene(name, method, seed), Scheduler()
    mine = run(study.dataset, study.settings, scheduler)
    document = Review.of(study, scheduler).document
    assert len(canaries_in(study_file.encode(study))) > 20
    assert canaries_in(document) == []
    saved = study_file.decode(writer_for("x.study.json")(study, mine))
    if study.has_cases:
        assert canaries_in(study_file.encode(replace(saved, name=""))) == []
    else:  # its owner can still put back what was left out
        assert (saved.dataset.digest, saved.settings) == (study.dataset.digest, study.settings)
        assert not re.search("title|footnote|ask HR", " ".join(saved.file_notes))
    assert saved.name == study.name

    opened = study_file.decode(document)
    theirs = run(opened.dataset, opened.settings, scheduler)
    assert drawn(theirs) == drawn(mine) != {}
    if study.has_cases:  # some tests take the cases
        summed = study.without_cases(scheduler)
        mine = run(summed.dataset, summed.settings, scheduler)
    assert reading(theirs) == reading(mine)
    assert Review.of(opened, scheduler).document == document  # and nothing is lost in passing it on


def test_with_every_case_nothing_that_the_reader_set_aside_is_shared():
    document = Review.of(survey(weighted=True), Scheduler(), whole=True).document
    texts = " ".join(x for x in canaries_in(document) if isinstance(x, str))
    assert f"{CANARY}gout" in texts
    assert not re.search(r"title|footnote|ask HR|example\.org|-\d|survey", texts)


def test_every_setting_that_takes_any_text_says_what_it_holds():
    def takes_any_text(name):
        schema = json.dumps(Settings.model_json_schema()["properties"][name])
        without_choices = re.sub(r'"(enum|const)": [^{}]*"type": "string"', "", schema)
        return '"string"' in without_choices or '"object"' in without_choices

    undeclared = {x for x, use in USES.items() if not (use.refers_to or use.own_text)}
    keys_of_the_page = {"method", "view", "tab", "grid"}
    dropped_by_name = {"group_colours", "segments_of", "language"}
    assert set(filter(takes_any_text, undeclared)) == keys_of_the_page | dropped_by_name
