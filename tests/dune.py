"""The dune meadows, with what R's vegan gives for them. See data/freeze_vegan.R."""

import json

import numpy as np

from ca_core import Table
from ca_core.data.annotations import Annotation, Annotations
from ca_core.data.dataset import Dataset
from tests.support import DATA

VEGAN = json.loads((DATA / "vegan_reference.json").read_text("utf-8"))
TABLE = Table(VEGAN["counts"], [VEGAN["sites"], VEGAN["species"]], ["site", "species"])
FACTS = {
    name: tuple(values) if isinstance(values[0], str) else np.array(values, float)
    for name, values in VEGAN["annotations"].items()
}


def dune(table=TABLE, sites=TABLE.rows, **more):
    columns = tuple(Annotation(*x) for x in (FACTS | more).items())
    return Dataset(table, "amounts", annotations=(Annotations("site", sites, columns),))
