"""Counts what is wrong with a layout of labels. It shares no code with the placer."""

import re
from itertools import combinations, pairwise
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

_NUMBER = re.compile(r"\d+|\[\d+\]")
_BESIDE = 5  # pixels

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
    key_errors: int = 0

    @property
    def acceptable(self):
        return not any(self[:4]) and self.through_text <= 2 and not self.key_errors


def brand_table(seed):
    """25 statements × 14 brands, with two real axes, as a CSV file."""
    rng = np.random.default_rng(seed)
    pattern = rng.normal(size=(25, 2)) * [0.45, 0.25] @ rng.normal(size=(2, 14))
    odds = rng.normal(-0.9, 0.4, (25, 1)) + np.linspace(0.6, -0.6, 14) + pattern
    counts = rng.binomial(600, 1 / (1 + np.exp(-odds))) + 1
    return as_csv(counts, [f'"{text}"' for text in STATEMENTS], BRANDS)


def _meet(a, b):
    return min(a[2], b[2]) > max(a[0], b[0]) and min(a[3], b[3]) > max(a[1], b[1])


def _gap(a, b):
    return np.hypot(max(a[0] - b[2], b[0] - a[2], 0), max(a[1] - b[3], b[1] - a[3], 0))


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


class Export(NamedTuple):
    """An exported figure, as the browser measures it. A number on the map is one of its labels."""

    labels: list  # boxes
    markers: list
    leaders: list
    words: list[str]  # of each label
    names: list[str]  # of each marker
    others: list[dict]  # every other text, with its `words`, its `box` and the `y` of its baseline
    size: list[float]
    smallest_points: float  # of any type

    @property
    def numbers(self):
        return [x for x in self.words if _NUMBER.fullmatch(x) and x not in self.names]

    @property
    def key(self):
        """Each entry as two texts: a number under the map, and the next on its line."""
        foot = max(box[3] for box in self.markers)
        return [
            (number, name)
            for number, name in pairwise(self.others)
            if _NUMBER.fullmatch(number["words"])
            and (number["box"][1] > foot or number["words"] in self.numbers)
            and number["y"] == name["y"]
            and 0 < name["box"][0] - number["box"][2] < 10
        ]

    def _own_markers(self):
        """For each label, the markers of the name that it has or that the key gives it."""
        key = {number["words"]: name["words"] for number, name in self.key}
        named = list(zip(self.names, self.markers, strict=True))
        return [[box for name, box in named if name == key.get(x, x)] for x in self.words]

    def _leaders_to(self, label):
        return [x for x in self.leaders if _gap([*x[1], *x[1]], label) < _BESIDE]

    @property
    def key_errors(self):
        """Numbers that are not once on the map and once in the key, or not at the point that the
        key names, and texts of the key that leave the figure or meet anything else."""
        listed = [number["words"] for number, _ in self.key]
        errors = sum(
            (listed.count(x), self.numbers.count(x)) != (1, 1) for x in {*listed, *self.numbers}
        )
        for words, label, own in zip(self.words, self.labels, self._own_markers(), strict=True):
            if words in listed:
                near = [label, *([*start, *start] for start, _ in self._leaders_to(label))]
                errors += not any(_gap(box, marker) < 2 * _BESIDE for box in near for marker in own)
        drawn = [*self.labels, *self.markers, *(x["box"] for x in self.others)]
        for box in (text["box"] for entry in self.key for text in entry):
            is_inside = min(box) >= 0 and box[2] <= self.size[0] and box[3] <= self.size[1]
            errors += not is_inside or any(x is not box and _meet(box, x) for x in drawn)
        return errors

    @property
    def ambiguous(self):
        """Labels with no leader that are nearer to another point than to their own."""
        return sum(
            min(_gap(label, x) for x in self.markers) < min(_gap(label, x) for x in own) - 0.5
            for label, own in zip(self.labels, self._own_markers(), strict=True)
            if own and not self._leaders_to(label)
        )

    @property
    def faults(self):
        found = count_faults(self.labels, self.markers, self.leaders)
        return found._replace(key_errors=self.key_errors)


# Of a scene, drawn as an SVG of one pixel a unit at the window's corner.
MEASURE_SCENE = f"""(scene) => {{
  const svg = document.body.appendChild(caExplorer.sceneSvg(scene));
  svg.style = `position: fixed; inset: 0; width: ${{scene.width}}px; height: ${{scene.height}}px`;
  const all = (selector) => [...svg.querySelectorAll(selector)];
  const other = (node) => {{
    const {{left, top, right, bottom}} = node.getBoundingClientRect();
    return {{words: node.textContent, y: node.getAttribute('y'), box: [left, top, right, bottom]}};
  }};
  const measured = {{
    ...({MEASURE})(svg),
    words: all('.point-label').map((node) => node.textContent),
    names: scene.shapes.filter((x) => x.kind !== 'logo' && 'name' in x).map((x) => x.name),
    others: all('text:not(.point-label)').map(other),
    size: [scene.width, scene.height],
    smallest_points: 0.75 * Math.min(...all('text').map((x) => x.getAttribute('font-size'))),
  }};
  svg.remove();
  return measured;
}}"""


def exported(page, size, **options):
    """The page's maps, exported at one of the named sizes with all their titles."""
    script = f"""([size, options]) => {{
      const {{plots, scene}} = caExplorer;
      const words = {{title: 'Brand image', subtitle: 'All adults', footnote: 'n = 600'}};
      const maps = plots.all().filter(({{labels}}) => labels);
      return ({MEASURE_SCENE})(scene.of(maps, {{...scene.SIZES[size], ...words, ...options}}));
    }}"""
    return Export(**page.evaluate(script, [size, options]))
