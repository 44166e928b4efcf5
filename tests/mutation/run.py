"""Mutation testing of the groups of sources in mutation.toml. It is not part of CI.

    pip install cosmic-ray coverage
    nice python -m tests.mutation.run [--group prepare] [--sample 500] [--seed 0] [--only PATH]

cosmic-ray makes the mutants. Its own runner would start Python and import everything for each, so
here each runs in a fork of one pytest session, and no file is changed. A mutant dies if a test
fails or hangs. The survivors are printed, and the command fails if under 90% die.
"""

import argparse
import ast
import json
import os
import random
import resource
import signal
import sys
import tempfile
import time
import warnings
from collections import Counter
from importlib import import_module
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import coverage
import hypothesis
import pytest
from _pytest.runner import runtestprotocol

from tests.mutation.groups import CONFIG, tests_by_source
from tests.mutation.mutants import install, module_name, mutants_of

GOAL, MOST_BYTES, MOST_SECONDS_WAITING = 0.9, 3 * 2**30, 120


def passes(item):
    warnings.simplefilter("ignore")
    warnings.simplefilter("error", RuntimeWarning)  # as pyproject.toml has it
    return not any(report.failed for report in runtestprotocol(item, log=False))


def in_a_fork(work):
    """What the work returns, or None if it crashed or was stopped."""
    with tempfile.TemporaryFile("w+") as result:
        if not (child := os.fork()):
            try:
                # What tests print would bury the list of survivors.
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
                json.dump(work(), result)
                result.flush()
            finally:
                os._exit(0)
        os.waitpid(child, 0)
        result.seek(0)
        return json.loads(result.read() or "null")


def processor_seconds():
    """With those of child processes, in which the reader opens workbooks."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def survey(items, paths):
    """Each test's processor time, or None if it is too slow, and the tests that reach each line."""
    tracer, seconds = coverage.Coverage(data_file=None, include=paths), []
    signal.signal(signal.SIGPROF, lambda *_: pytest.skip("It is too slow to run for each mutant."))
    tracer.start()
    for k, item in enumerate(items):
        tracer.switch_context(str(k))
        start = processor_seconds()
        signal.setitimer(signal.ITIMER_PROF, CONFIG["slowest_test"])
        if not passes(item):
            return f"{item.nodeid} fails without any mutant."
        in_time = signal.setitimer(signal.ITIMER_PROF, 0)[0] > 0
        seconds.append(processor_seconds() - start if in_time else None)
    tracer.stop()
    data = tracer.get_data()
    return seconds, {x: data.contexts_by_lineno(str(Path(x).resolve())) for x in paths}


def tests_for(mutant, folders, items, seconds, reached):
    """Those that reach its statement or, for a constant or a default, any use of it."""
    tree = ast.parse(Path(mutant.path).read_text("utf-8"))
    statements = [x for x in ast.walk(tree) if isinstance(x, ast.stmt)]
    own = [x for x in statements if x.lineno <= mutant.line <= x.end_lineno][-1]
    spans = [own]
    if own in tree.body and isinstance(own, ast.Assign):
        names = {x.id for x in ast.walk(own) if isinstance(x, ast.Name)}
        spans = [x for x in ast.walk(tree) if isinstance(x, ast.Name) and x.id in names]
    lines = reached[mutant.path]
    numbers = [str(n) for x in spans for n in range(x.lineno, x.end_lineno + 1)]
    groups = [lines[n] for n in numbers if any(lines.get(n, ()))] or lines.values()
    # A test that takes a rare branch, and the first case of each test, are likeliest to kill.
    rarity = {int(k): len(x) for x in sorted(groups, key=len, reverse=True) for k in x if k}
    cases, order = Counter(), {}
    usable = [k for k in rarity if seconds[k] is not None and items[k].nodeid.startswith(folders)]
    for k in sorted(usable, key=seconds.__getitem__):
        cases[items[k].function] += 1
        order[k] = (cases[items[k].function], rarity[k])
    chosen, spent = [], 0
    for k in sorted(order, key=order.__getitem__):
        if spent < CONFIG["seconds"]:
            chosen.append(items[k])
            spent += seconds[k]
    return chosen, spent


def survives(path, source, tests, seconds):
    def work():
        signal.setitimer(signal.ITIMER_PROF, 3 + 3 * seconds)
        signal.alarm(MOST_SECONDS_WAITING)  # a mutant that waits for a lock uses no processor time
        resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
        install(path, source)
        return all(map(passes, tests))

    return in_a_fork(work)


class Mutation:
    """A pytest plugin that takes the place of the usual run."""

    def __init__(self, mutants, folders):
        self.mutants, self.folders = mutants, folders
        self.tried, self.killed = Counter(), Counter()

    def pytest_runtestloop(self, session):
        found = in_a_fork(lambda: survey(session.items, list(self.folders)))
        if session.testsfailed or not isinstance(found, list):
            pytest.exit(found if isinstance(found, str) else "The tests did not run.")
        for path in {mutant.path for mutant in self.mutants}:
            # Were installing itself to break something, every mutant would seem to die.
            first = next(mutant for mutant in self.mutants if mutant.path == path)
            tests, seconds = tests_for(first, self.folders[path], session.items, *found)
            if not survives(path, Path(path).read_text("utf-8"), tests[:5], seconds):
                pytest.exit(f"{path} fails when it is installed unchanged.")
        for number, mutant in enumerate(self.mutants, 1):
            source = mutant.source()
            self.tried[mutant.path] += 1
            tests, seconds = tests_for(mutant, self.folders[mutant.path], session.items, *found)
            if survives(mutant.path, source, tests, seconds):
                line = source.splitlines()[mutant.line - 1].strip()
                print(f"{number}. {mutant.path}:{mutant.line}\n    {line}", flush=True)
            else:
                self.killed[mutant.path] += 1
        return True


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    groups = CONFIG["groups"]
    parser.add_argument("--group", action="append", choices=groups, help="by default all")
    parser.add_argument("--sample", type=int, help="how many mutants to draw; by default all")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", default="", help="the start of the paths to mutate")
    options = parser.parse_args()
    try:
        folders = tests_by_source({name: groups[name] for name in options.group or groups})
    except LookupError as error:
        parser.error(str(error))
    folders = {path: tests for path, tests in folders.items() if path.startswith(options.only)}
    every = [mutant for path in folders for mutant in mutants_of(path)]
    if not every:
        parser.error(f"These groups have nothing to mutate under {options.only}.")
    count = min(options.sample or len(every), len(every))
    plugin = Mutation(random.Random(options.seed).sample(every, count), folders)
    # Loaded once here, and not again in every fork.
    for name in ("pandas", "scipy.sparse", "scipy.stats", *map(module_name, folders)):
        import_module(name)
    hypothesis.settings.register_profile("default", phases=["explicit", "generate"])
    tests = sorted({folder for own in folders.values() for folder in own})
    quiet = ["-qq", "-s", "--tb=no", "--assert=plain", "-p", "no:cacheprovider"]
    if failed := pytest.main([*quiet, *tests], [plugin]):
        return failed
    for path, tried in sorted(plugin.tried.items()):
        print(f"{plugin.killed[path]:5} of {tried:4}  {path}")
    killed = plugin.killed.total()
    print(f"{killed} of {count} died ({killed / count:.1%}), drawn from {len(every)} mutants.")
    return int(killed < GOAL * count)


if __name__ == "__main__":
    sys.exit(main())
