"""The keywords of `analyse`. Written from `Settings` by `make reference`."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypedDict


class SettingKeywords(TypedDict, total=False):
    abundance: Literal["none", "sqrt", "log1p"]
    adopted_order: Literal["beta 0.25", "beta 0.5", "beta 0.75", "beta 1.5", "taxicab"] | None
    angle: float
    arrows: Sequence[str]
    as_groups: Sequence[str]
    as_numbers: Sequence[str]
    axes: int | None
    axes_test: bool
    axis_ends: Mapping[str, Sequence[Mapping[str, Any]]]
    axis_ticks: bool
    balance: bool
    bands: Mapping[str, int | Sequence[float]]
    beta: float
    black_and_white: bool
    blocks: str | None
    case_id: str | None
    category_order: Mapping[str, Sequence[str]]
    cells: Literal["counts", "weighted", "ticks", "presence", "percentages", "amounts"] | None
    centred: bool
    cluster_axes: int | None
    cluster_count: int
    clusters: Literal["none", "rows", "columns", "both"]
    colour_by: str | None
    colours: Mapping[str, str]
    conditions: Sequence[str]
    constant: float
    constraints: Sequence[str] | None
    crossed: Sequence[str]
    date_by: str | None
    dates_run: Literal["forwards", "backwards"] | None
    dimension: int
    dissimilarity: Literal["power", "log", "absolute"]
    distances: bool
    distinctive: Mapping[str, int]
    downweight: bool
    drop_concentrated: bool | None
    dropped: Mapping[str, Sequence[str]]
    effective_n: float | None
    emphasised: Sequence[str]
    equal_totals: bool
    fade: bool
    fill_in: bool
    filter_by: str | None
    filter_max: float | None
    filter_min: float | None
    filters: Mapping[str, Sequence[str]]
    flip_x: bool
    flip_y: bool
    focus: str | None
    follow_finding: bool
    font_size: int | None
    footnote: str
    forward_selection: bool
    grid: str | None
    group_by: Sequence[str]
    group_colours: Mapping[str, str]
    group_ellipses: Literal["concentration", "confidence", "none"] | None
    group_layout: Literal["cloud", "panels", "means"] | None
    group_outline: Literal["hull", "ellipse"] | None
    groups: Mapping[str, Sequence[str]]
    headings: Mapping[str, Sequence[str]]
    held_at: str | None
    hidden: Sequence[str]
    hidden_levels: Mapping[str, Sequence[str]]
    hide_no_answers: bool
    in_order: Mapping[str, bool]
    independent_counts: bool
    inertia: Literal["adjusted", "benzecri", "indicator", "burt"]
    kept_words: Sequence[str]
    language: str | None
    leave_out_diagonal: bool
    left_out: Mapping[str, Sequence[str]]
    lemmas: bool
    lettered: Literal["rows", "columns"] | None
    level: str | None
    levelled_cells: Sequence[Sequence[str]]
    levels: Sequence[str] | None
    log_ratio: bool
    logo_size: int
    logos: Mapping[str, str]
    means_on_map: bool
    measure: Literal["cells", "rows", "columns", "total", "expected", "residuals", "letters"] | None
    merged: Mapping[str, Mapping[str, Sequence[str]]]
    method: str
    min_contribution: float | Literal["average", "average-x", "average-y"]
    min_cos2: float
    min_occurrences: Mapping[str, int]
    min_total: Mapping[str, float]
    moved_labels: Mapping[str, Mapping[str, Sequence[float]]]
    moved_rows: Sequence[Sequence[str]]
    moving: Literal["rows", "columns", "both"] | None
    names: Mapping[str, str]
    on_right: str | None
    order_axis: int
    order_view: (
        Literal["totals", "counts", "presence", "battleship", "covariance", "density"] | None
    )
    ordered: str | None
    own_stop_words: Sequence[str]
    passive_shown: bool
    phrases: Sequence[str]
    placed_dates: Mapping[str, Sequence[Sequence[str]]]
    plane: Sequence[int]
    pooled_by: str | None
    questions: Sequence[str] | None
    ranges: Mapping[str, Sequence[float | None]]
    ranks: Sequence[int] | None
    reference: str | None
    refit: bool
    regions: bool
    regions_of: str | None
    remove: Sequence[Literal["IJ", "IK", "JK", "IJK"]]
    rescale_waves: Literal["shares", "percent"] | None
    response_along: Literal["x", "y"]
    response_to: str | None
    reverse_order: bool
    rim: Literal["rows", "columns"] | None
    rotation: float
    sampling_cluster: str | None
    sampling_stratum: str | None
    scaling: Literal["principal", "rows", "columns", "sqrt", "contribution"] | None
    score: str
    search: Literal["auto", "exact", "criss-cross"]
    segment_axes: int | None
    segment_colours: Sequence[int]
    segments: Literal["auto", "auto-from-3"] | int | None
    segments_of: Mapping[str, Any] | None
    selected: Sequence[str]
    sentences_of: Sequence[str]
    sentences_page: int
    shape_by: str | None
    shared_only: bool
    size_by: str | None
    size_by_mass: bool
    species: str | None
    species_drawn: int | Literal["all", "auto"] | None
    stop_words: bool
    stretched: bool
    study_name: str
    subset: Mapping[str, Sequence[str]]
    subtitles: Mapping[str, str]
    suggest_phrases: bool
    supplementary: Mapping[str, Sequence[str]]
    supplementary_variables: Sequence[str]
    tab: str | None
    table_of: Sequence[str]
    text: str | None
    third: Literal["sum", "slice", "combine"]
    titles: Mapping[str, str]
    top: Mapping[str, int]
    top_boxes: Mapping[str, Literal[1, 2, 3, -1, -2, -3]]
    transform: Literal["sqrt", "none"]
    unanswered: Literal["passive", "category", "drop"]
    units: Literal["quotient", "percent"]
    unlabelled: Sequence[str]
    variables: Sequence[str]
    view: str | None
    weight: str | None
    within: Mapping[str, Sequence[str]]
