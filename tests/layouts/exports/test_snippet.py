import json
import subprocess
import sys
import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose

from ca_core import Table
from ca_core.data.dataset import Dataset
from ca_io import example
from ca_study import analyse
from ca_study.run import run
from ca_study.settings import validate
from ca_study.storage import study_file
from ca_study.study import Study
from layouts.exports.snippet import snippet
from tests.support import ROOT, structured_counts, survey_study, up_to_rounding


@pytest.mark.parametrize(
    ("table", "chosen"),
    [
        (example("students"), {"method": "nsca3", "ranks": [3, 4, 2], "remove": ["IK"]}),
        (
            Table([[1.5, 2, 9], [7, 3, 1], [2, np.nan, 4]], [["a'", 'b"', "c\n"]] * 2),
            {"method": "square"},
        ),
        (Table(structured_counts(0, 300, 80)), {"beta": 0.3, "axes": 2}),
    ],
)
def test_the_python_snippet_reproduces_the_numbers(table, chosen, tmp_path):
    study = Study("any", Dataset.of(table), validate(chosen))
    (tmp_path / "study.json").write_bytes(study_file.encode(study))
    start = f"import sys; sys.path.insert(0, {str(ROOT)!r})\n"
    code = start + snippet(study) + "print(results.tables['points']['across'].tolist())"
    printed = subprocess.check_output([sys.executable, "-X", "utf8", "-c", code], cwd=tmp_path)
    expected = analyse(table, **chosen).tables["points"]["across"]
    assert_allclose(json.loads(printed.splitlines()[-1]), expected, atol=1e-12)


@pytest.mark.parametrize("weighted", [False, True])
def test_the_snippet_of_a_survey_reproduces_the_crossing_on_show(weighted, tmp_path, monkeypatch):
    study = survey_study(weighted, crossed=["town", "brand"], left_out={"sex": ["f"]}, fade=True)
    (tmp_path / "study.json").write_bytes(study_file.encode(study))
    monkeypatch.chdir(tmp_path)
    code, names = snippet(study), {}
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        exec(code, names)
    assert names["results"].summary == up_to_rounding(run(study.dataset, study.settings).summary)
    assert ("with every case" in code, "fade" in code) == (weighted, False)
