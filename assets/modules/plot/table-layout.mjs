// The parts of the table beside the map that need no page.

/**
 * How far to scroll for a span to lie between two edges: nothing if it does, or else to centre it.
 * @param {[number, number]} span
 * @param {[number, number]} edges
 */
export function scrollToShow([start, end], [first, last]) {
  const isInSight = start >= first - 1 && end <= last + 1;
  return isInSight ? 0 : Math.min((start + end - first - last) / 2, start - first);
}

/**
 * The heading that an arrow key leads to. Columns come first, then rows.
 * @param {number} at
 * @param {string} key
 * @param {number} columns
 * @param {number} rows
 * @returns {number | undefined}
 */
export function headingAfter(at, key, columns, rows) {
  /** @type {Record<string, number>} */
  const fromColumn = {
    ArrowLeft: Math.max(at - 1, 0),
    ArrowRight: Math.min(at + 1, columns - 1),
    ArrowUp: at,
    ArrowDown: columns,
  };
  /** @type {Record<string, number>} */
  const fromRow = {
    ArrowLeft: at,
    ArrowRight: 0,
    ArrowUp: at > columns ? at - 1 : 0,
    ArrowDown: Math.min(at + 1, columns + rows - 1),
  };
  return (at < columns ? fromColumn : fromRow)[key];
}

/**
 * Whether to turn the column headings on their side: where that spares much scrolling, and
 * each still fits on one line.
 * @param {string[]} labels
 * @param {number} digits The length of the longest figure.
 * @param {number} room How many letters fit beside the row headings.
 */
export function turnsHeadings(labels, digits, room) {
  const longestWord = (/** @type {string} */ text) =>
    Math.max(...text.split(/[\s-]/).map((word) => word.length));
  const upright = labels.reduce((sum, text) => sum + Math.max(longestWord(text), digits) + 2, 0);
  const turned = labels.length * (digits + 2);
  const areShort = labels.every((text) => text.length <= 28);
  return areShort && upright > room && turned < 0.75 * upright;
}
