"""Error rates of multiple CA's verdicts, and the coverage of its regions."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ca_core.multiple.noise import noise_test
from ca_core.multiple.pairs import routing_of
from ca_core.multiple.regions import category_regions
from ca_core.multiple.solution import solve, standard_coordinates
from tests.surveys import class_rates, designed, drawn


class Scene(NamedTuple):
    cases: int
    questions: int
    answers: int
    evenness: float  # below 1, some answers are rare
    weighted: bool = False
    passive: bool = False
    others: int = 0  # so many more respondents, who answer otherwise, make the cases a class


SCENES = {
    "small": Scene(60, 6, 3, 5),
    "rare answers": Scene(300, 8, 5, 0.6),
    "two questions": Scene(200, 2, 5, 2),
    "many yes-or-no": Scene(150, 20, 2, 2),
    "weights that follow answers": Scene(600, 6, 4, 2, weighted=True),
    "passive answers": Scene(400, 8, 4, 2, passive=True),
    "large": Scene(20_000, 6, 4, 1),
}
# These have no regions to check: a class has none, and the others' would take hours.
TESTED_SCENES = {
    "class": Scene(200, 10, 3, 5, others=400),
    "small class": Scene(40, 8, 3, 3, others=600),
    "class with rare answers": Scene(300, 8, 5, 0.6, others=900),
    "weighted class, passive answers": Scene(400, 8, 4, 2, True, True, others=400),
    "70 questions": Scene(300, 70, 3, 5),
    "60 questions with rare answers": Scene(200, 60, 5, 0.6),
    "60 questions, weighted, passive answers": Scene(600, 60, 4, 2, True, True),
}


def sample(scene, rates, rng, sizes=None):
    """Weighted scenes draw too few of those who gave two first answers, and weight them up."""
    answers, _ = drawn(rng, rates, scene.cases * (1 + scene.weighted), sizes)
    weights = None
    if scene.weighted:
        weights = (1 + 3.0 * (answers["q1"] == 0)) * (1 + 1.0 * (answers["q2"] == 0))
        kept = rng.random(len(weights)) < 1 / weights
        answers, weights = {name: x[kept] for name, x in answers.items()}, weights[kept]
    passive = {name: ["0"] for name, x in answers.items() if scene.passive and 0 in x}
    cases, design = designed(answers, weights, passive)
    return cases, as_class(design, scene, rng) if scene.others else design


def as_class(design, scene, rng):
    rates = class_rates(8, 1, scene.questions, scene.answers, scene.evenness)[0]
    others = np.array([rng.multinomial(scene.others, x) for x in rates])
    answers = [int(design.tables.slot_labels[k]) for k in design.slots]
    counts = scene.cases * design.shares + others[design.owners, answers]
    return replace(design, whole_shares=counts / (scene.cases + scene.others))


def rejections(scene, classes, samples):
    """How often the main test rejects, and how often more axes pass than are real."""
    rates = class_rates(7, classes, scene.questions, scene.answers, scene.evenness)
    rng, found = np.random.default_rng(classes), []
    for seed in range(samples):
        _, design = sample(scene, rates, rng, [0.8, 0.2] if classes == 2 else None)
        test = noise_test(design, seed=seed)
        solution = solve(design, 3)
        real = test.real_axes(solution.eigenvalues, routing_of(design, solution))
        found.append((test.p_value <= 0.05, len(real) >= classes))
    return np.mean(found, axis=0)


def coverage(scene, classes, samples):
    """Of the places that the population's categories take on each sample's own axes."""
    rates = class_rates(7, classes, scene.questions, scene.answers, scene.evenness)
    flat, rng, covered = rates.reshape(classes, -1), np.random.default_rng(classes), []
    owners = np.repeat(np.arange(scene.questions), scene.answers)
    shares = flat.mean(axis=0)
    joint = np.where(owners[:, None] == owners, np.diag(shares), flat.T @ flat / classes)
    for seed in range(samples):
        cases, design = sample(scene, rates, rng)
        solution = solve(design, 2)
        regions = category_regions(
            cases, design, solution, (0, 1), sampling_weights=scene.weighted, seed=seed
        )
        places = design.owners * scene.answers + np.array(solution.category_labels, int)
        profiles = (joint / shares[:, None] - shares)[np.ix_(places, places[design.active])]
        truth = profiles @ standard_coordinates(solution) / np.sqrt(solution.eigenvalues)
        gaps = solution.coordinates - truth / scene.questions
        distances = np.einsum("pi,pij,pj->p", gaps, np.linalg.pinv(regions.covariances), gaps)
        covered += (distances <= regions.radii**2)[regions.reliable].tolist()
    return np.mean(covered)


def main(samples=150):
    print(f"Multiple CA, {samples} samples a scene, and a fifth of that for regions")
    for name, scene in (SCENES | TESTED_SCENES).items():
        (null, first), (power, second) = (rejections(scene, k, samples) for k in (1, 2))
        text = f"main test {null:.1%} (power {power:.0%}), axis 1 {first:.1%}, axis 2 {second:.1%}"
        if name in SCENES:
            real, noise = (coverage(scene, k, samples // 5) for k in (4, 1))
            text += f"; regions cover {real:.1%}, and {noise:.1%} on noise"
        print(f"  {name}: {text}", flush=True)


if __name__ == "__main__":
    main()
