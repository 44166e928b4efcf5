// An ordered matrix, its battleship plot and its rank intervals as a scene's plain shapes.
// The page, the report and every export draw these same shapes.
import { FLAG_WIDTH, GAP, cutToFit, largest, layOut, omissions } from "./matrix-layout.mjs";

/**
 * @typedef {import("./matrix-layout.mjs").Matrix} Matrix
 * @typedef {import("./matrix-layout.mjs").Layout} Layout
 * @typedef {import("./matrix-layout.mjs").Panel} Panel
 * @typedef {import("./matrix-layout.mjs").Box} Box
 * @typedef {import("./matrix-layout.mjs").Ruler} Ruler
 * @typedef {{ width: number, at(x: number, y: number): object[] }} KeyMark
 */

const [INK, MUTED, RULE, FAINT] = ["#1b2733", "#566372", "#aab4bf", "#e4e8ec"];
const [BLUE, ORANGE, INTERVAL] = ["#0b62a4", "#bf4a0a", "#aab4bf"];
const SHADES = { palest: [214, 230, 244], darkest: [10, 61, 107] };
const THINNEST = 0.7; // pixels, so that any presence can be seen
const MOST_INTERVALS = 1000;
const KEY_SHARES = [0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1];

/** @param {number} left @param {number} top @param {number} right @param {number} bottom */
function corners(left, top, right, bottom) {
  const points = [left, right, right, left].map((x, k) => [x, k < 2 ? top : bottom]);
  return { kind: "path", points, closed: true };
}

/** @param {number[]} from @param {number[]} to @param {string} stroke */
const line = (from, to, stroke, width = 0.5) => ({
  kind: "path",
  points: [from, to],
  stroke,
  width,
});

/** @param {string} symbol @param {number} x @param {number} y @param {number} size */
const marker = (symbol, x, y, size) => ({ kind: "marker", symbol, x, y, size });

/** @param {number} share */
export const percent = (share) => `${Number((100 * share).toPrecision(2))}%`;

/** From 0 to 1, by the square root. @param {Matrix} matrix @param {number} share */
const depthOf = ({ fullShade }, share) => Math.sqrt(Math.min(1, share / fullShade));

/** @param {number} depth */
function shade(depth) {
  const channels = SHADES.palest.map((pale, k) => pale + depth * (SHADES.darkest[k] - pale));
  return `#${channels.map((x) => Math.round(x).toString(16).padStart(2, "0")).join("")}`;
}

/** @type {Record<"loose" | "moved", (x: number, y: number) => object>} */
const FLAGS = {
  loose: (x, y) => ({ ...marker("diamond", x, y, 4.4), fill: "#ffffff", stroke: ORANGE, width: 1 }),
  moved: (x, y) => ({ ...marker("triangle", x, y + 0.7, 6), fill: INK }),
};

class Drawing {
  /** @param {Matrix} matrix @param {Layout} layout @param {Ruler} widthOf */
  constructor(matrix, layout, widthOf) {
    this.matrix = matrix;
    this.layout = layout;
    this.widthOf = widthOf;
  }

  /** The middle of a row. @param {number} row */
  y(row) {
    return this.layout.top + (row + 0.5) * this.layout.pitch;
  }

  /** @param {string} words @param {number} x @param {number} y @param {number} size */
  text(words, x, y, size, style = {}) {
    return text(words, x, y, size, this.widthOf, style);
  }

  /** @param {Panel} panel */
  columnLabels({ edges, heads: { texts, size, isUpright, step } }) {
    const { top } = this.layout;
    return texts.flatMap((words, k) => {
      if (!words) return [];
      const x = (edges[k] + edges[k + 1]) / 2;
      const style = isUpright ? { upright: true } : { anchor: "middle" };
      const at = x + (isUpright ? 0.35 * size : 0);
      const label = this.text(words, at, top - GAP, size, { ...style, role: "label" });
      return step > 1 ? [label, line([x, top - 2.5], [x, top], MUTED)] : [label];
    });
  }

