"""The `ca-explorer` command: `serve` (the default) and `analyse`."""

# ruff: noqa: E402
import gc

# At the usual threshold, a tenth of a short run goes on searching the imports for garbage.
_USUAL_THRESHOLDS, _THRESHOLD = gc.get_threshold(), 50_000
gc.set_threshold(_THRESHOLD)

import argparse
import atexit
import json
import os
import re
import sys
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ca_core import InputError
from ca_host.commands import add_host_commands
from ca_io.api import read_options
from ca_io.doubts import doubt_note
from ca_io.flags import add_reading_flags, given_options
from ca_io.formats.matrix_files import bundled
from ca_io.formats.sources import full_name_of, load_bytes, name_of
from ca_io.notes import Offer, Target
from ca_io.reader.document_bundles import bundled_documents
from ca_study.analysis import AnyAnalysis
from ca_study.choices.changes import with_settings
from ca_study.compute.scheduler import Scheduler
from ca_study.intake.loading import (
    File,
    FileError,
    Loaded,
    UnrelatedFile,
    load,
    require_waves_of_one_study,
    with_annotations,
)
from ca_study.intake.stacking import WAVE_VARIABLES, require_wave_count
from ca_study.intake.text_choices import (
    names_groups,
    needs_cases,
    require_method_for_words,
    text_settings,
)
from ca_study.logos.adding import add_logos, pictures_in
from ca_study.logos.matching import targets_of
from ca_study.methods import METHODS, method_named, opening_method
from ca_study.prepare.crossing import with_left_out
from ca_study.prepare.design import ROLES
from ca_study.release import RELEASE
from ca_study.run import all_notes, run
from ca_study.settings import changed, validate
from ca_study.sharing.review import Review
from ca_study.study import Study, crossing_last
from ca_study.unused_settings import with_unused_noted
from layouts.exports import console, documents
from layouts.exports.plain_text import hints, plain_text, printable

gc.set_threshold(*_USUAL_THRESHOLDS)  # an import leaves the process as it found it

__all__ = ["main"]

_OUT_OF_MEMORY = (
    "ca-explorer: There is not enough memory for this. Allow more, or try a smaller table or "
    "fewer axes."
)


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    if not words or (words[0].startswith("-") and words[0] not in ("-h", "--help", "--version")):
        words.insert(0, "serve")
    console.spell_what_streams_lack()
    options = _parser().parse_args(words)
    try:
        options.command(options)
    except InputError as error:
        _say(f"ca-explorer: {error}{_recovery_hints(error)}")
        return 2
    except MemoryError:
        _say(_OUT_OF_MEMORY)
        return 2
    except BrokenPipeError:  # as after `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 130
    return 0


def _recovery_hints(error: InputError) -> str:
    if isinstance(error, FileError):
        said = hints([Offer(text, x, Target.READING) for text, x in error.offers])
        if error.cell and "Correct the cell" in str(error):
            said += f"\n  Correct the cell: --correct {error.cell[0] + 1},{error.cell[1] + 1}=TEXT"
        return said
    if isinstance(error, UnrelatedFile):
        return "\n  To analyse it on its own, give it as the only FILE."
    return hints(getattr(error, "offers", ()))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="ca-explorer", description="See what a table of counts says.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=RELEASE)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    add_host_commands(commands, _load_app)

    analyse = commands.add_parser("analyse", help="analyse a file", allow_abbrev=False)
    analyse.set_defaults(command=_analyse)
    add = analyse.add_argument
    add("file", metavar="FILE", help="a table, cases, a study file, or a folder or zip of texts")
    add("later", metavar="FILE2", nargs="*", default=[], help="later waves in order, or more texts")
    add("--method", choices=METHODS, help="default: ca; matched for two tables, waves for more")
    add("--annotations", type=Path, action="append", default=[], metavar="FILE",
        help="facts about the rows or the columns, matched by label; may be repeated")  # fmt: skip
    add("--logos", type=Path, metavar="FOLDER",
        help="PNG or JPEG files to show in place of the labels of those names")  # fmt: skip
    add("--axes", type=int, metavar="K", help="how many axes to keep")
    add("--beta", type=float, metavar="B", help="the power for ca, from 0 to 3; default: 1")
    add("--ranks", type=_ranks, metavar="P,Q,R", help="the Tucker ranks for nsca3 and ca3")
    add("--set", type=_setting, action="append", default=[], metavar="NAME=VALUE",
        help="any other setting, such as equal_totals=true; may be repeated")  # fmt: skip
    add("--json", action="store_true", help="print all results as JSON, at full precision")
    add("--output", type=Path, metavar="PATH", help=f"write a file ending in {documents.ENDINGS}")
    add("--with-cases", action="store_true",
        help="keep every case in a study file, and not only the crossed table")  # fmt: skip
    add("--with-texts", action="store_true",
        help="keep the texts in a study file, and with them a survey's cases")  # fmt: skip

    add_reading_flags(analyse)
    return parser


