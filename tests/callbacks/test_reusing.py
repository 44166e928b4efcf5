"""A page that is put together from earlier parts is the page that a fresh build gives."""

import random
from dataclasses import replace

import orjson
import pytest

from ca_core import InputError
from ca_core.data.dataset import Dataset
from ca_host.config import Config
from ca_host.store import Store
from ca_io.examples import EXAMPLES
from ca_io.notes import Note, Rank
from ca_study.compute import sizes
from ca_study.compute.scheduler import Pending, Scheduler
from ca_study.messages import Misfit
from ca_study.methods import METHODS
from ca_study.run import run
from ca_study.settings import Settings, changed
from ca_study.settings.steps import Step
from ca_study.storage import study_file
from ca_study.storage.opening import open_study
from ca_study.storage.origin import StoredStudy
from ca_study.storage.repository import Gone, Repository
from ca_study.study import Study
from callbacks import rendering, tasks
from callbacks.rendering import page_of, render
from callbacks.reusing import by_what_it_reads, unless_pending
from layouts.figures import tooltips
from layouts.page import regions
from layouts.page.method_list import afresh
from tests.callbacks.drawing import view
from tests.support import random_table
from tests.whole_page import all_regions

STEPS = 12
SLOW = {"regions", "axes_test", "method"}


@pytest.fixture
def repository(tmp_path):
    return Repository(Store(Config(data_dir=tmp_path)))


def changes_in(node):
    """Those that the page's own controls offer."""
    if isinstance(node, dict):
        if isinstance(change := node.get("set") or node.get("regroup"), dict):
            yield change
        for name, value in node.items():
            is_json = name in ("data-act", "data-entries")
            yield from changes_in(orjson.loads(value) if is_json else value)
    elif isinstance(node, list):
        for child in node:
            yield from changes_in(child)


def typed_changes(dataset, rng):
    variable = rng.choice(list(dataset.ways))
    label, word = rng.choice(dataset.ways[variable]), rng.choice(["Axis", "b", "c"])
    return [
        {"beta": rng.choice([0.5, 2])},
        {"study_name": word},
        {"names": {variable: word}},
        {"names": {f"{variable}: {label}": word}},
        {"groups": {"inertia": [f"{variable}: {label}"]}},
        {"selected": [f"{variable}: {label}"]},
        {"left_out": {variable: [label]}},
        {"supplementary": {variable: [label]}},
    ]


def built_afresh(opened, scheduler):
    source, settings = opened.source, opened.settings
    try:
        contents = all_regions(source, run(source.study.dataset, settings, scheduler))
    except Misfit as need:
        contents = regions.misfit(source, settings, str(need), scheduler, need.offers)
    return {region: render(x, region) for region, x in contents.items()}


@pytest.mark.parametrize(
    ("example", "method"),
    [
        *((x, None) for x in EXAMPLES if x not in {y.example for y in METHODS.values()}),
        *((x.example, key) for key, x in METHODS.items()),
    ],
)
def test_seeded_changes_give_the_pages_of_fresh_builds(repository, monkeypatch, example, method):
    rng, table = random.Random(f"{example} {method}"), f"example:{example}"
    opened = open_study(repository, {"table": table})
    visited = [changed(opened.settings) | (afresh(method) if method else {})]
    settings, compared = visited[0], 0
    for _ in range(STEPS):
        try:
            opened = open_study(repository, {"table": table, "settings": settings})
            page = page_of(opened, Scheduler(repository.cache))
        except InputError:
            settings = visited[-1]
            continue
        with monkeypatch.context() as patch:
            patch.setattr(tooltips, "_remembered_texts", tooltips._texts)
            fresh = built_afresh(opened, Scheduler(repository.cache))
        assert {x.region: x for x in page.regions} == fresh, settings
        assert page.facts["name"] == opened.study.title
        compared += 1
        visited.append(settings)
        offered = [[*changes_in(orjson.loads(x.text))] for x in page.regions]
        offered = [[x for x in own if SLOW.isdisjoint(x)] for own in offered]
        offered += [typed_changes(opened.dataset, rng)] * 4
        change = rng.choice(rng.choice([x for x in offered if x]))
        settings = rng.choice(visited) if rng.random() < 0.15 else settings | change
    assert compared > STEPS // 2


