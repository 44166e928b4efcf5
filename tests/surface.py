"""Describes the public surface through public means alone, so that it runs on any release.

`python -m tests.surface`, on a release, prints what tests/data/released keeps of it.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import re
import tempfile
from pathlib import Path

import ca_core
import ca_io
import ca_study
from ca_cli import main
from ca_io import example

EXAMPLES = Path(ca_io.__file__).parent / "examples"
METHOD_EXAMPLES = {
    "ca": "hair_eye",
    "taxicab": "brands",
    "matched": "referenda",
    "square": "mobility",
    "nsca": "brands",
    "nsca3": "referenda",
    "ca3": "referenda",
    "waves": "coffee",
    "mca": "election",
    "cca": "meadows",
}
METHOD_WORDS = {"cca": ["--set", 'constraints=["pH", "moisture"]']}


def printed(*words):
    """Bytes, as the command writes those."""
    out = io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True)
    with (
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(io.StringIO()),
        contextlib.suppress(SystemExit),
    ):
        main([str(word) for word in words])
    return out.buffer.getvalue().decode()


def calls():
    for package in (ca_core, ca_io, ca_study):
        for name in package.__all__:
            yield f"{package.__name__}.{name}"
            member = getattr(package, name)
            if inspect.isfunction(member) or member is ca_core.Table:
                for k, x in enumerate(inspect.signature(member).parameters.values()):
                    place = k if x.kind is x.POSITIONAL_OR_KEYWORD else x.kind.name.lower()
                    default = "" if x.default is x.empty else f"={x.default!r}"
                    yield f"{package.__name__}.{name}({place}: {x.name}{default})"


def attributes(value, path):
    for name in dir(value):
        if not name.startswith("_"):
            yield f"{path}.{name}"
            part = getattr(value, name)
            part = part[0] if isinstance(part, tuple) and part else part
            if dataclasses.is_dataclass(part) and not isinstance(part, ca_core.Table):
                yield from attributes(part, f"{path}.{name}")


def fields():
    table, votes = example("hair_eye"), example("referenda")
    results = [
        table,
        ca_core.correspondence(table),
        ca_core.npa(table, "log"),
        ca_core.taxicab(table),
        ca_core.nsca(table),
        ca_core.matched(table, table),
        ca_core.square(example("mobility")),
        ca_core.nsca3(votes),
        ca_core.mca({"first": list("aabbcc"), "second": list("xyxyyx"), "third": list("ppqqqp")}),
        ca_study.analyse(table),
    ]
    for result in results:
        yield from attributes(result, type(result).__name__)


def flags():
    commands = ("serve", "analyse", "backup", "restore", "usage", "delete-link")
    for command in ([], *([name] for name in commands)):
        text = printed(*command, "--help")
        for flag, choices in re.findall(r"(--[a-z-]+)(?: \{([^}]+)\})?", text):
            for choice in ["", *choices.split(",")]:
                yield " ".join(filter(None, [*command, flag, choice]))


def outputs():
    for method, name in METHOD_EXAMPLES.items():
        words = ["analyse", EXAMPLES / f"{name}.csv", "--method", method, "--json"]
        document = json.loads(printed(*words, *METHOD_WORDS.get(method, ())))
        yield from (f"{method}: summary {key}" for key in document["summary"])
        yield from (f"{method}: table {key}" for key in document["tables"])


def settings():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "any.study.json"
        printed("analyse", EXAMPLES / "hair_eye.csv", "--output", path)
        return [f"{name}={x!r}" for name, x in json.loads(path.read_bytes())["settings"].items()]


def hosting():
    import app
    from ca_host.config import Config, variable_name

    yield from (f"app.{name}" for name in app.__all__)
    yield from map(variable_name, Config.model_fields)
    rules = {re.sub(r"<.*>", "<id>", rule.rule) for rule in app.server.url_map.iter_rules()}
    yield from rules & {"/", "/s/<id>", "/healthz"}


PARTS = {part.__name__: part for part in (calls, fields, flags, outputs, settings, hosting)}

if __name__ == "__main__":
    print(json.dumps({name: sorted(set(part())) for name, part in PARTS.items()}, indent=1))
