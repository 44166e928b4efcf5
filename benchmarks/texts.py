"""A zip of 10,000 documents and 10 million words, to its map. Linux only.

`python -m benchmarks.texts 2000` takes another number of documents.
"""

import subprocess
import sys
import time
import zipfile
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event, Thread
from typing import NamedTuple

import numpy as np
import psutil

from benchmarks.memory import peak_mb, run_job, to_the_map
from benchmarks.timing import report
from ca_io.texts.lemmas import dictionary
from ca_io.texts.stop_lists import stop_list
from tests.serving import Visitor, served
from tests.support import ROOT

_DOCUMENTS, _WORDS_EACH, _TOPICS = 10_000, 1000, 12
_MAPPED_WORDS, _TURNS = 500, 3
_SECONDS, _MEGABYTES = 30, 1024
# A word added at the last doubling may cost this many times one added at the others.
_LINEAR = 1.5

# A child's own peak. The one that `wait4` gives includes its parent's.
_PEAK = """
import atexit, sys
peak = lambda: open("/proc/self/status").read().split("VmHWM:")[1].split()[0]
atexit.register(lambda: print(peak(), file=sys.stderr))
"""
_OURS = "import ca_cli; sys.exit(ca_cli.main(sys.argv[1:]))"
# prince fills the table in, so it is given only as many words as our map has.
_RIVAL = """
import zipfile, pandas, prince
from sklearn.feature_extraction.text import CountVectorizer
with zipfile.ZipFile(sys.argv[1]) as archive:
    counter = CountVectorizer(stop_words="english", max_features=int(sys.argv[2]))
    counts = counter.fit_transform(archive.read(x).decode() for x in archive.namelist())
table = pandas.DataFrame(counts.toarray(), columns=counter.get_feature_names_out())
fit = prince.CA(n_components=2).fit(table)
fit.row_coordinates(table), fit.column_coordinates(table)
"""


def write_corpus(path: Path, documents: int) -> None:
    """English words by Zipf's law, in sentences and paragraphs. Each document mixes some topics."""
    rng = np.random.default_rng(0)
    functions = sorted(stop_list("en"), key=lambda x: (len(x), x))
    known = [x for x in dictionary("en") if x.isalpha() and x not in stop_list("en")]
    # Short words tend to be the common ones.
    order = np.argsort(np.array([*map(len, known)]) + rng.normal(0, 4, len(known)))
    words = np.array([*functions, *(known[k] for k in order)], object)
    shares = 1 / (np.arange(len(words)) + 2.7) ** 1.07
    leanings = rng.lognormal(0, 0.8, (_TOPICS, len(words)))
    leanings[:, : len(functions)] = 1
    topics = np.cumsum(shares * leanings, axis=1)
    marks = np.array([" ", ", ", ". ", ".\n\n", "; ", "? ", "’s ", "-", " “", "” "], object)
    mark_shares = [0.865, 0.06, 0.04, 0.008, 0.004, 0.003, 0.004, 0.008, 0.004, 0.004]
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for k in range(documents):
            parts = rng.multinomial(_WORDS_EACH, rng.dirichlet(np.full(_TOPICS, 0.2)))
            drawn = [
                x.searchsorted(rng.uniform(0, x[-1], n)) for x, n in zip(topics, parts, strict=True)
            ]
            own = words[rng.permutation(np.concatenate(drawn))]
            after = rng.choice(len(marks), _WORDS_EACH, p=mark_shares)
            firsts = np.append(True, np.isin(after[:-1], (2, 3, 5)))
            own[firsts] = [x.capitalize() for x in own[firsts]]
            archive.writestr(f"text{k:05}.txt", "".join(own + marks[after]))


