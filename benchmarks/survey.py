"""Multiple CA at scale: beside prince, from a CSV of a million respondents, and on the server.

prince is compared if it can be imported. Peak memory is measured on Linux and macOS.
"""

import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose

from benchmarks.memory import to_the_map
from benchmarks.timing import best_seconds, cpu_seconds, report, traced_mb
from ca_core import mca
from ca_core.multiple.noise import noise_test
from ca_core.types import Array
from tests.serving import Visitor, served
from tests.support import ROOT
from tests.surveys import designed

_ANSWERS = ["Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree", ""]
_QUESTIONS, _AXES, _BATCH = 30, 5, 50_000


def answer_codes(respondents: int, questions: int = _QUESTIONS, seed: int = 0) -> Array:
    """Five-point answers that follow three attitudes."""
    random = np.random.default_rng(seed)
    attitudes = random.normal(size=(respondents, 3)) * [1.2, 0.9, 0.6]
    leanings = attitudes[:, np.arange(questions) % 3] + random.normal(size=(respondents, questions))
    return np.digitize(leanings, [-1.5, -0.5, 0.5, 1.5])


def write_survey(path: Path, respondents: int) -> None:
    """Answers in words, 2% of them blank, with an id, an age and a weight."""
    random, codes = np.random.default_rng(1), answer_codes(_BATCH)
    codes[random.random(codes.shape) < 0.02] = -1
    answers = list(map(",".join, np.array(_ANSWERS, object)[codes].tolist()))
    with path.open("w") as file:
        print("id", *(f"q{k + 1}" for k in range(_QUESTIONS)), "age,weight", sep=",", file=file)
        for start in range(0, respondents, _BATCH):
            ages, weights = random.integers(18, 90, _BATCH), random.gamma(9, 1 / 9, _BATCH)
            lines = enumerate(zip(answers, ages.tolist(), weights.tolist(), strict=True), start + 1)
            file.writelines(f"{k},{line},{age},{weight:.5f}\n" for k, (line, age, weight) in lines)


def beside_prince() -> None:
    columns = enumerate(answer_codes(100_000).T)
    frame = pd.DataFrame(
        {f"q{k + 1}": pd.Categorical.from_codes(x, _ANSWERS[:5]) for k, x in columns}
    )

    def ours() -> Array:
        result = mca(frame, axes=_AXES)
        assert result.scores.shape == (len(frame), _AXES)
        return result.eigenvalues

    seconds, memory = best_seconds(ours), traced_mb(ours)
    work = "Multiple CA with scores, from a frame of 100,000 × 30"
    report(work, f"{seconds:.3f} s, {memory:.0f} MB")
    if not find_spec("prince"):
        report("  beside prince", "not installed")
        return
    import prince

    found = []

    def theirs() -> None:
        model = prince.MCA(n_components=_AXES, random_state=0).fit(frame)
        model.row_coordinates(frame)
        found[:] = model.eigenvalues_

    faster, smaller = best_seconds(theirs, 2) / seconds, traced_mb(theirs) / memory
    # prince's SVD is randomised, and good only on the axes that stand clear of the noise.
    assert_allclose(found[:2], ours()[:2], rtol=1e-3)
    report("  its speed beside prince's", f"{faster:.0f}×", "20×", faster >= 20)
    report("  its memory beside prince's", f"1/{smaller:.0f}", "1/10", smaller >= 10)


def _command(path: Path) -> tuple[float, float, float]:
    """Seconds, CPU seconds and peak megabytes of the whole command, its imports included."""
    words = [sys.executable, "-m", "ca_cli", "analyse", str(path), "--method", "mca"]
    start = time.perf_counter()
    process = subprocess.Popen(
        words, cwd=ROOT, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, status, used = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    assert process.returncode == 0, words
    megabytes = used.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return time.perf_counter() - start, used.ru_utime + used.ru_stime, megabytes


def from_csv(folder: Path) -> None:
    figures = {}
    for respondents in (250_000, 1_000_000):
        write_survey(path := folder / "survey.csv", respondents)
        seconds, cpu, memory = figures[respondents] = _command(path)
        work = f"CSV to result, {respondents:,} × 30, {path.stat().st_size / 2**20:.0f} MB"
        figure = f"{seconds:.1f} s ({cpu:.1f} s of CPU), {memory:.0f} MB"
        target = ("15 s and 1 GB", seconds < 15 and memory < 1000) if respondents > 250_000 else ()
        report(work, figure, *target)
    _, cpu, memory = np.divide(figures[1_000_000], figures[250_000])
    figure = f"{cpu:.1f}× the CPU time, {memory:.1f}× the memory"
    report("  four times the respondents", figure, "at most 4×", max(cpu, memory) <= 4)


def changing_questions(folder: Path) -> None:
    write_survey(path := folder / "survey.csv", 100_000)
    with served(workers=1) as server:
        visitor, times = Visitor(server.url), []
        study = to_the_map(visitor, path.name, path.read_bytes())
        assert study["settings"]["method"] == "mca"
        for dropped in range(1, 6):
            questions = [f"q{k + 1}" for k in range(dropped, _QUESTIONS)]
            study["settings"]["questions"] = questions
            start = time.perf_counter()
            reply = visitor.view(study)["reply"]
            times.append(time.perf_counter() - start)
            assert reply["study"] == study
            assert not reply["waiting"]
    work = "Changing the active questions at 100,000 × 30, through the server"
    report(work, f"{median(times):.2f} s, at worst {max(times):.2f} s", "1 s", max(times) < 1)


def many_questions() -> None:
    """The noise test grows with the square of the answers, up to their limit."""
    times = []
    for questions in (150, 600):
        codes = answer_codes(500, questions)
        _, design = designed({f"q{k + 1}": x for k, x in enumerate(codes.T)})
        times.append(cpu_seconds(partial(noise_test, design)))
    growth = times[1] / times[0]
    figures = f"{times[1]:.1f} s of processor time, {growth:.0f}× that of a quarter of them"
    report("The noise test of 600 five-point questions", figures, "25×", growth < 25)


def main() -> None:
    # First, while this process is small: a child's peak memory starts from its parent's.
    with tempfile.TemporaryDirectory() as folder:
        from_csv(Path(folder))
        changing_questions(Path(folder))
    beside_prince()
    many_questions()


if __name__ == "__main__":
    main()
