"""Detrended and canonical CA beside R's vegan, on the same simulated sites by species.

It needs Rscript with vegan, on the PATH or named by CA_RSCRIPT. Both sides are timed by the
processor's clock, from a dense matrix in memory. Set CA_VEGAN to dca or cca to run only that.
"""

import os
import shutil
import subprocess
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.timing import cpu_seconds, report
from ca_core import Table
from ca_core.inference.constraints import overall_test
from ca_core.two_way.canonical import Term, canonical
from ca_core.two_way.detrended import detrended
from ca_core.types import Array

_TARGETS = {(500, 200): 1, (5_000, 500): 5}  # how many times vegan's speed
_PREDICTORS, _PERMUTATIONS = 5, 999
_IN_R = """
suppressMessages(library(vegan))
given <- commandArgs(TRUE)
read <- function(file) matrix(readBin(file, "double", file.size(file) / 8), as.integer(given[3]))
cells <- read(given[1])
facts <- as.data.frame(read(given[2]))
work <- function() {{ {work} }}
once <- function(times) sum(system.time(for (k in 1:times) found <<- work())[1:2]) / times
seconds <- once(1)
# R's clock counts whole milliseconds, so quick work is timed ten at a time.
if ({repeats} > 1) seconds <- replicate({repeats}, once(if (seconds < 0.05) 10 else 1))
cat(as.character(packageVersion("vegan")), min(seconds), format(found, digits = 12))
"""
_DCA = "apply(decorana(cells)$rproj, 2, max)"
_CCA = f"anova(cca(cells ~ ., facts), permutations = {_PERMUTATIONS})$F[1]"


def main() -> None:
    if not (rscript := os.environ.get("CA_RSCRIPT") or shutil.which("Rscript")):
        report("Beside vegan", "not run: put Rscript on the PATH, or name it in CA_RSCRIPT")
        return
    methods = {
        "dca": ("Detrended CA", _detrended, _DCA, "lengths"),
        "cca": (f"Canonical CA with {_PERMUTATIONS} permutations", _canonical, _CCA, "pseudo-F"),
    }
    for key in os.environ.get("CA_VEGAN", "dca cca").split():
        name, ours, theirs, compared = methods[key]
        for (sites, species), target in _TARGETS.items():
            cells, facts = community(np.random.default_rng(0), sites, species)
            repeats = 7 if key == "dca" else 1
            version, their_seconds, expected = in_r(rscript, theirs, cells, facts, repeats)
            seconds, found = _timed(ours, cells, facts, max(repeats, 2))
            ratio, gap = their_seconds / seconds, np.abs(found / expected - 1).max()
            report(
                f"{name}, {sites:,} × {species}, {(cells > 0).mean():.0%} filled",
                f"{seconds:.3f} s; vegan {version} {their_seconds:.3f} s: {ratio:.1f}×; "
                f"{compared} within {gap:.2%}",
                f"{target}×",
                ratio >= target,
            )


def community(
    rng: np.random.Generator, sites: int, species: int, lengths: tuple[float, float] = (6, 3)
) -> tuple[Array, Array]:
    """Counts of bell-shaped species on two gradients, and facts of which two follow those."""
    places = rng.uniform(0, lengths, (sites, 2))
    optima = rng.uniform(-1, np.add(lengths, 1), (species, 2))
    squares = np.square(places[:, None] - optima).sum(axis=2)
    cells = rng.poisson(rng.lognormal(0.5, 1, species) * np.exp(-squares / 2)).astype(float)
    cells[squares.argmin(axis=0), np.arange(species)] += ~cells.any(axis=0)
    cells[np.arange(sites), squares.argmin(axis=1)] += ~cells.any(axis=1)
    facts = rng.normal(size=(sites, _PREDICTORS))
    facts[:, :2] += places
    return cells, facts


def in_r(
    rscript: str, work: str, cells: Array, facts: Array, repeats: int = 1
) -> tuple[str, float, Array]:
    """vegan's version, the best time of an expression in `cells` and `facts`, and its value."""
    with TemporaryDirectory() as folder:
        files = [Path(folder, name) for name in ("work.R", "cells", "facts")]
        files[0].write_text(_IN_R.format(work=work, repeats=repeats))
        cells.T.tofile(files[1])
        facts.T.tofile(files[2])
        command = [rscript, *map(str, files), str(len(cells))]
        printed = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
    version, seconds, *values = printed.split()
    return version, float(seconds), np.array(values, float)


def _timed(
    work: Callable[[Array, Array], Array], cells: Array, facts: Array, repeats: int
) -> tuple[float, Array]:
    found = []
    seconds = cpu_seconds(lambda: found.append(work(cells, facts)), repeats)
    return seconds, found[-1]


def _detrended(cells: Array, facts: Array) -> Array:
    return detrended(Table(cells)).lengths


def _canonical(cells: Array, facts: Array) -> Array:
    terms = [Term(f"fact {k + 1}", values) for k, values in enumerate(facts.T)]
    result = canonical(Table(cells), terms)
    overall_test(result, permutations=_PERMUTATIONS)
    return np.array([result.pseudo_f])