  rowLabels() {
    const { rows, facts, loose, moved } = this.matrix;
    const { left, side, rowSize: size, rowStep: step } = this.layout;
    const end = left + side.labelWidth;
    const fitted = (/** @type {string} */ words, /** @type {number} */ room) =>
      cutToFit(words, room, size, this.widthOf);
    const labels = rows.labels.flatMap((label, row) => {
      if (row % step) return [];
      const [middle, y] = [this.y(row), this.y(row) + 0.35 * size];
      return [
        this.text(fitted(label, side.labelWidth), end, y, size, { anchor: "end", role: "label" }),
        ...side.factColumns.flatMap(({ left: x, room }, k) => {
          const words = facts[k].texts[row];
          return words ? [this.text(fitted(words, room), x, y, size, { colour: MUTED })] : [];
        }),
        ...(step > 1 ? [line([side.right - 2.5, middle], [side.right, middle], MUTED)] : []),
      ];
    });
    const first = end + FLAG_WIDTH / 2 + 1.5;
    // Beside thinned labels a flag would seem to be another row's, so the interval is marked.
    return [
      ...labels,
      ...(step > 1 ? [] : loose).map((row) => FLAGS.loose(first, this.y(row))),
      ...moved.map((row) => FLAGS.moved(first + (loose.length ? FLAG_WIDTH : 0), this.y(row))),
    ];
  }

  sideHeads() {
    const { left, side, top, rowSize: size } = this.layout;
    const { title } = this.matrix.rows;
    /** @param {string} words @param {number} room @param {number} x */
    const head = (words, room, x, anchor = "start") =>
      this.text(cutToFit(words, room, size, this.widthOf), x, top - GAP, size, {
        anchor,
        italic: true,
        colour: MUTED,
      });
    return [
      ...(title ? [head(title, side.labelWidth, left + side.labelWidth, "end")] : []),
      ...side.factColumns.map((at, k) => head(this.matrix.facts[k].name, at.room, at.left)),
    ];
  }

  /** Faint lines that lead the eye from a label to its marks.
   * @param {{ left: number, right: number }} panel */
  rowGuides({ left, right }) {
    return this.matrix.rows.labels.flatMap((_, row) =>
      row % this.layout.rowStep ? [] : [line([left, this.y(row)], [right, this.y(row)], FAINT)],
    );
  }

  /** @param {Panel} panel */
  columnGuides({ edges, heads }) {
    return heads.texts.flatMap((words, k) => {
      const x = (edges[k] + edges[k + 1]) / 2;
      return words ? [line([x, this.layout.top], [x, this.layout.bottom], FAINT)] : [];
    });
  }

  /** The top and bottom of a row of cells. @param {number} row */
  span(row) {
    const { block, rows } = this.matrix;
    return [row, row + 1].map((k) => this.y(Math.min(k * block[0], rows.labels.length) - 0.5));
  }

  /** @param {Panel} grid */
  cells(grid) {
    const { matrix, layout } = this;
    const { edges } = grid;
    const isAveraged = matrix.block[0] * matrix.block[1] > 1;
    const hasDots = matrix.marks === "dots" && !isAveraged;
    const [width, size] = [edges[1] - edges[0], Math.min(layout.rowSize, layout.type.size - 1)];
    const fits = (/** @type {string} */ words) => this.widthOf(words, { size }) + 3 <= width;
    const hasNumbers =
      !hasDots && !isAveraged && layout.pitch >= size + 2 && matrix.cells.every((x) => fits(x[3]));
    const inset = Math.min(width, layout.pitch) >= 6 ? 0.4 : 0;
    const dot = Math.max(2 * THINNEST, Math.min(0.74 * Math.min(width, layout.pitch), 12));
    const marks = matrix.cells.flatMap(([row, column, share, words]) => {
      const [top, bottom] = this.span(row);
      const [left, right] = [column, column + 1].map(
        (k) => edges[Math.min(k * matrix.block[1], edges.length - 1)],
      );
      const [x, y] = [(left + right) / 2, (top + bottom) / 2];
      if (hasDots) return [{ ...marker("circle", x, y, dot), fill: INK }];
      const depth = depthOf(matrix, share);
      const box = corners(left + inset, top + inset, right - inset, bottom - inset);
      const cell = { ...box, fill: shade(depth) };
      if (!hasNumbers) return /** @type {object[]} */ ([cell]);
      const style = { anchor: "middle", colour: depth > 0.66 ? "#ffffff" : "#000000" };
      return [cell, this.text(words, x, y + 0.35 * size, size, style)];
    });
    const guides = hasDots ? [...this.rowGuides(grid), ...this.columnGuides(grid)] : [];
    return [...guides, ...marks, this.frame(grid)];
  }

