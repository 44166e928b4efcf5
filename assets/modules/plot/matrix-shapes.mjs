// An ordered matrix, its battleship plot and its rank intervals as a scene's plain shapes.
// The page, the report and every export draw these same shapes.
import {
  FLAG_WIDTH,
  GAP,
  cutToFit,
  intervalStep,
  layOut,
  namedRows,
  omissions,
} from "./matrix-layout.mjs";
import { keyOf } from "./matrix-key.mjs";
import {
  BLUE,
  FAINT,
  FLAGS,
  INK,
  INTERVAL,
  MUTED,
  ORANGE,
  RULE,
  corners,
  depthOf,
  line,
  marker,
  placeMark,
  shade,
  text,
} from "./matrix-marks.mjs";

/**
 * @typedef {import("./matrix-layout.mjs").Matrix} Matrix
 * @typedef {import("./matrix-layout.mjs").Layout} Layout
 * @typedef {import("./matrix-layout.mjs").Panel} Panel
 * @typedef {import("./matrix-layout.mjs").Box} Box
 * @typedef {import("./matrix-layout.mjs").Ruler} Ruler
 */

const THINNEST = 0.7; // pixels, so that any presence can be seen

class Drawing {
  /** @param {Matrix} matrix @param {Layout} layout @param {Ruler} widthOf
   * @param {number[]} wanted */
  constructor(matrix, layout, widthOf, wanted) {
    this.named = namedRows(matrix, layout, wanted);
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

  /** How far to the right a row's lane lies. @param {number} row */
  shift(row) {
    const { lanes, laneWidth } = this.layout.side;
    return (lanes - 1 - (row % lanes)) * laneWidth;
  }

  /** Its label and its facts, and a line to the row where that could be in doubt.
   * @param {number} row */
  rowLabel(row) {
    const { rows, facts } = this.matrix;
    const { left, side, rowSize: size, rowStep } = this.layout;
    const [shift, middle] = [this.shift(row), this.y(row)];
    /** @param {string} words @param {number} room @param {number} x @param {object} style */
    const fitted = (words, room, x, style) =>
      this.text(
        cutToFit(words, room, size, this.widthOf),
        x + shift,
        middle + 0.35 * size,
        size,
        style,
      );
    const style = { anchor: "end", role: "label" };
    const label = fitted(rows.labels[row], side.labelWidth, left + side.labelWidth, style);
    const beside = side.factColumns.flatMap(({ left: x, room }, k) => {
      const words = facts[k].texts[row];
      return words ? [fitted(words, room, x, { colour: MUTED })] : [];
    });
    const leader = (/** @type {number} */ from, /** @type {string} */ colour) =>
      line([Math.min(from, side.right - 2.5), middle], [side.right, middle], colour);
    if (side.lanes === 1)
      return [label, ...beside, ...(rowStep > 1 ? [leader(side.right, MUTED)] : [])];
    const last = beside.at(-1);
    return [leader(2 + (last ? last.x + last.width : label.x), RULE), label, ...beside];
  }

  rowLabels() {
    const { loose, moved } = this.matrix;
    const { left, side, rowStep } = this.layout;
    const first = left + side.labelWidth + FLAG_WIDTH / 2 + 1.5;
    const second = first + (loose.length ? FLAG_WIDTH : 0);
    // Beside thinned labels a flag would seem to be another row's, so the interval is marked.
    return [
      ...this.named.flatMap((row) => this.rowLabel(row)),
      ...(rowStep > 1 ? [] : loose).map((row) => FLAGS.loose(first + this.shift(row), this.y(row))),
      ...moved.map((row) => FLAGS.moved(second + this.shift(row), this.y(row))),
    ];
  }

  sideHeads() {
    const { left, side, top, rowSize: size } = this.layout;
    const { title } = this.matrix.rows;
    /** @param {string} words @param {number} room @param {number} x */
    const head = (words, room, x, anchor = "start") =>
      this.text(cutToFit(words, room, size, this.widthOf), x, top - GAP - 1.5, size, {
        anchor,
        italic: true,
        colour: MUTED,
      });
    return Array.from({ length: side.lanes }, (_, lane) => this.shift(lane)).flatMap((shift) => [
      ...(title ? [head(title, side.labelWidth, left + side.labelWidth + shift, "end")] : []),
      ...side.factColumns.map((at, k) => head(this.matrix.facts[k].name, at.room, at.left + shift)),
    ]);
  }

  /** Faint lines that lead the eye from a label to its marks.
   * @param {{ left: number, right: number }} panel */
  rowGuides({ left, right }) {
    return this.named.map((row) => line([left, this.y(row)], [right, this.y(row)], FAINT));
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
      const depth = depthOf(matrix, layout, share);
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
      panel.left + 2 + (rank / intervals.length) * (panel.right - panel.left - 4);
    const step = intervalStep(this.matrix);
    const half = Math.max(THINNEST, Math.min(0.45 * pitch, 5)) / 2;
    const reach = Math.max(half, Math.min(0.36 * pitch, 5));
    const flagged = new Set(this.layout.rowStep > 1 ? this.matrix.loose : []);
    const bars = intervals.flatMap((ranks, row) => {
      if (row % step) return [];
      const y = this.y(row);
      const place = placeMark(x(row + 0.5), y, reach);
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

/**
 * The shapes in groups, as the page keeps `head` and `side` in sight while the rest scrolls.
 * `spare` is the height of the box that is not needed.
 * @param {Matrix} matrix @param {Box} box @param {import("./matrix-layout.mjs").Type} type
 * @param {Ruler} widthOf @param {number[]} wanted Rows to name even where labels are thinned.
 */
export function matrixShapes(matrix, box, type, widthOf, wanted = []) {
  const { height } = keyOf(matrix, layOut(matrix, box, type, widthOf), box, widthOf);
  const layout = layOut(matrix, { ...box, bottom: box.bottom - height }, type, widthOf);
  const { grid, battleship, ranks } = layout;
  if (layout.pitch * matrix.rows.labels.length < 30)
    throw new RangeError(
      "This size leaves no room for the table. Choose a larger one, or shorten the titles.",
    );
  const drawing = new Drawing(matrix, layout, widthOf, wanted);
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
