// The key under an ordered matrix. It explains only what is drawn.
import { GAP, largest } from "./matrix-layout.mjs";
import {
  BLUE,
  FLAGS,
  INK,
  INTERVAL,
  MUTED,
  ORANGE,
  corners,
  depthOf,
  marker,
  percent,
  placeMark,
  shade,
  text,
} from "./matrix-marks.mjs";

/**
 * @typedef {import("./matrix-layout.mjs").Matrix} Matrix
 * @typedef {import("./matrix-layout.mjs").Layout} Layout
 * @typedef {import("./matrix-layout.mjs").Box} Box
 * @typedef {import("./matrix-layout.mjs").Ruler} Ruler
 * @typedef {{ width: number, at(x: number, y: number): object[] }} KeyMark
 */

const KEY_SHARES = [0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1];

/** What the key explains: each entry is words, and the marks before them.
 * @param {Matrix} matrix @param {Layout} layout @param {number} size
 * @returns {[string, KeyMark | null][][]} The entries of one list stay on one line. */
function keyEntries(matrix, layout, size) {
  const { battleship, ranks, rowStep } = layout;
  /** @param {number} width @param {string} fill @returns {KeyMark} */
  const bar = (width, fill, half = 0.4 * size) => ({
    width,
    at: (x, y) => [{ ...corners(x, y - half, x + width, y + half), fill }],
  });
  /** @param {(x: number, y: number) => object} mark @returns {KeyMark} */
  const point = (mark) => ({ width: 7, at: (x, y) => [mark(x + 3.5, y)] });
  const dot = point((x, y) => ({ ...marker("circle", x, y, 0.55 * size), fill: INK }));
  const isAveraged = matrix.block[0] * matrix.block[1] > 1;
  /** @type {[string, KeyMark | null][][]} */
  const entries = [];
  if (matrix.marks === "dots" && !isAveraged) entries.push([["Present", dot]]);
  else if (matrix.marks) {
    const shares = KEY_SHARES.filter((x) => x < 0.6 * matrix.fullShade).slice(-5);
    /** @param {number} x @returns {[string, KeyMark]} */
    const swatch = (x) => [percent(x), bar(1.1 * size, shade(depthOf(matrix, layout, x)))];
    const [words, darkest] = swatch(matrix.fullShade);
    entries.push([
      [matrix.marks === "dots" ? "Cells with a presence:" : "Share of the row:", null],
      ...shares.filter((_, k) => k % 2 === 0).map(swatch),
      [matrix.fullShade < 1 ? `${words} or more` : words, darkest],
    ]);
  }
  if (battleship) {
    const longest = largest(matrix.cells.map((cell) => cell[2]));
    const fitting = KEY_SHARES.filter((x) => x <= longest && x * battleship.scale <= 7 * size);
    const share = fitting.at(-1) ?? KEY_SHARES[0];
    entries.push([[`A bar of ${percent(share)} of the row`, bar(share * battleship.scale, BLUE)]]);
  }
  const interval = bar(2 * size, INTERVAL, 2);
  /** @type {KeyMark} */
  const place = { ...interval, at: (x, y) => [...interval.at(x, y), placeMark(x + size, y, 4)] };
  if (ranks) entries.push([["Rank, with its 95% interval", place]]);
  const flag = rowStep > 1 ? bar(2 * size, ORANGE, 2) : point(FLAGS.loose);
  if (matrix.loose.length) entries.push([["Could lie almost anywhere", flag]]);
  if (matrix.moved.length) entries.push([["Moved by hand", point(FLAGS.moved)]]);
  if (matrix.rows.parts.length)
    entries.push([["Between parts that share nothing", bar(2 * size, INK, 0.5)]]);
  return entries;
}

/** @param {Matrix} matrix @param {Layout} layout @param {Box} box @param {Ruler} widthOf */
export function keyOf(matrix, layout, box, widthOf) {
  const size = Math.max(layout.type.least, layout.type.size - 1);
  /** @param {[string, KeyMark | null]} entry */
  const widthIn = ([words, mark]) =>
    (mark ? mark.width + GAP : 0) + widthOf(words, { size }) + 0.6 * size;
  const shapes = [];
  let [x, y] = [box.left, layout.bottom + 1.2 * size];
  for (const entries of keyEntries(matrix, layout, size)) {
    const width = entries.reduce((total, entry) => total + widthIn(entry), 0);
    if (x > box.left && x + width > box.right) [x, y] = [box.left, y + 1.4 * size];
    for (const [words, mark] of entries) {
      const start = x + (mark ? mark.width + GAP : 0);
      shapes.push(...(mark?.at(x, y) ?? []));
      shapes.push(text(words, start, y + 0.35 * size, size, widthOf, { colour: MUTED }));
      x += widthIn([words, mark]);
    }
    x += size;
  }
  return { shapes, height: y + 0.7 * size - layout.bottom };
}
