"""Every setting and every entry that format 3 added, in whole studies and in their links."""

import json
import zipfile
from functools import cache

import pytest

from ca_study.run import run
from ca_study.settings import USES, changed
from ca_study.storage import study_file
from tests.support import DATA

SAMPLES = DATA / "format-3" / "settings.zip"
ENTRIES = {
    *("banner", "bases", "clustered", "counted_as", "from_cases", "language", "of_words"),
    *("picked", "pooling", "retained_test", "small_percentages", "wave_cells"),
    *("whole_vocabulary", "word_variable"),
}


@cache
def samples():
    with zipfile.ZipFile(SAMPLES) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def studies():
    return [name for name in samples() if name.endswith(".study.json")]


def pytest_generate_tests(metafunc):
    if "name" in metafunc.fixturenames:
        metafunc.parametrize("name", studies())


def figures(study):
    analysis = run(study.dataset, study.settings)
    sets = analysis.maps[0].sets
    return {
        "labels": [label for x in sets for label in x.labels],
        "across": [float(xy[0]) for x in sets for xy in x.xy],
        "n": float(analysis.summary["n"]),
        "is_tested": "p_value" in analysis.summary,
    }


def test_a_sample_opens_on_its_map(name):
    frozen, found = json.loads(samples()["expected.json"])[name], figures(decoded(name))
    assert found == frozen | {x: pytest.approx(frozen[x], abs=1e-6) for x in ("across", "n")}


def decoded(name):
    return study_file.decode(samples()[name])


def test_saving_a_sample_again_loses_no_setting_and_no_entry(name):
    stored, again = json.loads(samples()[name]), json.loads(study_file.encode(decoded(name)))
    assert {x: again["settings"][x] for x in stored["settings"]} == stored["settings"]
    assert stored.keys() <= again.keys()


def test_the_samples_use_all_that_the_format_added():
    used = {setting for name in studies() for setting in changed(decoded(name).settings)}
    assert {setting for setting, use in USES.items() if use.since_format == 3} - used == set()
    assert ENTRIES - {x for name in studies() for x in json.loads(samples()[name])} == set()
