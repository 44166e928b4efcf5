"""The settings that decide numbers and positions."""

from typing import Annotated, Literal

from pydantic import BaseModel, Field

from ca_core.algebra.biplot import Scaling
from ca_core.data.dataset import CellMeaning
from ca_core.two_way.quotients import MAX_BETA
from ca_study.settings.steps import Feature, Refers, Step, Survives, Use

MAX_AXES = 3_000
MAX_CLUSTERS = 8

Name = Annotated[str, Field(max_length=200)]
Ordinal = Annotated[int, Field(ge=1, le=MAX_AXES)]
_Variables = Annotated[tuple[str, ...], Field(max_length=3)]
_LabelsByVariable = Annotated[dict[str, tuple[str, ...]], Field(max_length=200)]
_Term = Literal["IJ", "IK", "JK", "IJK"]


class AnalysisSettings(BaseModel):
    method: Annotated[Name, Use(Step.PREPARE, survives=Survives.NEW_FILE)] = "ca"
    axes: Annotated[Ordinal | None, Use(Step.FIT, Feature.AXES, per_method=True)] = None

    # Which part of the data is analysed
    crossed: Annotated[
        _Variables, Use(Step.PREPARE, since_format=2, refers_to=Refers.VARIABLES)
    ] = ()
    cells: Annotated[
        CellMeaning | None, Use(Step.PREPARE, survives=Survives.NEW_CROSSING, since_format=2)
    ] = None
    effective_n: Annotated[
        Annotated[float, Field(ge=2, le=1e9)] | None,
        Use(Step.PREPARE, survives=Survives.NEW_CROSSING, since_format=2),
    ] = None
    variables: Annotated[_Variables, Use(Step.PREPARE, refers_to=Refers.VARIABLES)] = ()
    left_out: Annotated[
        _LabelsByVariable,
        Use(Step.PREPARE, survives=Survives.NEW_CROSSING, refers_to=Refers.LABELS_BY_VARIABLE),
    ] = {}
    supplementary: Annotated[
        _LabelsByVariable,
        Use(Step.PREPARE, survives=Survives.NEW_CROSSING, refers_to=Refers.LABELS_BY_VARIABLE),
    ] = {}
    third: Annotated[
        Literal["sum", "slice", "combine"], Use(Step.PREPARE, Feature.THIRD_VARIABLE)
    ] = "sum"
    level: Annotated[
        str | None, Use(Step.PREPARE, Feature.THIRD_VARIABLE, refers_to=Refers.LEVELS)
    ] = None

    rescale_waves: Annotated[
        Literal["shares", "percent"] | None,
        Use(Step.PREPARE, survives=Survives.NEW_READING, since_format=3),
    ] = None

    # Each is a row's and a column's key
    levelled_cells: Annotated[
        tuple[tuple[str, str], ...],
        Field(max_length=50),
        Use(Step.PREPARE, Feature.LEVELLING, refers_to=Refers.POINTS, since_format=3),
    ] = ()

    # Power CA. Points glide along β within one view.
    beta: Annotated[
        float,
        Field(ge=0, le=MAX_BETA),
        Use(Step.FIT, Feature.POWER, Survives.NEW_READING, moves_points=False),
    ] = 1.0
    constant: Annotated[
        float, Field(ge=0, le=1e6), Use(Step.PREPARE, Feature.POWER, Survives.NEW_READING)
    ] = 0.0
    dissimilarity: Annotated[
        Literal["power", "log", "absolute"], Use(Step.FINDINGS, Feature.POWER)
    ] = "power"
    distances: Annotated[bool, Use(Step.FINDINGS, Feature.POWER)] = False

    # Taxicab CA
    search: Annotated[Literal["auto", "exact", "criss-cross"], Use(Step.FIT, Feature.TAXICAB)] = (
        "auto"
    )

    # Matched and square tables
    levels: Annotated[
        tuple[str, str] | None, Use(Step.PREPARE, Feature.MATCHED, refers_to=Refers.LEVELS)
    ] = None
    transform: Annotated[
        Literal["sqrt", "none"], Use(Step.PREPARE, Feature.PAIRED, Survives.NEW_FILE)
    ] = "sqrt"
    equal_totals: Annotated[bool, Use(Step.FIT, Feature.MATCHED, Survives.NEW_READING)] = False
    shared_only: Annotated[bool, Use(Step.FIT, Feature.MATCHED, Survives.NEW_READING)] = False
    leave_out_diagonal: Annotated[bool, Use(Step.FIT, Feature.SQUARE, Survives.NEW_FILE)] = False

    # Three-way tables
    ranks: Annotated[
        tuple[Ordinal, Ordinal, Ordinal] | None,
        Use(Step.FIT, Feature.THREE_WAY, refers_to=Refers.BY_WAY),
    ] = None
    remove: Annotated[
        tuple[_Term, ...],
        Field(max_length=4),
        Use(Step.FIT, Feature.THREE_WAY, refers_to=Refers.TERMS),
    ] = ()
    refit: Annotated[bool, Use(Step.FIT, Feature.THREE_WAY, since_format=3)] = True
    reference: Annotated[
        str | None,
        Use(Step.FINDINGS, Feature.THREE_WAY, moves_points=True, refers_to=Refers.VARIABLES),
    ] = None
    follow_finding: Annotated[
        bool,
        Use(
            Step.FINDINGS,
            Feature.THREE_WAY,
            Survives.NEW_READING,
            per_method=True,
            moves_points=True,
            since_format=3,
        ),
    ] = False
    ordered: Annotated[
        str | None,
        Use(Step.MAPS, Feature.THREE_WAY, moves_points=False, refers_to=Refers.VARIABLES),
    ] = None

    # Waves on one map
    moving: Annotated[
        Literal["rows", "columns", "both"] | None,
        Use(Step.PREPARE, Feature.WAVES, refers_to=Refers.SIDE, since_format=2),
    ] = None
    held_at: Annotated[
        str | None, Use(Step.PREPARE, Feature.WAVES, refers_to=Refers.LEVELS, since_format=2)
    ] = None

    # Inference
    regions: Annotated[bool, Use(Step.FINDINGS)] = False
    axes_test: Annotated[bool, Use(Step.FINDINGS, Feature.ORDINATION)] = False
    independent_counts: Annotated[
        bool, Use(Step.PREPARE, Feature.ORDINATION, moves_points=False, since_format=3)
    ] = False
    clusters: Annotated[
        Literal["none", "rows", "columns", "both"],
        Use(Step.FINDINGS, Feature.ORDINATION, refers_to=Refers.SIDE),
    ] = "none"
    cluster_axes: Annotated[
        Annotated[int, Field(ge=1)] | None,
        Use(Step.FINDINGS, Feature.ORDINATION, refers_to=Refers.AXIS, since_format=3),
    ] = None
    cluster_count: Annotated[
        int, Field(ge=2, le=MAX_CLUSTERS), Use(Step.FINDINGS, Feature.ORDINATION)
    ] = 3

    # The axes that are looked at. Regions and approximations are about these.
    plane: Annotated[
        tuple[Ordinal, Ordinal], Use(Step.FINDINGS, per_method=True, moves_points=True)
    ] = (1, 2)
    view: Annotated[Name | None, Use(Step.FINDINGS, per_method=True, moves_points=True)] = None
    dimension: Annotated[Ordinal, Use(Step.FINDINGS, moves_points=True, refers_to=Refers.AXIS)] = 1
    focus: Annotated[
        str | None,
        Use(
            Step.FINDINGS, Feature.FOCUS, moves_points=True, refers_to=Refers.POINTS, since_format=2
        ),
    ] = None
    order_axis: Annotated[Ordinal, Use(Step.FINDINGS, refers_to=Refers.AXIS)] = 1

    # The map
    scaling: Annotated[
        Scaling | None,
        Use(Step.MAPS, survives=Survives.NEW_READING, per_method=True, refers_to=Refers.SIDE),
    ] = None
    # How many of the commonest; "auto" goes by the table. None is "all" in canonical CA, whose
    # stored studies drew them all, and "auto" in detrended CA.
    species_drawn: Annotated[
        Annotated[int, Field(ge=0)] | Literal["all", "auto"] | None,
        Use(Step.MAPS, Feature.SPECIES, Survives.NEW_FILE, since_format=3),
    ] = None
    balance: Annotated[bool, Use(Step.MAPS)] = True
    flip_x: Annotated[bool, Use(Step.MAPS, per_method=True)] = False
    flip_y: Annotated[bool, Use(Step.MAPS, per_method=True)] = False
    rotation: Annotated[float, Field(ge=-360, le=360), Use(Step.MAPS)] = 0.0
    angle: Annotated[float, Field(ge=-360, le=360), Use(Step.MAPS, since_format=2)] = 0.0
    on_right: Annotated[str | None, Use(Step.MAPS, refers_to=Refers.POINTS, since_format=2)] = None
    rim: Annotated[
        Literal["rows", "columns"] | None, Use(Step.MAPS, refers_to=Refers.SIDE, since_format=2)
    ] = None
    units: Annotated[
        Literal["quotient", "percent"],
        Use(Step.MAPS, survives=Survives.NEW_FILE, moves_points=False),
    ] = "quotient"
