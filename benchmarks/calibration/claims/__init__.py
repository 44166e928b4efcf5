"""How often each claim in a reading is made falsely, on data as untidy as users' are.

    python -m benchmarks.calibration.claims [--samples N] [WORD ...]

Every module here may hold `SCENES`. Words pick the scenes whose titles hold them all.
"""

import importlib
import inspect
import pkgutil
from collections.abc import Iterator, Sequence

from benchmarks.calibration.claims.scene import Scene, false_claims, powers
from benchmarks.timing import report
from ca_study.findings.claims import Claim

NULL_SAMPLES = 200
MOST_FALSE = 0.07
_NULL_SAMPLES_PER_REAL = 10
# Among hundreds of rates, some of a true 5% come out over the limit. More samples settle those.
_TIMES_MORE_IF_OVER = 4


def scenes() -> list[Scene]:
    names = [x.name for x in pkgutil.iter_modules(__path__) if x.name != "__main__"]
    modules = [importlib.import_module(f"{__name__}.{name}") for name in names]
    return [scene for module in modules for scene in getattr(module, "SCENES", ())]


def claim_kinds(base: type = Claim) -> Iterator[type[Claim]]:
    for kind in base.__subclasses__():
        if not inspect.isabstract(kind) and kind.__module__.startswith("ca_study."):
            yield kind
        yield from claim_kinds(kind)


def main(words: Sequence[str] = (), samples: int = NULL_SAMPLES) -> None:
    for scene in scenes():
        if not all(word in scene.title for word in words):
            continue
        counts, drawn = false_claims(scene, range(samples)), samples
        if max(counts.values(), default=0) > MOST_FALSE * samples:
            drawn *= _TIMES_MORE_IF_OVER
            counts.update(false_claims(scene, range(samples, drawn)))
        found = powers(scene, max(samples // _NULL_SAMPLES_PER_REAL, 1))
        for kind, count in counts.items():
            figures = f"{count / drawn:.1%} of {drawn:,} null samples"
            figures += f", power {found.get(kind, 0):.0%}" + " OVER" * (count > MOST_FALSE * drawn)
            report(f"{kind.__name__}: {scene.title}", figures)
        if not counts:
            report(scene.title, "no claim is tested")
