import os
import subprocess
import sys

import pytest

from layouts.exports.console import encoded
from tests.support import ROOT

TABLE = ",tea,coffee,water\nŁódź,30,5,9\nβάση,4,40,11\nQuito,8,7,25\n"


@pytest.mark.parametrize(
    ("text", "encoding", "expected"),
    [
        ("−0.5 × χ² at β ≤ 1", "cp1252", "-0.5 × chi² at beta <= 1"),
        ("−0.5 × χ² at β ≤ 1", "ascii", "-0.5 x chi2 at beta <= 1"),
        ("Łódź βα", "cp1252", r"\u0141ód\u017a \u03b2\u03b1"),
    ],
)
def test_signs_are_spelled_and_letters_escaped(text, encoding, expected):
    assert encoded(text, encoding).decode(encoding) == expected


def test_redirected_output_on_windows_keeps_its_minus_signs(tmp_path):
    (path := tmp_path / "cities.csv").write_text(TABLE, "utf-8")

    def run(encoding):
        command = [sys.executable, "-m", "ca_cli", "analyse", path]
        environment = os.environ | {"PYTHONIOENCODING": encoding}
        done = subprocess.run(command, env=environment, cwd=ROOT, capture_output=True, check=True)
        return done.stdout.decode(encoding), done.stderr.decode(encoding)

    (whole, no_advice), (narrow, advice) = run("utf-8"), run("cp1252")
    assert "−" in whole
    assert narrow.count("-") >= whole.count("-") + whole.count("−")
    assert narrow.count("?") == whole.count("?")
    assert ["PYTHONIOENCODING" in x for x in (no_advice, advice)] == [False, True]
