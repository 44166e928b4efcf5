import subprocess
import sys
from pathlib import Path

import pytest

from layouts.page.bundles import MODULES
from layouts.page.modules import linked

NODE = Path(sys.executable).with_name("node")


def written(folder, **modules):
    for name, code in modules.items():
        (folder / f"{name}.mjs").write_text(code, "utf-8")
    return folder / "entry.mjs"


def printed(script):
    return subprocess.run([NODE, script], capture_output=True, check=True, text=True).stdout


def test_linked_modules_do_what_node_does_with_them(tmp_path):
    entry = written(
        tmp_path,
        shared='console.log("once");\nexport const one = 1;\nexport function two() { return 2; }',
        left='import {\n  one as first,\n  two,\n} from "./shared.mjs";\n'
        "const own = first + two();\nexport class Left { sum = own; }",
        right='import * as all from "./shared.mjs";\nconst own = 5;\nconsole.log(all.one, own);',
        entry='import { Left } from "./left.mjs";\nimport "./right.mjs";\n'
        "console.log(new Left().sum, typeof own); // the end",
    )
    (tmp_path / "linked.js").write_text(linked(entry, tmp_path / "right.mjs"), "utf-8")
    assert printed(tmp_path / "linked.js") == printed(entry) == "once\n1 5\n3 undefined\n"


@pytest.mark.parametrize(
    "line", ["export default 1;", "export let a;", 'import a from "./a.mjs";', 'import "fs";']
)
def test_a_form_that_cannot_be_linked_is_named(tmp_path, line):
    with pytest.raises(ValueError, match=r"entry\.mjs: cannot link"):
        linked(written(tmp_path, entry=line))


def test_a_cycle_is_refused(tmp_path):
    entry = written(tmp_path, entry='import "./a.mjs";', a='import "./entry.mjs";')
    with pytest.raises(ValueError, match="import each other"):
        linked(entry)


def test_every_module_is_reached_and_the_report_needs_none_of_the_pages():
    for_report = linked(MODULES / "plot.mjs")
    for_page = linked(MODULES / "plot.mjs", MODULES / "page.mjs")
    assert '$modules["page/' not in for_report
    for path in MODULES.glob("*/*.mjs"):
        assert for_page.count(f'$modules["{path.parent.name}/{path.name}"] = ') == 1
