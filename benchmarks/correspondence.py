"""Classical CA beside its peers, and how its cost grows with the table."""

import shutil
import subprocess
import tempfile
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from numpy.testing import assert_allclose

from benchmarks.timing import best_seconds, report, traced_mb
from ca_core import Table, correspondence
from ca_core.types import Array
from ca_study.run import run
from ca_study.settings import validate
from tests.support import structured_counts

_AXES = 5
_R_CALLS = {
    "ca": "ca::ca(x, nd = 5)$sv^2",
    "FactoMineR": "FactoMineR::CA(x, 5, graph = FALSE)$eig[, 1]",
}


def _prince(counts: Array) -> tuple[float, Array] | None:
    if not find_spec("prince"):
        return None
    import pandas as pd
    import prince

    frame = pd.DataFrame(counts)

    def fit() -> Array:
        return prince.CA(n_components=_AXES, random_state=0).fit(frame).eigenvalues_

    return best_seconds(fit, 20), fit()


def _r(package: str, counts: Array) -> tuple[float, Array] | None:
    if not shutil.which("Rscript"):
        return None
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(Path(folder) / "x.txt", counts, "%d")
        code = (
            f"if (!requireNamespace('{package}', quietly = TRUE)) quit();"
            f"x <- as.matrix(read.table('x.txt')); f <- function() {_R_CALLS[package]};"
            "cat(min(replicate(3, system.time(f())[3])), format(f()[1:5], digits = 15))"
        )
        printed = subprocess.check_output(["Rscript", "-e", code], cwd=folder, text=True)
    numbers = np.array(printed.split(), dtype=float)
    return (numbers[0], numbers[1:]) if len(numbers) else None


def _fit(counts: Array) -> object:
    return correspondence(Table(counts), axes=_AXES)


def _tables() -> dict[str, Array]:
    """Of 2,000 × 500. Usually some of the axes that are asked for are noise."""
    rng = np.random.default_rng(0)
    pattern = rng.uniform(-1, 1, (2000, 4)) * [0.4, 0.3, 0.2, 0.1] @ rng.uniform(-1, 1, (4, 500))
    sizes = np.outer(rng.lognormal(0, 0.5, 2000), rng.lognormal(0, 0.5, 500))
    return {
        "all real": structured_counts(0, 2000, 500),
        "the fifth noise": rng.poisson(20 * sizes * (1 + pattern)),
        "all noise": rng.poisson(20, (2000, 500)),
    }


def beside_a_gram_product() -> None:
    for name, counts in _tables().items():
        cells = counts.astype(float)
        works = (partial(_fit, counts), partial(np.matmul, cells.T, cells))
        seconds, gram = np.min([[best_seconds(x, 10) for x in works] for _ in range(5)], axis=0)
        figure = f"{seconds / gram:.2f} Gram products ({1000 * seconds:.0f} ms)"
        report(f"CA, 5 axes of 2,000 × 500, {name}", figure)


def beside_the_peers(kind: str, counts: Array) -> None:
    ours, full = correspondence(Table(counts), axes=_AXES), correspondence(Table(counts))
    assert_allclose(ours.eigenvalues, full.eigenvalues[:_AXES], rtol=1e-12)
    assert_allclose(ours.row_coordinates, full.row_coordinates[:, :_AXES], atol=1e-11, rtol=0)
    # Our time includes building the table, and is taken again next to each peer.
    fit = partial(_fit, counts)
    peers = {"prince": _prince} | {f"R's {name}": partial(_r, name) for name in _R_CALLS}
    for name, time_peer in peers.items():
        peer, seconds = time_peer(counts), best_seconds(fit, 20)
        work = f"CA, 5 axes of 2,000 × 500, {kind}, beside {name}"
        if peer is None:
            report(work, "not installed")
            continue
        # prince's SVD is randomised, and good only on the axes that stand clear of the noise.
        assert_allclose(peer[1][:3], ours.eigenvalues[:3], rtol=1e-6)
        error, ratio = np.abs(peer[1] / ours.eigenvalues - 1).max(), peer[0] / seconds
        figure = f"{ratio:.1f}× ({1000 * seconds:.0f} ms); its eigenvalues are off by {error:.0e}"
        report(work, figure)


def ten_times_the_rows() -> None:
    for name, columns, layers, chosen in (
        ("ca", 60, 0, {}),
        ("ca", 60, 0, {"beta": 0.5}),
        ("nsca", 60, 0, {}),
        ("taxicab", 20, 0, {}),
        ("taxicab", 60, 0, {"search": "criss-cross"}),
        ("matched", 30, 2, {}),
        ("nsca3", 10, 4, {}),
    ):
        settings, costs = validate({"method": name, "axes": 4} | chosen), []
        for rows in (200, 2000):
            counts = structured_counts(0, rows, columns * (layers or 1))
            table = Table(counts.reshape(rows, columns, layers) if layers else counts)
            analysis = partial(run, table, settings)
            costs.append((best_seconds(analysis, 3), traced_mb(analysis)))
        time, memory = np.divide(costs[1], costs[0])
        work = (
            f"200 to 2,000 rows, {columns} columns: {' '.join([name, *map(str, chosen.values())])}"
        )
        report(
            work, f"{time:.1f}× the time, {memory:.1f}× the memory", "12×", max(time, memory) <= 12
        )


def main() -> None:
    beside_a_gram_product()
    tables = _tables()
    for kind in ("all real", "the fifth noise"):
        beside_the_peers(kind, tables[kind])
    ten_times_the_rows()


if __name__ == "__main__":
    main()
