"""CA of a sparse table of 20,000 documents and 50,000 words, beside a bare scipy eigsh.

`python -m benchmarks.sparse PART` runs one of: axes, growth, chance, files, page.
"""

import io
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from threading import Event, Thread

import numpy as np
import psutil
from scipy import sparse
from scipy.io import mmwrite
from scipy.sparse.linalg import LinearOperator, eigsh

from benchmarks.memory import peak_mb, to_the_map, watch
from benchmarks.timing import best_seconds, cpu_seconds, report, traced_mb
from ca_core import Table, correspondence, taxicab
from ca_core.inference import verdict
from ca_core.two_way.beta_path import beta_path
from ca_core.types import Array
from tests.serving import Visitor, served
from tests.support import ROOT

DOCUMENTS, WORDS, AXES = 20_000, 50_000, 5
_TOPICS, _LENGTH = 8, 113
_NULL_TABLES = 500

_TO_THE_MAP = """
import sys, time
from pathlib import Path
from ca_study import read_dataset
from ca_study.run import run
from ca_study.settings import validate
from layouts.figures.biplot import biplot
analysis = run(read_dataset(sys.argv[1]), validate({}))
biplot(analysis.maps[0], analysis.settings, "", None)
peak = Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]
print(int(peak) >> 10, time.process_time(), len(analysis.table.values))
"""


def corpus(documents: int = DOCUMENTS, words: int = WORDS) -> sparse.csr_array:
    """Word frequencies follow Zipf, and a document draws part of its words from a topic."""
    rng = np.random.default_rng(0)
    owner = np.arange(documents, dtype=np.int32).repeat(rng.poisson(_LENGTH, documents))
    ranks = (30 * (words / 30 + 1) ** rng.random(len(owner)) - 30).astype(np.int32)
    topic = owner % _TOPICS
    is_topical = rng.random(len(owner)) < np.linspace(0.85, 0.5, _TOPICS)[topic]
    word = np.minimum(np.where(is_topical, ranks - ranks % _TOPICS + topic, ranks), words - 1)
    word[rng.choice(len(word), words, replace=False)] = np.arange(words)  # none is unused
    return sparse.csr_array((np.ones(len(word)), (owner, word)), shape=(documents, words))


def bare_operator(cells: sparse.csr_array) -> LinearOperator:
    """C Cᵀ for classical CA, with no check of any kind."""
    rows, columns = (np.sqrt(cells.sum(axis=k)) for k in (1, 0))
    scaled = sparse.diags_array(1 / rows) @ cells @ sparse.diags_array(1 / columns)
    turned, rows, columns = scaled.T, rows / np.linalg.norm(rows), columns / np.linalg.norm(columns)

    def gram(vector: Array) -> Array:
        across = turned @ vector - columns * (rows @ vector)
        return scaled @ across - rows * (columns @ across)

    return LinearOperator((len(rows), len(rows)), gram, dtype=float)


def _fit_seconds(cells: sparse.csr_array, **options: object) -> float:
    """On a new table, which has not yet worked out its margins or its pieces."""
    table = Table(cells)
    return cpu_seconds(lambda: correspondence(table, **{"axes": AXES, **options}))


def axes() -> None:
    cells = corpus()
    operator, start = bare_operator(cells), np.random.default_rng(0).normal(size=DOCUMENTS)

    def bare() -> Array:
        return eigsh(operator, AXES, v0=start)[0][::-1]

    runs = [(_fit_seconds(cells), cpu_seconds(bare)) for _ in range(7)]
    ours, theirs = np.min(runs, axis=0)
    error = np.abs(correspondence(cells, axes=AXES).eigenvalues - bare()).max()
    size = f"{DOCUMENTS:,} × {WORDS:,}, {cells.nnz:,} non-zeros"
    figure = f"{ours:.2f} s of CPU; bare eigsh {theirs:.2f} s; {ours / theirs:.2f}×"
    report(f"Five axes of {size}", figure, "1.5×", ours <= 1.5 * theirs)
    report("Their eigenvalues differ by", f"{error:.1e}", "1e-9", error < 1e-9)
    ours = traced_mb(lambda: correspondence(cells, axes=AXES))
    theirs = traced_mb(lambda: eigsh(bare_operator(cells), AXES, v0=start))
    report("Memory allocated, with the table's copy", f"{ours:.0f} MB; bare {theirs:.0f} MB")
    for name, options in (("β = 0.5", {}), ("β = 0.5, centred", {"centred": True})):
        report(f"The same at {name}", f"{_fit_seconds(cells, beta=0.5, **options):.1f} s of CPU")
    table = Table(cells)
    seconds = cpu_seconds(lambda: beta_path(table, finer=True, axes=2))
    report("The β slider's keyframes", f"{seconds:.0f} s of CPU")
    report("Two taxicab axes", f"{cpu_seconds(lambda: taxicab(table)):.0f} s of CPU")


