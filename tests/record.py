"""Records what the product says for every example and method, to hold a refactoring to it.

    python -m tests.record BEFORE    # on the commit before
    python -m tests.record AFTER
    diff -r BEFORE AFTER

Numbers are written in full, so record both on one machine.
"""

import contextlib
import hashlib
import io
import json
import re
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import orjson

from ca_cli import main
from ca_core import InputError
from ca_host.config import Config
from ca_host.store import Store
from ca_io.examples import EXAMPLES
from ca_study.compute.scheduler import Scheduler
from ca_study.intake import orders
from ca_study.methods import METHODS
from ca_study.settings import changed
from ca_study.storage import study_file
from ca_study.storage.opening import open_study
from ca_study.storage.repository import Repository
from callbacks import intake
from layouts.exports.deck.contents import details_of, findings_of, notes_of
from layouts.exports.documents import as_json, writer_for
from layouts.exports.footnote import words_of
from layouts.exports.snippet import snippet
from tests.callbacks.drawing import update, view
from tests.support import DATA

VARIANTS: dict[str, list[dict[str, Any]]] = {
    "hair_eye": [
        {"regions": True, "axes_test": True, "clusters": "both"},
        {"beta": 0.5, "supplementary": {"hair": ["red"]}, "scaling": "rows", "distances": True},
        {"scaling": "rows", "selected": ["eye: blue"], "left_out": {"eye": ["green"]}},
        {"beta": 0, "centred": True, "constant": 0.5, "focus": "eye: blue", "rim": "rows"},
        {"method": "nsca", "regions": True, "axes_test": True, "selected": ["eye: blue"]},
        {"method": "taxicab", "regions": True, "axes_test": True, "selected": ["eye: blue"]},
        {"method": "taxicab", "log_ratio": True, "constant": 1, "beta": 2},
    ],
    "coffee": [{"held_at": "Wave 1", "clusters": "rows"}, {"method": "ca", "third": "slice"}],
    "meadows": [{"view": "fitted", "conditions": ["valley"]}, {"method": "ca", "arrows": ["pH"]}],
    "election": [
        {"regions": True, "segments": 3, "view": "respondents"},
        {"view": "questions", "filters": {"Vote": ["Clinton"]}, "unanswered": "drop"},
        {"method": "ca", "crossed": ["Party", "Education"], "bands": {"Age": 3}},
    ],
    "referenda": [{"regions": True, "equal_totals": True}, {"method": "waves", "regions": True}],
    "mobility": [{"regions": True, "leave_out_diagonal": True, "view": "complex"}],
    "students": [{"regions": True, "remove": ["IJ"]}, {"method": "ca", "third": "combine"}],
}
UPLOADS = [
    *([path] for path in sorted(DATA.glob("format-*/*.study.json"))),
    *([path] for path in sorted(DATA.glob("files/*"))),
    *([DATA / "surveys" / name] for name in ("wg93.csv", "titanic.csv")),
    *([DATA / "exports" / name] for name in ("sav_weight_flag.sav", "surveymonkey_multi.csv")),
    sorted(DATA.glob("coffee_wave_*"))[:2],
    sorted(DATA.glob("coffee_wave_*")),
]
# References to uploads are random, and cache keys are no part of what is said.
_KEYS = re.compile(r'(upload:|"file\\?": \\?")[\w-]+|\b[0-9a-f]{64}\b')


def outcome(make: Callable[..., Any], *arguments: Any) -> Any:
    try:
        return make(*arguments)
    except InputError as error:
        return [type(error).__name__, str(error), getattr(error, "offers", ())]


def page(repository: Repository, sent: dict[str, Any]) -> Any:
    contents, facts = view(repository, sent)
    return {str(region): update(x, None)[0] for region, x in contents.items()} | facts


def exports(repository: Repository, sent: dict[str, Any]) -> Any:
    opened = open_study(repository, sent)
    study, analysis = opened.study, opened.analyse(repository, None)
    deck = [
        findings_of(analysis) + details_of(analysis),
        notes_of(study, analysis),
        analysis.method.data_tables(analysis),
    ]
    linked = writer_for(".study.json")(study, analysis)
    return {
        "json": json.loads(as_json(study, analysis)),
        "words": words_of(study, analysis),
        "deck": repr(deck).splitlines(),
        "snippet": snippet(study).splitlines(),
        "link": hashlib.sha1(linked).hexdigest(),
        "link settings": changed(study_file.decode(linked).settings),
    }


def printed(*words: object) -> list[str]:
    out = io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True)
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(out):
        main(["analyse", *map(str, words)])
    return out.buffer.getvalue().decode().replace(str(DATA), "").splitlines()


def studies(repository: Repository) -> Iterator[tuple[str, dict[str, Any], Any]]:
    for name, example in EXAMPLES.items():
        others = [{"method": method} for method in METHODS]
        own = [example.settings | variant for variant in [{}, *VARIANTS.get(name, ())]]
        for k, settings in enumerate([*others, *own]):
            yield f"{name} {k}", {"table": f"example:{name}", "settings": settings}, None
    for paths in UPLOADS:
        files = [{"name": x.name, "file": repository.hold_file(x.read_bytes())} for x in paths]
        order = orders.receive(repository, orders.LoadRequest.model_validate({"files": files}))
        reply = intake.read(repository, order)
        name = f"{paths[0].parent.name} {paths[-1].name}"
        yield name, reply.get("study", {}), [reply, printed(*paths)]


def record(folder: Path, only: str) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as data_dir:
        repository = Repository(Store(Config.model_validate({"data_dir": data_dir})))
        # With no result store, all work is done at once.
        repository.scheduler = lambda job=None, owner=None: Scheduler(repository.cache)
        for name, sent, loading in studies(repository):
            if only in name:
                said = [loading, *(outcome(x, repository, sent) for x in (page, exports))]
                options = orjson.OPT_INDENT_2 | orjson.OPT_SERIALIZE_NUMPY
                text = orjson.dumps(said, default=list, option=options).decode()
                (folder / f"{name}.json").write_text(_KEYS.sub(r"\1", text), "utf-8")


if __name__ == "__main__":
    record(Path(sys.argv[1]), "".join(sys.argv[2:]))
