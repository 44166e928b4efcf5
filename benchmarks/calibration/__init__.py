"""How often the tests reject a true null, and how often the confidence regions cover."""

from collections.abc import Sequence
from importlib import import_module

# Each part's module.
PARTS = {
    "claims": "claims",
    "verdicts": "verdicts",
    "parts": "tests_of_parts",
    "regions": "regions",
    "sampled-regions": "sampled_regions",
    "group-regions": "group_regions",
    "two-way": "two_way",
    "ratios": "ratios",
    "surveys": "surveys",
    "ticks": "ticks",
    "letters": "letters",
    "pooled": "pooled",
    "constraints": "constraints",
    "ranks": "ranks",
    "detrended": "detrended",
    "responses": "responses",
    "selection": "selection",
}


def main(names: Sequence[str] = ()) -> None:
    for name in names or PARTS:
        import_module(f"{__name__}.{PARTS[name]}").main()
