"""A simulated survey of 70 sites and 60 species. Water acts most, then soil, and nothing else."""

import numpy as np

from ca_core import Table
from ca_core.data.annotations import Annotation, Annotations
from ca_core.data.dataset import Dataset

GROUPS = {"Soil": ("clay", "peat", "sand"), "Stream": ("No", "Yes"), "Relief": ("flat", "hummock")}


def field_survey(sites=range(1, 71), added=0):
    rng, sites = np.random.default_rng(1), tuple(map(str, sites))
    slope, water = rng.normal(size=(2, 70))
    codes = {name: rng.integers(len(levels), size=70) for name, levels in GROUPS.items()}
    logs = np.outer(water, rng.normal(0, 0.9, 60)) + rng.normal(0, 0.5, (3, 60))[codes["Soil"]]
    counts = rng.poisson(np.exp(logs + np.linspace(1.5, -2, 60))) + added
    table = Table(counts, [sites, [f"Sp{k:02}" for k in range(60)]], ["site", "species"])
    groups = {name: tuple(GROUPS[name][k] for k in own) for name, own in codes.items()}
    facts = tuple(Annotation(*x) for x in {"Slope": slope, **groups, "Water": water}.items())
    return Dataset(table, "amounts", annotations=(Annotations("site", sites, facts),))