  /** @param {{ left: number, right: number }} panel */
  frame({ left, right }) {
    const box = corners(left, this.layout.top, right, this.layout.bottom);
    return { ...box, stroke: RULE, width: 0.6 };
  }

  /** @param {Panel & { scale: number }} panel */
  battleship(panel) {
    const { edges, scale } = panel;
    const inset = this.layout.pitch >= 4 ? 0.1 * this.layout.pitch : 0;
    const bars = this.matrix.cells.map(([row, column, share]) => {
      const [top, bottom] = this.span(row);
      const x = (edges[column] + edges[column + 1]) / 2;
      const half = Math.max(THINNEST, scale * share) / 2;
      return { ...corners(x - half, top + inset, x + half, bottom - inset), fill: BLUE };
    });
    return [...this.columnGuides(panel), ...bars, this.frame(panel)];
  }

  /** A bar over the ranks that a row could have, and a mark at its place.
   * @param {{ left: number, right: number }} panel */
  intervals(panel) {
    const { intervals } = this.matrix;
    const { pitch } = this.layout;
    const x = (/** @type {number} */ rank) =>
      panel.left + (rank / intervals.length) * (panel.right - panel.left);
    const step = Math.ceil(intervals.length / MOST_INTERVALS);
    const half = Math.max(THINNEST, Math.min(0.45 * pitch, 5)) / 2;
    const dot = Math.max(THINNEST, Math.min(0.5 * pitch, 5));
    const flagged = new Set(this.layout.rowStep > 1 ? this.matrix.loose : []);
    const bars = intervals.flatMap((ranks, row) => {
      if (row % step) return [];
      const y = this.y(row);
      const place = { ...marker("circle", x(row + 0.5), y, dot), fill: INK };
      if (!ranks) return /** @type {object[]} */ ([place]);
      return [
        {
          ...corners(x(ranks[0] - 1), y - half, x(ranks[1]), y + half),
          fill: flagged.has(row) ? ORANGE : INTERVAL,
        },
        place,
      ];
    });
    return [...this.rowGuides(panel), ...bars, this.frame(panel)];
  }

  /** @param {{ left: number, right: number }} panel */
  intervalHeads({ left, right }) {
    const { top, rowSize: size } = this.layout;
    const y = top - GAP;
    const style = { anchor: "middle", italic: true, colour: MUTED };
    return [
      this.text("Rank", (left + right) / 2, y - 1.2 * size, size, style),
      this.text("1", left, y, size, { colour: MUTED }),
      this.text(`${this.matrix.intervals.length}`, right, y, size, {
        colour: MUTED,
        anchor: "end",
      }),
    ];
  }

  partRules() {
    const { left, right, top, bottom, grid } = this.layout;
    const { rows, columns } = this.matrix;
    return [
      ...rows.parts.map((row) =>
        line([left, this.y(row - 0.5)], [right, this.y(row - 0.5)], INK, 1),
      ),
      ...(grid
        ? columns.parts.map((k) => line([grid.edges[k], top], [grid.edges[k], bottom], INK, 1))
        : []),
    ];
  }
}