class _Run(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: int

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s ({self.cpu_seconds:.1f} s of CPU), {self.megabytes:,} MB"


def _cpu_of_children() -> float:
    return sum(psutil.Process().cpu_times()[2:4])


def _run(code: str, *arguments: object) -> _Run:
    command = [sys.executable, "-c", _PEAK + code, *map(str, arguments)]
    start, cpu = time.perf_counter(), _cpu_of_children()
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert not done.returncode, done.stderr
    seconds, megabytes = time.perf_counter() - start, int(done.stderr.split()[-1]) >> 10
    return _Run(seconds, _cpu_of_children() - cpu, megabytes)


def growth(paths: dict[int, Path]) -> None:
    """The paths are by their number of documents, and each has twice those of the last."""
    turns = [[_run(_OURS, "analyse", x) for x in paths.values()] for _ in range(_TURNS)]
    runs = [*map(min, zip(*turns, strict=True))]
    for documents, run in zip(paths, runs, strict=True):
        met = run.seconds < _SECONDS and run.megabytes < _MEGABYTES
        report(f"The command line, {documents:,} documents", str(run), "30 s and 1 GB", met)
    # Start-up costs the same at every size, and would flatter a ratio of totals.
    millions = np.diff([*paths]) * _WORDS_EACH / 1e6
    _, seconds, megabytes = np.diff(runs, axis=0).T / millions
    for name, costs, form in (("CPU", seconds, "{:.2f} s"), ("Memory", megabytes, "{:.0f} MB")):
        earlier = np.average(costs[:-1], weights=millions[:-1])
        figure = f"{form.format(earlier)}, and at the last doubling {form.format(costs[-1])}"
        met = costs[-1] < _LINEAR * earlier
        report(f"{name} for each further million words", figure, f"{_LINEAR}×", met)


def beside_rival(whole: Path) -> None:
    top = f'top={{"word": {_MAPPED_WORDS}}}'
    ours = (_OURS, "analyse", whole, "--set", "lemmas=false", "--set", top)
    turns = [(_run(*ours), _run(_RIVAL, whole, _MAPPED_WORDS)) for _ in range(_TURNS)]
    plain, rival = map(min, zip(*turns, strict=True))
    report(f"With lemmas off, a map of {_MAPPED_WORDS} words", str(plain))
    ratio = rival.seconds / plain.seconds
    report("CountVectorizer and prince", f"{rival}: {ratio:.2f}× our time", "1×", ratio > 1)


def _watch(worker: psutil.Process, totals: list[int], ended: Event) -> None:
    while not ended.wait(0.05):
        with suppress(psutil.Error):  # a job has just ended
            processes = [worker, *worker.children(recursive=True)]
            totals.append(sum(x.memory_info().rss for x in processes) >> 20)


def server(path: Path) -> None:
    with served(workers=1, job_seconds=900) as running:
        (worker,), totals, ended = psutil.Process(running.pid).children(), [0], Event()
        Thread(target=_watch, args=(worker, totals, ended), daemon=True).start()
        visitor, start = Visitor(running.url), time.perf_counter()
        study = to_the_map(visitor, path.name, path.read_bytes())
        seconds = time.perf_counter() - start
        figure = f"{seconds:.1f} s ({sum(worker.cpu_times()[:4]):.1f} s of CPU); worker "
        figure += f"{peak_mb(worker.pid):,} MB, with its jobs {max(totals):,} MB"
        met = seconds < _SECONDS and max(totals) < _MEGABYTES
        report("From upload to map", figure, "30 s and 1 GB", met)
        study["settings"], start = study["settings"] | {"lemmas": False}, time.perf_counter()
        while pending := visitor.view(study)["reply"]["pending"]:
            run_job(visitor, {"key": pending["key"], "study": study})
        report("Then a change of the word settings", f"{time.perf_counter() - start:.1f} s")
        ended.set()


def main(documents: int = _DOCUMENTS) -> None:
    with TemporaryDirectory() as folder:
        paths = {x: Path(folder, f"{x}.zip") for x in (documents // k for k in (8, 4, 2, 1))}
        for size, path in paths.items():
            write_corpus(path, size)
        growth(paths)
        beside_rival(paths[documents])
        server(paths[documents])


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
