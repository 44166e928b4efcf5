"""The steps of a study, and what a setting declares about itself.

Cache keys, the Python snippet, the report and what outlives a new file all derive from these
declarations, so no other list of settings exists to be forgotten.
"""

from dataclasses import dataclass
from enum import Enum, IntEnum, auto
from functools import cached_property


class Step(IntEnum):
    """Each step can read its own settings and those of the steps before it, and no others."""

    PREPARE = auto()  # which table is analysed
    FIT = auto()  # the decomposition
    FINDINGS = auto()  # facts, notes and tables
    MAPS = auto()  # where points are drawn
    PRESENTATION = auto()  # how they are named and styled; changes no number
    PAGE = auto()  # which tab is open


class Survives(IntEnum):
    """The largest change of data after which the page keeps a setting."""

    NOTHING = auto()
    NEW_CROSSING = auto()  # other variables of the same cases
    NEW_READING = auto()  # the same file, read in another way
    NEW_FILE = auto()


class Feature(Enum):
    """A group of settings that only some methods use."""

    AXES = auto()
    THIRD_VARIABLE = auto()
    ORDINATION = auto()
    FOCUS = auto()
    LEVELLING = auto()
    ABUNDANCE = auto()
    WAVES = auto()
    POWER = auto()
    TAXICAB = auto()
    PAIRED = auto()
    MATCHED = auto()
    SQUARE = auto()
    THREE_WAY = auto()
    SURVEY = auto()
    CANONICAL = auto()
    SPECIES = auto()
    ORDER = auto()


class Refers(Enum):
    """How a setting's value names parts of the data, which other data may not have."""

    VARIABLES = auto()  # one variable, or a list of them
    LEVELS = auto()  # one label of the third variable, or a list of them
    VARIABLES_OR_LEVEL = auto()  # a list of either
    BY_VARIABLE = auto()  # a dict whose values name nothing
    LABELS_BY_VARIABLE = auto()
    GROUPS_BY_VARIABLE = auto()  # by variable, a dict of lists of its labels
    POINTS = auto()  # a point's or a variable's key, a list of them, or a dict by them
    POINTS_BY_GROUP = auto()  # a dict of such lists or dicts
    AXIS = auto()  # one axis, or the first so many, by rank in any data
    SIDE = auto()  # "rows" or "columns", among other words
    BY_WAY = auto()  # a value for each way of the table, in their order
    TERMS = auto()  # sets of ways, by the letters I, J and K


@dataclass(frozen=True)
class Use:
    """How one setting is used.

    Attributes
    ----------
    step : Step
        The first step that reads it.
    feature : Feature, optional
        Given where only some methods use it.
    survives : Survives
    per_method : bool
        Whether choosing another method on the page resets it.
    moves_points : bool, optional
        Whether a change resets the map's zoom. By default, all steps do that but the findings,
        the presentation and the page.
    refers_to : Refers, optional
    since_format : int
        The first version of the study file that can hold it.
    own_text : str
        Where it holds words that the user wrote, what the Share dialog calls them.
    """

    step: Step
    feature: Feature | None = None
    survives: Survives = Survives.NOTHING
    per_method: bool = False
    moves_points: bool | None = None
    refers_to: Refers | None = None
    since_format: int = 1
    own_text: str = ""

    @cached_property
    def resets_zoom(self) -> bool:
        if self.moves_points is not None:
            return self.moves_points
        return self.step in (Step.PREPARE, Step.FIT, Step.MAPS)
