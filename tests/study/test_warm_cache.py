"""However a study came to its settings, it says what a fresh run of them says."""

import random

import pytest

from ca_host.config import Config
from ca_host.store import Store
from ca_study.compute.cache import Cache
from ca_study.compute.scheduler import Scheduler
from ca_study.names import point_key
from ca_study.run import run
from ca_study.settings import changed, validate
from ca_study.storage.opening import open_study
from ca_study.storage.repository import Repository


def said(analysis):
    views = [
        (
            x.lead,
            x.reading,
            x.directions,
            [(y.title, [z.drawn_labels for z in y.sets]) for y in x.maps],
        )
        for x in analysis.views.values()
    ]
    presentation = analysis.presentation
    return presentation.title, presentation.in_short, presentation.headline, analysis.notes, views


@pytest.mark.parametrize("name", ["hair_eye", "election", "coffee", "meadows"])
def test_a_run_of_changes_ends_as_a_fresh_run_does(tmp_path, name):
    repository = Repository(Store(Config.model_validate({"data_dir": tmp_path})))
    opened = open_study(repository, {"table": f"example:{name}"})
    dataset, values, cache = opened.study.dataset, changed(opened.settings), Cache(2**28)
    first = run(dataset, opened.settings, Scheduler(cache))
    points = first.maps[0].sets[0]
    variable, label = points.variable, points.labels[0]
    key = point_key(variable, label)
    choices = {
        "beta": [0.5, 1, 2],
        "angle": [0, 40],
        "plane": [[1, 2], [2, 1], [1, 3]],
        "hidden": [[], [key]],
        "left_out": [{}, {variable: [label]}],
        "names": [{}, {key: "Renamed"}, {variable: "Which of these did you like best of all?"}],
    }
    rng, seen = random.Random(name), set()
    for _ in range(8):
        values |= {x: rng.choice(choices[x]) for x in rng.sample(list(choices), 2)}
        settings = validate(values)
        warm = said(run(dataset, settings, Scheduler(cache)))
        assert warm == said(run(dataset, settings)), values
        seen.add(repr(warm))
    assert len(seen) > 3