def _ranks(text: str) -> list[int]:
    if not re.fullmatch(r"\s*\d+\s*(,\s*\d+\s*){2}", text):
        raise argparse.ArgumentTypeError(f"give three whole numbers, as in 3,4,2, not {text}")
    return [int(part) for part in text.split(",")]


def _setting(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"give NAME=VALUE, not {text}")
    name = name.replace("-", "_")
    try:
        return name, json.loads(value)
    except ValueError:
        return name, value


def _load_app() -> Any:
    from app import server

    return server


def _analyse(options: argparse.Namespace) -> None:
    gc.set_threshold(_THRESHOLD)
    atexit.register(gc.freeze)  # a process that is ending need not collect its garbage
    write = options.output and documents.writer_for(
        options.output.name, options.with_cases, options.with_texts
    )
    flags = {name: getattr(options, name) for name in ("method", "axes", "beta", "ranks")}
    given = dict(options.set) | {name: x for name, x in flags.items() if x is not None}
    if options.text:
        require_method_for_words(given)
    loaded = _with_kept_choices(_load(options, given), given)
    method = method_named(changed(loaded.study.settings) | given)
    if _names_words(options, loaded):
        loaded, given = _with_words_chosen(options, loaded, given)
    elif options.variables and not method.ways:
        given[method.variables_setting] = _named_questions(options.variables, loaded)
    elif options.variables and not loaded.parsed and loaded.study.has_cases:
        crossed = loaded.study.dataset.crossing(options.variables).crossed  # a grid is two ways
        given |= {"crossed": crossed, "variables": crossed}
    elif options.variables and not loaded.parsed:
        given["variables"] = options.variables
    scheduler = Scheduler()
    settings, cleared = with_settings(loaded.study.dataset, loaded.study.settings, given, scheduler)
    if cleared:
        _say(f"Note: {cleared}")
    if loaded.parsed and not options.variables:
        suited = method.suited_settings(loaded.study.dataset, settings)
        settings = validate(changed(settings) | suited)
        if "variables" in suited:
            _say(f"Note: {suited['variables'][2]} names the waves. --variables chooses otherwise.")
    study = replace(loaded.study, settings=settings)
    doubts = [doubt_note(parsed) for parsed in loaded.parsed if not parsed.sure]
    for note in (*doubts, *crossing_last(study.true_notes)):
        _say(f"Note: {note.text}{hints(with_left_out(note, settings).offers)}")
    # After the file's notes, which can hold the way past a refusal.
    analysis = with_unused_noted(run(study.dataset, settings, scheduler), given)
    if options.logos:
        study, analysis = _with_logos(study, analysis, options.logos)
    for note in all_notes(analysis):
        _say(f"Note: {note.text}{hints(note.offers)}")
    if write is documents.as_json:
        write = partial(documents.as_json, read=loaded.parsed)
    if write:
        document = write(study, analysis)
        _write(options, document)
        if options.output.name.lower().endswith(".docx") and analysis.maps:
            _say(f"Note: {documents.WITHOUT_FIGURE}")
        if options.output.name.lower().endswith(documents.STUDY_ENDING):
            review = Review(study, document, analysis.scheduler)
            _say(f"Note: {review.in_brief()}{_flags_that_keep(review)}")
    _print(study, analysis, loaded, as_json=options.json)


def _with_logos(study: Study, analysis: AnyAnalysis, folder: Path) -> tuple[Study, AnyAnalysis]:
    held = analysis.settings.logos
    added = add_logos(pictures_in(folder), targets_of(analysis.maps), held)
    _say(f"Note: {added.notice}")
    logos = {"logos": held | added.logos}
    return (
        replace(study, settings=study.settings.model_copy(update=logos)),
        replace(analysis, settings=analysis.settings.model_copy(update=logos)),
    )


def _flags_that_keep(review: Review) -> str:
    if review.lacks_texts:
        return " --with-texts keeps everything."
    return " --with-cases keeps them." * review.lacks_data


def _names_words(options: argparse.Namespace, loaded: Loaded) -> bool:
    study, groups = loaded.study, options.variables or ()
    return bool(options.text or (groups and study.settings.text)) or names_groups(
        study.dataset, groups
    )