@pytest.fixture
def built(monkeypatch):
    """The names of the parts that are built."""
    names = []
    for module, name in ((rendering, "run"), (regions, "about_data"), (regions, "about_source")):

        def noted(*given, name=name, build=getattr(module, name)):  # noqa: B008
            names.append(name)
            return build(*given)

        monkeypatch.setattr(module, name, noted)
    return names


def saved(repository, name="mine", seed=0, notes=()):
    study = Study(name, Dataset.of(random_table(seed, 6, 4)), Settings(), notes)
    return {"table": repository.save(StoredStudy(study))}


def test_only_what_a_change_bears_on_is_built(repository, built):
    study = saved(repository)

    def built_for(**settings):
        built.clear()
        view(repository, study | {"settings": settings})
        return built

    assert built_for() == ["run", "about_data", "about_source"]
    assert built_for() == []
    assert built_for(beta=0.5) == built_for(beta=2, flip_x=True, tab="results") == ["run"]
    assert "about_source" in built_for(study_name="Ours")


def test_the_header_follows_a_sample_size_that_only_the_fit_changes(repository):
    def header(is_left_out):
        settings = {"method": EXAMPLES["mobility"].settings["method"]}
        settings["leave_out_diagonal"] = is_left_out
        contents, _ = view(repository, {"table": "example:mobility", "settings": settings})
        return contents[regions.Region.STUDY_NAME]

    assert header(False) != header(True)


def test_a_link_has_the_results_of_its_study_until_it_is_deleted(repository, built):
    study = saved(repository)
    view(repository, study)
    link = repository.store.share(study_file.encode(open_study(repository, study).study))
    built.clear()
    for _ in range(2):
        assert "From a shared link" in str(view(repository, {"table": f"link:{link[0]}"}))
    assert built == ["about_source"]
    assert repository.store.delete_link(*link)
    with pytest.raises(Gone):
        view(repository, {"table": f"link:{link[0]}"})


def test_the_same_table_from_another_file_shows_nothing_of_the_first(repository):
    doubt = Note("Private doubt.", rank=Rank.MISLEADING)
    first = saved(repository, "Private name", notes=(doubt, Note("Private receipt.")))
    said = str(view(repository, first))
    assert all(f"Private {x}" in said for x in ("doubt", "name", "receipt"))
    assert "Private" not in str(view(repository, saved(repository)))
    source = repository.open(first["table"])
    other = replace(source, study=replace(source.study, name="Other", notes=()))
    repository.save(other, reference=first["table"])
    assert "Private" not in str(view(repository, first))


def test_a_page_that_waits_for_a_job_is_not_kept(repository, monkeypatch):
    monkeypatch.setattr(sizes, "_FIT_CELLS", 0)
    study = saved(repository)
    for _ in range(2):
        pending = view(repository, study, repository.scheduler())[1]["pending"]
        assert pending
    job = {"task": "view", "study": study, "key": pending["key"]}
    tasks.run_job(Repository(repository.store), job, lambda *_: None)
    assert not view(repository, study, repository.scheduler())[1]["pending"]


def test_a_part_that_lacks_optional_work_is_not_kept():
    scheduler = Scheduler()

    def lacking(*_):
        scheduler.pending.append(Pending("key", "label", {}))
        return "lacking"

    for build, expected in ((lacking, "lacking"), (lambda *_: "whole", "whole"), (None, "whole")):
        assert unless_pending(scheduler, "a", build) == expected
        assert by_what_it_reads(scheduler, "b", build, Settings(), {}) == expected


@pytest.mark.parametrize(
    "read",
    [
        lambda x: x.beta,
        lambda x: x.flip_x and x.beta,
        lambda x: x.up_to(Step.FIT).beta,
        lambda x: x.model_copy(update={"fade": True}).beta,
        lambda x: x.filters_cases,
        lambda x: vars(x)["beta"],
        lambda x: x == Settings(),
        changed,
        repr,
    ],
)
def test_every_way_of_reading_a_setting_is_noticed(read):
    scheduler, rng = Scheduler(), random.Random(0)
    choices = {"beta": [1, 2], "flip_x": [False, True], "filters": [{}, {"a": ["b"]}]}
    for _ in range(30):
        settings = Settings(**{name: rng.choice(x) for name, x in choices.items()})
        known = by_what_it_reads(scheduler, "", lambda x: [read(x)], settings, changed(settings))
        assert known == [read(settings)]
