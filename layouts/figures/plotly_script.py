"""The plotly.js that the page and the reports load: the installed one, less what they never draw.

Three quarters of it are maps and WebGL, and starting those takes a browser longer than all the
rest of a first visit. The bundle is a flat list of modules, so the unused ones can be dropped.
"""

import re
from functools import cache
from importlib.resources import files

# The cut relies on how this release was minified. Any other is served whole: slower, but right.
_KNOWN_RELEASE = "plotly.js v4.1.1\n"

# Scatter plots are built in, and the list of other kinds starts with bars, boxes and heat maps.
_KINDS = re.compile(r"\.register\(\[((?:[\w$]+\(\),){3})(?:[\w$]+\(\),?){30,}\]\)")
_MODULE = re.compile(r"var ([\w$]+)=W\(")
_CALL = re.compile(r"(?<![\w$.])([\w$]{2,3})\(\)")


@cache
def plotly_script() -> str:
    whole = (files("plotly") / "package_data" / "plotly.min.js").read_text("utf-8")
    if _KNOWN_RELEASE not in whole[:100]:
        return whole
    code = _KINDS.sub(r".register([\1])", whole)
    starts = list(_MODULE.finditer(code))
    ends = [*(found.start() for found in starts[1:]), len(code)]
    modules = {x[1]: code[x.start() : end] for x, end in zip(starts, ends, strict=True)}
    used, waiting = set(), [starts[-1][1]]  # the last one starts it all, and holds the licences
    while waiting:
        if (name := waiting.pop()) in modules and name not in used:
            used.add(name)
            waiting += _CALL.findall(modules[name])
    return code[: starts[0].start()] + "".join(x for name, x in modules.items() if name in used)