def _with_words_chosen(
    options: argparse.Namespace, loaded: Loaded, given: dict[str, Any]
) -> tuple[Loaded, dict[str, Any]]:
    """The reader has done this for a lone file, but not for a study file or for waves."""
    study, groups = loaded.study, options.variables or ()
    if len(loaded.parsed) == 1 and not loaded.extended:
        return loaded, given
    text = loaded.parsed[0].options.text if loaded.parsed else options.text or study.settings.text
    if loaded.parsed:
        wave = study.dataset.pooled_by
        groups = [
            wave if x in WAVE_VARIABLES and x not in study.dataset.ways else x
            for x in groups or [wave]
        ]
    dataset, chosen = text_settings(study.dataset, text, groups)
    if not study.method.ways:
        chosen["method"] = opening_method()
    return loaded._replace(study=replace(study, dataset=dataset)), chosen | given


def _with_kept_choices(loaded: Loaded, given: dict[str, Any]) -> Loaded:
    """A study file's choices outlive the waves that are added to it."""
    if not loaded.extended:
        return loaded
    from ca_study.intake.kept_choices import kept_by_study_file  # brings in the server's database

    kept = kept_by_study_file(loaded, given, Scheduler())
    if kept.notice:
        _say(f"Note: {kept.notice}")
    return loaded._replace(study=replace(loaded.study, settings=kept.settings))


def _named_questions(names: list[str], loaded: Loaded) -> Sequence[str]:
    """The reader also knows a column by its question's text, and by a name with commas."""
    if not loaded.parsed or {*names} <= {*loaded.study.dataset.ways}:
        return names
    return loaded.parsed[0].options.variables or names


def _load(options: argparse.Namespace, given: dict[str, Any]) -> Loaded:
    reading = given_options(options)
    facts = [File(path.name, load_bytes(path), read_options({})) for path in options.annotations]
    paths = [Path(name) for name in (options.file, *options.later)]
    contents = {path: load_bytes(path, with_labels=len(paths) == 1) for path in paths}
    names = {path: name_of(path) for path in paths}
    named = [(names[path], data) for path, data in contents.items()]
    placed = [(full_name_of(path), data) for path, data in contents.items()] if paths[1:] else []
    bundle = bundled(named) or bundled_documents(placed, read_options(reading))
    if bundle:
        paths = paths[:1]
        names, contents = {paths[0]: bundle[0]}, {paths[0]: bundle[1]}
    if len(paths) > 1 and not options.sheet:
        from ca_study.intake.purpose import annotations_among  # brings in the server's database

        files = [File(names[x], contents[x], read_options({})) for x in paths]
        if (position := annotations_among(files)) is not None:
            _say(f"Note: {paths.pop(position).name} was read as annotations.")
            facts.append(files[position])
    sheets = options.sheet or [None]
    count = max(len(paths), len(sheets))
    require_wave_count(count)
    if {len(paths), len(sheets)} - {1, count}:
        raise InputError(
            f"There are {len(paths)} files and {len(sheets)} sheets. Give --sheet once, or once "
            "for each file."
        )
    if options.text and count > 1:  # the group may be the wave, which no one file has
        reading.pop("variables", None)
    reading |= {"ways": 2} if count > 1 else method_named(given).read_options
    pairs = zip((paths * count)[:count], (sheets * count)[:count], strict=True)
    files = [
        File(names[x], contents[x], read_options(reading | {"sheet": sheet})) for x, sheet in pairs
    ]
    design = [str(given[name]) for name in ROLES if given.get(name)]
    loaded = load(files, as_sources=count == 2, design=design, as_cases=needs_cases(given))
    if method_named(changed(loaded.study.settings) | given).most_waves:
        require_waves_of_one_study(loaded, files)
    return with_annotations(loaded, facts)


def _write(options: argparse.Namespace, data: bytes) -> None:
    path: Path = options.output
    try:
        if path.exists() and any(
            path.samefile(x) for x in (options.file, *options.later, *options.annotations)
        ):
            raise InputError(
                f"{path} is the file being analysed. Choose another name for --output."
            )
        path.write_bytes(data)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None


def _print(study: Study, analysis: AnyAnalysis, loaded: Loaded, *, as_json: bool) -> None:
    if as_json:
        data = documents.as_json(study, analysis, loaded.parsed)
    else:
        text = plain_text(study, analysis, [parsed.summary for parsed in loaded.parsed])
        encoding = sys.stdout.encoding or "utf-8"
        data = console.encoded(text, encoding)
        if console.lacks_letters(text, encoding):
            _say(
                f"Note: {encoding} lacks some letters of the labels, which are written as escapes. "
                "Set PYTHONIOENCODING=utf-8 to keep them."
            )
    sys.stdout.flush()
    sys.stdout.buffer.write(data + b"\n")
    sys.stdout.buffer.flush()


def _say(message: str) -> None:
    print(printable(message), file=sys.stderr)


if __name__ == "__main__":
    sys.exit(main())
