// Where to write the name of a lit point.

/** @typedef {{left: number, top: number, width: number, height: number}} Box */

/** @param {Box} a @param {Box} b */
const overlap = (a, b) =>
  Math.max(0, Math.min(a.left + a.width, b.left + b.width) - Math.max(a.left, b.left)) *
  Math.max(0, Math.min(a.top + a.height, b.top + b.height) - Math.max(a.top, b.top));

/**
 * Of the places round a point, the first that is inside the plot and covers least of `taken`.
 * @param {{x: number, y: number}} point
 * @param {number} gap
 * @param {{width: number, height: number}} text
 * @param {{width: number, height: number}} plot
 * @param {Box[]} taken
 * @returns {Box}
 */
export function placeBeside({ x, y }, gap, { width, height }, plot, taken) {
  const boxes = [
    [x + gap, y - height / 2],
    [x - gap - width, y - height / 2],
    [x - width / 2, y - gap - height],
    [x - width / 2, y + gap],
  ].map(([left, top]) => ({
    left: Math.max(0, Math.min(left, plot.width - width)),
    top: Math.max(0, Math.min(top, plot.height - height)),
    width,
    height,
  }));
  const own = { left: x - gap, top: y - gap, width: 2 * gap, height: 2 * gap };
  const costs = boxes.map((box) =>
    [own, ...taken].reduce((sum, other) => sum + Math.round(overlap(box, other)), 0),
  );
  return boxes[costs.indexOf(Math.min(...costs))];
}
