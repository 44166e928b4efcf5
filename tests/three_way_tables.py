"""Three-way tables from the `datasets` package of R 4.2.2."""

import numpy as np

from ca_core import Table


def _table(cells, **ways):
    counts = np.reshape(cells, [len(labels) for labels in ways.values()], order="F")
    return Table(counts, list(ways.values()), list(ways))


# fmt: off
# Bickel, Hammel and O'Connell (1975).
BERKELEY = _table(
    [512, 313, 89, 19, 353, 207, 17, 8, 120, 205, 202, 391,
     138, 279, 131, 244, 53, 138, 94, 299, 22, 351, 24, 317],
    Admit=["Admitted", "Rejected"], Gender=["Male", "Female"], Dept=list("ABCDEF"),
)
# Dawson (1995), summed over sex. The crew had no children.
TITANIC = _table(
    [0, 0, 52, 0, 122, 167, 476, 673, 6, 24, 27, 0, 197, 94, 151, 212],
    Class=["1st", "2nd", "3rd", "Crew"], Age=["Child", "Adult"], Survived=["No", "Yes"],
)
# Snee (1974), with the split by sex of Friendly (1992).
HAIR_EYE_SEX = _table(
    [32, 53, 10, 3, 11, 50, 10, 30, 10, 25, 7, 5, 3, 15, 7, 8,
     36, 66, 16, 4, 9, 34, 7, 64, 5, 29, 7, 5, 2, 14, 7, 8],
    Hair=["Black", "Brown", "Red", "Blond"], Eye=["Brown", "Blue", "Hazel", "Green"],
    Sex=["Male", "Female"],
)
# fmt: on
