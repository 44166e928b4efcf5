"""How often a group's 95% confidence ellipse holds its true mean point.

python -m benchmarks.calibration.group_regions
"""

import numpy as np

from benchmarks.timing import report
from ca_core.data.cases import Cases
from ca_core.data.design import SurveyDesign
from ca_core.multiple.group_chance import mean_regions
from ca_core.multiple.groups import group_sums

COUNT, CLUSTERS = 600, 30
SHARES = np.array([0.6, 0.28, 0.08, 0.04])
# The spread of the weights' logarithms, and the share of the variance that clusters hold
DESIGNS = {
    "simple": (0.0, 0.0),
    "log-normal weights": (0.8, 0.0),
    "clusters": (0.0, 0.3),
    "clusters and weights": (0.8, 0.3),
}


def coverage(spread: float, within: float, samples: int) -> list[float]:
    """By group, over the samples that gave it an ellipse. The cloud is an arch, centred on 0."""
    rng, held, drawn = np.random.default_rng(0), np.zeros(len(SHARES)), np.zeros(len(SHARES))
    for _ in range(samples):
        cluster = rng.choice(CLUSTERS, COUNT, p=rng.dirichlet([8] * CLUSTERS))
        shared, own = rng.normal(size=(CLUSTERS, 2))[cluster], rng.normal(size=(COUNT, 2))
        xy = np.sqrt(within) * shared + np.sqrt(1 - within) * own
        xy[:, 1] += 0.5 * (xy[:, 0] ** 2 - 1)
        members = rng.choice(len(SHARES), COUNT, p=SHARES)
        cases = Cases(
            ("group",),
            (tuple("abcd"),),
            members[None].astype(np.int8),
            rng.lognormal(0, spread, COUNT),
            design=SurveyDesign.of(cluster) if within else None,
        )
        sums = group_sums(cases, xy, members, len(SHARES), sampling_weights=True)
        covariances, radii, reliable = mean_regions(sums)
        squares = np.einsum("gi,gij,gj->g", sums.means, np.linalg.pinv(covariances), sums.means)
        held += reliable & (squares <= radii**2)
        drawn += reliable
    return (held / drawn).tolist()


def main(samples: int = 2_000) -> None:
    for name, design in DESIGNS.items():
        found = zip(coverage(*design, samples), SHARES * COUNT, strict=True)
        report(name, ", ".join(f"{x:.1%} at n = {n:.0f}" for x, n in found))


if __name__ == "__main__":
    main()
