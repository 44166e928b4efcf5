"""Counts what is wrong with a layout of labels. It shares no code with the placer."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from tests.support import as_csv

# Made-up statements and brands, as long as those of a brand tracker.
_STARTS = ("Is a brand that", "Always", "Is somewhere that", "Really", "Usually")
_ENDS = (
    *("offers good value for money", "cares about its farmers", "is quick in a hurry"),
    *("has friendly, knowledgeable staff", "feels like my own"),
)
STATEMENTS = [f"{start} {end}" for start in _STARTS for end in _ENDS]
BRANDS = [
    *("Copper Kettle", "Northbean", "Caffè Lume", "Quick & Fresh", "Crumbs", "Drive-In Café"),
    *("Marigold Bakery", "Black Heron Coffee", "Plain Street", "Maple Stop", "Sprout"),
    *("Juice & Jam", "Roast No. 9", "Lantern"),
]

# What is drawn under an element, as the browser measures it: text, markers and leaders.
MEASURE = """(root) => {
  const box = (node) => (({left, top, right, bottom}) => [left, top, right, bottom])(
    node.getBoundingClientRect());
  const all = (selector) => [...root.querySelectorAll(selector)];
  const leaders = all('.map-labels path').filter((path) => path.getTotalLength() > 0);
  const ends = (path) => [0, path.getTotalLength()].map((length) =>
    path.getPointAtLength(length).matrixTransform(path.getScreenCTM())).map(({x, y}) => [x, y]);
  return {
    labels: all('.point-label').map(box),
    markers: all('.point').filter((node) => node.style.opacity !== '0').map(box),
    leaders: leaders.map(ends),
  };
}"""


class Faults(NamedTuple):
    missing: int
    overlaps: int
    on_markers: int
    crossings: int
    through_text: int

    @property
    def acceptable(self):
        return not any(self[:4]) and self.through_text <= 2


def brand_table(seed):
    """25 statements × 14 brands, with two real axes, as a CSV file."""
    rng = np.random.default_rng(seed)
    pattern = rng.normal(size=(25, 2)) * [0.45, 0.25] @ rng.normal(size=(2, 14))
    odds = rng.normal(-0.9, 0.4, (25, 1)) + np.linspace(0.6, -0.6, 14) + pattern
    counts = rng.binomial(600, 1 / (1 + np.exp(-odds))) + 1
    return as_csv(counts, [f'"{text}"' for text in STATEMENTS], BRANDS)


def _meet(a, b):
    return min(a[2], b[2]) > max(a[0], b[0]) and min(a[3], b[3]) > max(a[1], b[1])


def _cross(first, second):
    (a, b), (c, d) = np.array(first), np.array(second)
    directions = np.column_stack([b - a, c - d])
    if abs(np.linalg.det(directions)) < 1e-9:
        return False
    return all(0 < share < 1 for share in np.linalg.solve(directions, c - a))


def _enters(leader, box):
    """By walking along it. A leader ends at its own label, so the box's outer pixel is free."""
    x, y = np.linspace(*np.array(leader), 400).T
    return ((x > box[0] + 1) & (x < box[2] - 1) & (y > box[1] + 1) & (y < box[3] - 1)).any()


def count_faults(labels, markers, leaders):
    """Boxes are left, top, right and bottom; a leader is its two ends."""
    return Faults(
        missing=len(markers) - len(labels),
        overlaps=sum(_meet(a, b) for a, b in combinations(labels, 2)),
        on_markers=sum(any(_meet(label, marker) for marker in markers) for label in labels),
        crossings=sum(_cross(a, b) for a, b in combinations(leaders, 2)),
        through_text=sum(any(_enters(leader, box) for box in labels) for leader in leaders),
    )


def export_faults(page, size):
    """The faults of the page's maps, exported at one of the named sizes with all their titles."""
    script = f"""(size) => {{
      const {{plots, scene, sceneSvg}} = caExplorer;
      const words = {{title: 'Brand image', subtitle: 'All adults', footnote: 'n = 600'}};
      const maps = plots.all().filter(({{labels}}) => labels);
      const svg = sceneSvg(scene.of(maps, {{...scene.SIZES[size], ...words}}));
      const measured = ({MEASURE})(document.body.appendChild(svg));
      svg.remove();
      return measured;
    }}"""
    return count_faults(**page.evaluate(script, size))
