"""How often the tests reject a true null, and how often the confidence regions cover."""

from collections.abc import Sequence

from benchmarks.calibration import (
    claims,
    constraints,
    detrended,
    pooled,
    ranks,
    ratios,
    regions,
    sampled_regions,
    selection,
    surveys,
    tests_of_parts,
    ticks,
    two_way,
    verdicts,
)

PARTS = {
    "claims": claims,
    "verdicts": verdicts,
    "parts": tests_of_parts,
    "regions": regions,
    "sampled-regions": sampled_regions,
    "two-way": two_way,
    "ratios": ratios,
    "surveys": surveys,
    "ticks": ticks,
    "pooled": pooled,
    "constraints": constraints,
    "ranks": ranks,
    "detrended": detrended,
    "selection": selection,
}


def main(names: Sequence[str] = ()) -> None:
    for name in names or PARTS:
        PARTS[name].main()
