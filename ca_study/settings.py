"""The one settings model behind the controls, the command line, links and study files.

Stored studies hold these names and values, so none may be renamed or change its meaning.
"""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from ca_core.algebra.biplot import Scaling
from ca_core.two_way.quotients import MAX_BETA
from ca_io.validation import validated

MAX_AXES = 3_000
MAX_CLUSTERS = 8

_Name = Annotated[str, Field(max_length=200)]
_Ordinal = Annotated[int, Field(ge=1, le=MAX_AXES)]
_Fraction = Annotated[float, Field(ge=0, le=1)]
_Pixels = Annotated[float, Field(ge=-10_000, le=10_000)]
_LabelsByVariable = Annotated[dict[str, tuple[str, ...]], Field(max_length=12)]
_Offsets = Annotated[dict[str, tuple[_Pixels, _Pixels]], Field(max_length=1_000)]


class Settings(BaseModel):
    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True
    )

    method: _Name = "ca"
    axes: _Ordinal | None = None

    # Which part of the table is analysed
    variables: Annotated[tuple[str, ...], Field(max_length=3)] = ()
    left_out: _LabelsByVariable = {}
    supplementary: _LabelsByVariable = {}
    third: Literal["sum", "slice", "combine"] = "sum"
    level: str | None = None

    # Power CA
    beta: Annotated[float, Field(ge=0, le=MAX_BETA)] = 1.0
    constant: Annotated[float, Field(ge=0, le=1e6)] = 0.0
    dissimilarity: Literal["power", "log", "absolute"] = "power"
    distances: bool = False

    # Taxicab CA
    search: Literal["auto", "exact", "criss-cross"] = "auto"

    # Matched and square tables
    levels: tuple[str, str] | None = None
    transform: Literal["sqrt", "none"] = "sqrt"
    equal_totals: bool = False
    shared_only: bool = False
    leave_out_diagonal: bool = False

    # Three-way tables
    ranks: tuple[_Ordinal, _Ordinal, _Ordinal] | None = None
    remove: Annotated[tuple[Literal["IJ", "IK", "JK", "IJK"], ...], Field(max_length=4)] = ()
    reference: str | None = None
    ordered: str | None = None

    # Trust
    regions: bool = False
    axes_test: bool = False
    clusters: Literal["none", "rows", "columns"] = "none"
    cluster_count: Annotated[int, Field(ge=2, le=MAX_CLUSTERS)] = 3

    # The map
    view: _Name | None = None
    plane: tuple[_Ordinal, _Ordinal] = (1, 2)
    dimension: _Ordinal = 1
    scaling: Scaling | None = None
    balance: bool = True
    flip_x: bool = False
    flip_y: bool = False
    rotation: Annotated[float, Field(ge=-360, le=360)] = 0.0
    units: Literal["quotient", "percent"] = "quotient"
    size_by_mass: bool = False
    fade: bool = False
    min_contribution: _Fraction = 0.0
    min_cos2: _Fraction = 0.0
    selected: Annotated[tuple[str, ...], Field(max_length=2)] = ()
    moved_labels: Annotated[dict[_Name, _Offsets], Field(max_length=100)] = {}

    # The tabs below it
    tab: _Name | None = None
    grid: _Name | None = None
    order_axis: _Ordinal = 1
    order_view: Literal["totals", "counts", "covariance", "density"] | None = None


def validate(values: Mapping[str, Any]) -> Settings:
    return validated(Settings, values, "setting")


def changed(settings: Settings) -> dict[str, Any]:
    """The settings that differ from the defaults, as JSON values."""
    return settings.model_dump(mode="json", exclude_defaults=True)


def with_labels(
    by_variable: Mapping[str, tuple[str, ...]], variable: str, *labels: str
) -> dict[str, list[str]]:
    """A `left_out` or `supplementary` setting with some more labels in it."""
    merged = {name: list(chosen) for name, chosen in by_variable.items()}
    merged[variable] = list(dict.fromkeys([*merged.get(variable, []), *labels]))
    return merged
