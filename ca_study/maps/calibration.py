"""Reading values off a biplot: calibrated axes and triangles, from the plotted coordinates."""

from dataclasses import dataclass

import numpy as np

from ca_core.algebra.biplot import positions_on_axis, twice_signed_area
from ca_core.types import Array
from ca_study.maps.map import Map, Point, PointSet, Ruler

_TICKS = 9
# An axis reaches at least this share of the map's radius, and so much beyond its last point.
_SHORTEST, _OVERHANG = 0.4, 0.1
_ROUGH = 0.5
_ROUND_FIRST = (1, 5, 2, 3, 1.5, 4, 7, 2.5, 6, 8, 1.2, 9, 1.1, 1.3, 1.4, 1.6, 1.8, 9.5, 8.5, 1.05)


@dataclass(frozen=True, eq=False)
class CalibratedAxis:
    marker: Point
    others: PointSet
    ruler: Ruler
    tick_values: Array
    tick_xy: Array
    feet: Array  # where the other set's points project
    read_off: Array
    ends: Array  # the low one first

    @property
    def agreement(self) -> float:
        """The share of the observed values' spread about the origin that reading off recovers."""
        observed, weights = self.ruler.observed, self.others.weights
        spread = weights @ np.square(observed - self.ruler.from_product(np.zeros(1)))
        missed = weights @ np.square(observed - self.read_off)
        return float(np.clip(1 - missed / spread, 0, 1)) if spread > 0 else 1.0

    @property
    def is_rough(self) -> bool:
        return self.agreement < _ROUGH


@dataclass(frozen=True, eq=False)
class Triangle:
    """Origin–start–end. `readings` holds (name, read off the map, true value)."""

    start: Point
    end: Point
    foot: Array | None
    twice_area: float
    readings: tuple[tuple[str, float, float], ...]
    in_the_table: str


def calibrated_axis(chart: Map, selected: tuple[str, ...]) -> CalibratedAxis | None:
    """The axis of the point picked last, where the map's scaling makes one valid."""
    marker = next(chart.find(selected[-1:]), None)
    if not marker or marker.among.supplementary or marker.among.side not in chart.rulers:
        return None
    reach = max(float(np.linalg.norm(points.xy, axis=1).max(initial=0)) for points in chart.sets)
    length = float(np.linalg.norm(marker.xy))
    if length <= 1e-9 * reach:
        return None  # a point on the origin has no direction
    ruler = chart.rulers[marker.among.side](marker.position)
    others = chart.opposite(marker.among.side)
    products, gain = others.xy @ marker.xy, others.gain * marker.among.gain
    ticks = _tick_values(ruler, 1.1 * reach * length / gain)
    drawn = products if others.hidden is None else products[~others.hidden]
    spanned = np.r_[drawn, length**2, _SHORTEST * reach * length * np.array([-1, 1])]
    low, high = np.array([spanned.min(), spanned.max()]) + _OVERHANG * reach * length * np.array(
        [-1, 1]
    )
    at = gain * ruler.to_product(ticks)
    kept = (low <= at) & (at <= high) & ((ticks <= 100) | (ruler.suffix != "%"))
    return CalibratedAxis(
        marker,
        others,
        ruler,
        tick_values=ticks[kept],
        tick_xy=positions_on_axis(marker.xy, at[kept]),
        feet=positions_on_axis(marker.xy, products),
        read_off=ruler.from_product(products / gain),
        ends=positions_on_axis(marker.xy, [low, high]),
    )


def triangle(chart: Map, selected: tuple[str, ...]) -> Triangle | None:
    """The triangle of two picked points: a row and a column, where the map has both."""
    picked = sorted(chart.find(selected), key=lambda point: point.among.side)
    areas = chart.areas
    if not areas or len(picked) != 2:
        return None
    first, second = picked
    if first.among is second.among and len(chart.sets) > 1:
        return None
    start, end = (second, first) if areas.from_column else (first, second)
    cell = (first.position, second.position)
    area = twice_signed_area(start.xy, end.xy)
    readings = [(areas.area_name, area, float(areas.area[cell]))]
    foot = None
    if areas.product is not None:
        product = float(start.xy @ end.xy)
        readings.insert(
            0, (areas.product_name, areas.product_sign * product, float(areas.product[cell]))
        )
        foot = positions_on_axis(start.xy, [product])[0] if start.xy.any() else None
    cells = areas.in_the_table(*cell) if areas.in_the_table else ""
    return Triangle(start, end, foot, area, tuple(readings), cells)


def _tick_values(ruler: Ruler, reach: float) -> Array:
    """Round values whose products lie within ±reach, far enough apart to be read."""
    with np.errstate(over="ignore"):
        low, middle, high = ruler.from_product(np.array([-reach, 0.0, reach]))
    gap = 2 * reach / _TICKS
    if np.isclose(high - middle, middle - low, rtol=0.05):
        rough = (high - low) / _TICKS
        steps = 10 ** np.floor(np.log10(rough)) * np.array([1, 2, 5, 10])
        step = steps[np.argmin(np.abs(np.log(steps / rough)))]
        first, last = np.ceil(max(low, ruler.lowest) / step), np.floor(high / step)
        return np.arange(first, last + 1) * step + 0.0
    # An uneven scale: take the roundest values first, wherever there is room.
    decades = np.round(np.log10(middle)) + np.array([0, -1, 1, -2, 2, -3, 3])
    candidates = np.outer(_ROUND_FIRST, 10**decades).ravel()
    taken: list[tuple[float, float]] = []
    for value, product in zip(candidates, ruler.to_product(candidates), strict=True):
        if abs(product) <= reach and all(abs(product - at) >= 0.6 * gap for _, at in taken):
            taken.append((value, product))
    return np.sort([value for value, _ in taken])
