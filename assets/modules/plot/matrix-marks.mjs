// The colours and simple shapes that an ordered matrix and its key are made of.

/**
 * @typedef {import("./matrix-layout.mjs").Matrix} Matrix
 * @typedef {import("./matrix-layout.mjs").Layout} Layout
 * @typedef {import("./matrix-layout.mjs").Ruler} Ruler
 */

export const INK = "#1b2733";
export const MUTED = "#566372";
export const RULE = "#aab4bf";
export const FAINT = "#e4e8ec";
export const BLUE = "#0b62a4";
export const ORANGE = "#bf4a0a";
export const INTERVAL = "#aab4bf";
const SHADES = { palest: [214, 230, 244], darkest: [10, 61, 107] };
const SMALL_CELL = 12; // square pixels

/** @param {number} left @param {number} top @param {number} right @param {number} bottom */
export function corners(left, top, right, bottom) {
  const points = [left, right, right, left].map((x, k) => [x, k < 2 ? top : bottom]);
  return { kind: "path", points, closed: true };
}

/** @param {number[]} from @param {number[]} to @param {string} stroke */
export const line = (from, to, stroke, width = 0.5) => ({
  kind: "path",
  points: [from, to],
  stroke,
  width,
});

/** @param {string} symbol @param {number} x @param {number} y @param {number} size */
export const marker = (symbol, x, y, size) => ({ kind: "marker", symbol, x, y, size });

/** A row's place on its interval. A dot would hide a short interval.
 * @param {number} x @param {number} y @param {number} reach */
export const placeMark = (x, y, reach) => line([x, y - reach], [x, y + reach], "#000000", 1);

/** @param {number} share */
export const percent = (share) => `${Number((100 * share).toPrecision(2))}%`;

/** Up to 1, by the square root. Very small cells start darker, or they could not be seen.
 * @param {Matrix} matrix @param {Layout} layout @param {number} share */
export function depthOf({ fullShade, block }, { grid, pitch }, share) {
  const width = grid ? grid.edges[1] - grid.edges[0] : 0;
  const least = width * block[1] * pitch * block[0] < SMALL_CELL ? 0.3 : 0;
  return least + (1 - least) * Math.sqrt(Math.min(1, share / fullShade));
}

/** @param {number} depth */
export function shade(depth) {
  const channels = SHADES.palest.map((pale, k) => pale + depth * (SHADES.darkest[k] - pale));
  return `#${channels.map((x) => Math.round(x).toString(16).padStart(2, "0")).join("")}`;
}

/** @type {Record<"loose" | "moved", (x: number, y: number) => object>} */
export const FLAGS = {
  loose: (x, y) => ({ ...marker("diamond", x, y, 4.4), fill: "#ffffff", stroke: ORANGE, width: 1 }),
  moved: (x, y) => ({ ...marker("triangle", x, y + 0.7, 6), fill: INK }),
};

/** @param {string} words @param {number} x @param {number} y @param {number} size
 * @param {Ruler} widthOf */
export function text(words, x, y, size, widthOf, style = {}) {
  const usual = { anchor: "start", colour: INK, leading: 1.2, width: widthOf(words, { size }) };
  return { kind: "text", lines: [words], x, y, size, ...usual, ...style };
}