def growth() -> None:
    small, large = corpus(), corpus(10 * DOCUMENTS)
    seconds = [min(_fit_seconds(x) for _ in range(3)) for x in (small, large)]
    memory = [traced_mb(lambda x=x: correspondence(x, axes=AXES)) for x in (small, large)]
    for name, unit, (one, ten) in (("time", "s", seconds), ("memory", "MB", memory)):
        work = f"{large.nnz / small.nnz:.1f} times the non-zeros: {name}"
        report(work, f"{ten:,.1f} {unit}; {ten / one:.1f}×", "12×", ten <= 12 * one)


def chance() -> None:
    """Dealing a corpus's words out again at random keeps both margins, and leaves no link."""
    rng = np.random.default_rng(0)
    for documents, words, spread in ((300, 3_000, 0), (1_000, 5_000, 1), (3_000, 30_000, 1.5)):
        lengths = np.ceil(30 * rng.lognormal(0, spread, documents)).astype(int)
        owner = np.arange(documents).repeat(lengths)
        word = np.unique((words ** rng.random(len(owner))).astype(int), return_inverse=True)[1]

        def dealt(owner: Array = owner, word: Array = word) -> Table:
            return Table(sparse.coo_array((np.ones(len(word)), (owner, rng.permutation(word)))))

        first = correspondence(dealt(), axes=1)
        p = np.array([verdict(replace(first, table=dealt())).p_value for _ in range(_NULL_TABLES)])
        rows, columns = first.table.shape
        work = (
            f"False verdicts on {_NULL_TABLES} tables of {rows:,} × {columns:,}, n = {len(word):,}"
        )
        figure = f"{(p < 0.05).mean():.1%} at 5%, {(p < 0.01).mean():.1%} at 1%"
        report(work, figure, "at most 7%", (p < 0.05).mean() <= 0.07)


def _long_file(cells: sparse.csr_array) -> bytes:
    listed = cells.tocoo()
    lines = zip(listed.row.tolist(), listed.col.tolist(), listed.data.tolist(), strict=True)
    return "".join(["document,word,count\n", *(f"d{i},w{j},{x:g}\n" for i, j, x in lines)]).encode()


def _matrix_file(cells: sparse.csr_array) -> bytes:
    file = io.BytesIO()
    mmwrite(file, cells.astype(int))
    return file.getvalue()


def _wide_file(cells: sparse.csr_array) -> bytes:
    lines = [",".join(["document", *(f"w{j}" for j in range(cells.shape[1]))])]
    lines += [
        ",".join([f"d{i}", *map(str, x)])
        for i, x in enumerate(cells.toarray().astype(int).tolist())
    ]
    return "\n".join([*lines, ""]).encode()


def files() -> None:
    cells = corpus()
    with tempfile.TemporaryDirectory() as folder:
        for name, data in (
            ("long.csv", _long_file(cells)),
            ("matrix.mtx", _matrix_file(cells)),
            ("wide, 2,000 × 10,000.csv", _wide_file(corpus(2_000, 10_000))),
        ):
            (path := Path(folder) / name).write_bytes(data)
            command, start = (
                [sys.executable, "-W", "ignore", "-c", _TO_THE_MAP, path],
                time.perf_counter(),
            )
            peak, cpu, _ = map(float, subprocess.check_output(command, cwd=ROOT).split())
            seconds = time.perf_counter() - start
            figure = f"{seconds:.1f} s ({cpu:.1f} s of CPU), {peak:,.0f} MB"
            work = f"File to map in a new process, {name} ({len(data) >> 20} MB)"
            report(work, figure, "15 s and 1 GB", seconds < 15 and peak < 1024)
        path.write_bytes(b"%%MatrixMarket matrix coordinate real general\n9 9 30000000\n")
        command = [sys.executable, "-m", "ca_cli", "analyse", path]
        seconds = best_seconds(lambda: subprocess.run(command, cwd=ROOT, capture_output=True), 1)
        report("Refusing 30,000,000 non-zeros, with Python's start", f"{seconds:.1f} s")


def page() -> None:
    with served(workers=1) as server:
        (worker,), peaks, ended = psutil.Process(server.pid).children(), [0], Event()
        Thread(target=watch, args=(worker, peaks, ended), daemon=True).start()
        data, start = _long_file(corpus()), time.perf_counter()
        to_the_map(Visitor(server.url), "long.csv", data)
        seconds, peak = time.perf_counter() - start, max(peak_mb(worker.pid), *peaks)
        ended.set()
    figure = f"{seconds:.1f} s, largest process {peak:,} MB"
    report(
        "Upload to map on the server, long.csv",
        figure,
        "15 s and 1 GB",
        seconds < 15 and peak < 1024,
    )


PARTS = {part.__name__: part for part in (axes, growth, chance, files, page)}


def main() -> None:
    for part in PARTS.values():
        part()


if __name__ == "__main__":
    for name in sys.argv[1:] or PARTS:
        PARTS[name]()