/** @param {string} words @param {number} x @param {number} y @param {number} size
 * @param {Ruler} widthOf */
function text(words, x, y, size, widthOf, style = {}) {
  const usual = { anchor: "start", colour: INK, leading: 1.2, width: widthOf(words, { size }) };
  return { kind: "text", lines: [words], x, y, size, ...usual, ...style };
}

/** What the key explains: each entry is words, and the marks before them.
 * @param {Matrix} matrix @param {Layout} layout @param {number} size
 * @returns {[string, KeyMark | null][][]} The entries of one list stay on one line. */
function keyEntries(matrix, { battleship, ranks, rowStep }, size) {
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
    const swatch = (x) => [percent(x), bar(1.1 * size, shade(depthOf(matrix, x)))];
    const [words, darkest] = swatch(matrix.fullShade);
    entries.push([
      [matrix.marks === "dots" ? "Present in" : "Share of the row", null],
      ...shares.filter((_, k) => k % 2 === 0).map(swatch),
      [matrix.fullShade < 1 ? `${words} or more` : words, darkest],
    ]);
  }
  if (battleship) {
    const longest = largest(matrix.cells.map((cell) => cell[2]));
    const fitting = KEY_SHARES.filter((x) => x <= longest && x * battleship.scale <= 7 * size);
    const share = fitting.at(-1) ?? KEY_SHARES[0];
    entries.push([[`${percent(share)} of the row`, bar(share * battleship.scale, BLUE)]]);
  }
  if (ranks) entries.push([["95% interval of the rank", bar(2 * size, INTERVAL, 2)]]);
  const flag = rowStep > 1 ? bar(2 * size, ORANGE, 2) : point(FLAGS.loose);
  if (matrix.loose.length) entries.push([["Could lie almost anywhere", flag]]);
  if (matrix.moved.length) entries.push([["Moved by hand", point(FLAGS.moved)]]);
  if (matrix.rows.parts.length)
    entries.push([["Between parts that share nothing", bar(2 * size, INK, 0.5)]]);
  return entries;
}

/** @param {Matrix} matrix @param {Layout} layout @param {Box} box @param {Ruler} widthOf */
function keyOf(matrix, layout, box, widthOf) {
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

/**
 * The shapes in groups, as the page keeps `head` and `side` in sight while the rest scrolls.
 * `spare` is the height of the box that is not needed.
 * @param {Matrix} matrix @param {Box} box @param {import("./matrix-layout.mjs").Type} type
 * @param {Ruler} widthOf
 */
export function matrixShapes(matrix, box, type, widthOf) {
  const { height } = keyOf(matrix, layOut(matrix, box, type, widthOf), box, widthOf);
  const layout = layOut(matrix, { ...box, bottom: box.bottom - height }, type, widthOf);
  const { grid, battleship, ranks } = layout;
  if (layout.pitch * matrix.rows.labels.length < 30)
    throw new RangeError(
      "This size leaves no room for the table. Choose a larger one, or shorten the titles.",
    );
  const drawing = new Drawing(matrix, layout, widthOf);
  const groups = {
    body: [
      ...(grid ? drawing.cells(grid) : []),
      ...(battleship ? drawing.battleship(battleship) : []),
      ...(ranks ? drawing.intervals(ranks) : []),
      ...drawing.partRules(),
      ...keyOf(matrix, layout, box, widthOf).shapes,
    ],
    side: drawing.rowLabels(),
    head: [
      ...[grid, battleship].flatMap((panel) => (panel ? drawing.columnLabels(panel) : [])),
      ...(ranks ? drawing.intervalHeads(ranks) : []),
    ],
    corner: drawing.sideHeads(),
  };
  return {
    groups,
    layout,
    spare: box.bottom - height - layout.bottom,
    ...omissions(matrix, layout),
  };
}
