"""Installs the project outside the checkout, as a wheel and from a git URL, and uses it."""

import json
import re
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

import requests

from layouts.page.bundles import page_script, styles
from tests.serving import Visitor, served, text_of
from tests.support import DATA, ROOT


def check(programs, folder):
    command = programs / "ca-explorer"
    workbook = DATA / "files" / "second_sheet.xlsx"
    words = [command, "analyse", workbook, "--json", "--output", "report.html"]
    done = subprocess.run(words, cwd=folder, capture_output=True, check=True)
    assert json.loads(done.stdout)["summary"]["n"] == 592
    assert "ca.placement" in (folder / "report.html").read_text("utf-8")
    with served([command], cwd=folder) as server:
        page = requests.get(server.url, timeout=30).text
        addresses = re.findall(r'(?:src|href|content)="/([^"]+)"', page)
        # The gallery asks for its pictures when it is opened.
        addresses += [f"assets/examples/{x.name}" for x in (ROOT / "assets" / "examples").iterdir()]
        for kind, expected in ((".js", page_script()), (".css", styles())):
            own = next(x for x in addresses if x.startswith("page-") and x.endswith(kind))
            assert requests.get(server.url + own, timeout=30).text == expected
        for address in addresses:
            requests.get(server.url + address, timeout=30).raise_for_status()
        assert "Fit 97.6%" in text_of(Visitor(server.url).view({"table": "example:students"}))


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        venv.create(folder / "venv", with_pip=True)
        programs = folder / "venv" / "bin"
        pip = [programs / "python", "-m", "pip", "--quiet", "--disable-pip-version-check"]
        build = [sys.executable, "-m", "build", "--quiet", "--wheel", "--outdir", folder, ROOT]
        subprocess.run(build, check=True)
        wheel = next(folder.glob("*.whl"))
        install = [*pip, "install", "--no-compile"]  # most of what is installed is never imported
        subprocess.run([*install, "-c", ROOT / "requirements.txt", wheel], check=True)
        check(programs, folder)
        print("The wheel installs and works.")
        subprocess.run([*pip, "uninstall", "--yes", "ca-explorer"], check=True)
        subprocess.run([*install, f"git+{ROOT.as_uri()}"], check=True)
        check(programs, folder)
        print("The git URL installs and works.")


if __name__ == "__main__":
    main()
