// Where the parts of an ordered matrix go in a box. All its panels share one line for each row.

/**
 * @typedef {{ title: string, labels: string[], keys: string[], parts: number[] }} Way
 *   `parts` are the places at which a part that shares nothing with the others begins.
 * @typedef {object} Matrix As layouts/figures/seriation.py sends it.
 * @property {Way} rows
 * @property {Way} columns
 * @property {[number, number]} block How many rows and columns are averaged in a cell.
 * @property {[number, number, number, string][]} cells Row, column, share and the user's number.
 * @property {"dots" | "shades" | null} marks
 * @property {boolean} hasBattleship
 * @property {number} fullShade The share from which a cell is darkest.
 * @property {([number, number] | null)[]} intervals Of each row's rank, or none at all.
 * @property {number[]} loose
 * @property {number[]} moved
 * @property {{ name: string, texts: string[] }[]} facts
 * @property {boolean} isMovable
 * @typedef {{ left: number, right: number, top: number, bottom: number }} Box
 * @typedef {(words: string, style: { size: number }) => number} Ruler
 * @typedef {{ size: number, least: number, pitch: number, sight?: Sides }} Type
 *   The usual and the smallest size of letters, and the most height for a row. `sight` is how much
 *   is seen at a time of a box that scrolls.
 * @typedef {{ size: number, step: number, isUpright: boolean, texts: string[], height: number }} Heads
 * @typedef {{ left: number, right: number, edges: number[], heads: Heads }} Panel
 * @typedef {ReturnType<typeof layOutIn>} Layout
 */

export const GAP = 4;
export const FLAG_WIDTH = 9;
// Shares of the box
const MOST_FOR = { labels: 0.26, facts: 0.24, heads: 0.24, intervals: 0.13, staggeredSide: 0.48 };
const LEAST_STAGGERED = 0.65; // of the letters' size: a line then passes between two labels
const WIDEST_CELL = 3.2; // in sizes of the letters
const LEAST_BAND = 7;
const MOST_INTERVALS = 1000;

/** @param {number[]} values */
export const largest = (values) => values.reduce((most, x) => Math.max(most, x), 0);
/** @param {number[]} values */
const sum = (values) => values.reduce((total, x) => total + x, 0);

/**
 * Cut in the middle, as labels often differ only in their ends.
 * @param {string} words @param {number} room @param {number} size @param {Ruler} widthOf
 */
export function cutToFit(words, room, size, widthOf) {
  const width = widthOf(words, { size });
  if (width <= room + 0.01) return words;
  const letters = [...words];
  for (let kept = Math.floor((letters.length * room) / width); kept > 1; kept--) {
    const end = Math.min(6, Math.floor(kept / 3));
    const cut = `${letters.slice(0, kept - end).join("")}…${letters.slice(letters.length - end).join("")}`;
    if (widthOf(cut, { size }) <= room) return cut;
  }
  return "…";
}

/** The size of labels on lines so far apart, and the step from one labelled line to the next.
 * @param {number} pitch @param {Type} type */
function lettering(pitch, { size, least }) {
  if (pitch < least) return { size: least, step: Math.ceil((1.15 * least) / pitch) };
  return { size: Math.max(least, Math.min(size, Math.floor(2 * (pitch - 0.7)) / 2)), step: 1 };
}

/** @param {Matrix} matrix The largest share in each column. */
function longestBars({ columns, cells }) {
  const longest = columns.labels.map(() => 0);
  for (const [, column, share] of cells) longest[column] = Math.max(longest[column], share);
  return longest;
}

/**
 * Each column's band is as wide as its longest bar, or its label. All bars are on one scale.
 * @param {number[]} longest @param {number} width @param {number} least
 */
export function bands(longest, width, least) {
  const floor = Math.min(least, (0.9 * width) / longest.length);
  const gap = Math.min(GAP, floor / 4);
  const widths = (/** @type {number} */ scale) =>
    longest.map((share) => Math.max(floor, scale * share + gap));
  let [low, high] = [0, width / (largest(longest) || 1)];
  for (let k = 0; k < 40; k++) {
    const middle = (low + high) / 2;
    if (sum(widths(middle)) > width) high = middle;
    else low = middle;
  }
  return { scale: low, widths: widths(low) };
}

/**
 * @param {string[]} labels @param {number[]} widths @param {number} left @param {number} room
 * @param {Type} type @param {Ruler} widthOf @returns {Panel}
 */
function panelOf(labels, widths, left, room, type, widthOf) {
  const edges = [left];
  for (const width of widths) edges.push(edges[edges.length - 1] + width);
  const { size, step } = lettering(0.001 + widths.reduce((a, b) => Math.min(a, b)), type);
  const isUpright = step > 1 || labels.some((x, k) => widthOf(x, { size }) + GAP > widths[k]);
  const texts = labels.map((x, k) => {
    if (k % step) return "";
    return isUpright ? cutToFit(x, room, size, widthOf) : x;
  });
  const height = isUpright ? largest(texts.map((x) => widthOf(x, { size }))) : size;
  const heads = { size, step, isUpright, texts, height };
  return { left, right: edges[edges.length - 1], edges, heads };
}

/** The labels, flags and facts to the left of the panels. With two lanes, the rows take turns.
 * @param {Matrix} matrix @param {Box} box @param {number} width Of what is in sight.
 * @param {number} size @param {Ruler} widthOf @param {number} lanes */
function sideOf({ rows, facts, loose, moved }, box, width, size, widthOf, lanes) {
  const widest = (/** @type {string[]} */ texts, /** @type {number} */ most) =>
    Math.min(most, largest(texts.map((x) => widthOf(x, { size }))));
  const labelWidth = widest([...rows.labels, rows.title], MOST_FOR.labels * width);
  const flags = FLAG_WIDTH * [loose, moved].filter((flagged) => flagged.length).length;
  let right = box.left + labelWidth + flags + GAP;
  const factColumns = facts.map(({ texts, name }) => {
    const room = widest([...texts, name], (MOST_FOR.facts * width) / facts.length);
    right += room + 2 * GAP;
    return { left: right - room - GAP, room };
  });
  const laneWidth = right - box.left;
  return { labelWidth, factColumns, lanes, laneWidth, right: box.left + lanes * laneWidth };
}

/** @param {Matrix} matrix @param {Box} box @param {Type} type @param {Ruler} widthOf
 * @param {number} rowSize The letters' size that the side is measured for. @param {number} lanes */
function across(matrix, box, type, widthOf, rowSize, lanes) {
  const { labels } = matrix.columns;
  const sight = type.sight ?? { width: box.right - box.left, height: box.bottom - box.top };
  const side = sideOf(matrix, box, sight.width, rowSize, widthOf, lanes);
  const between = 1.2 * type.size;
  const usual = Math.min(MOST_FOR.intervals * (box.right - box.left), 12 * type.size);
  const inAll = box.right - side.right - (matrix.intervals.length ? between : 0);
  // The intervals give up some of their room if every column then keeps its label.
  const spare = inAll - labels.length * type.least;
  const isSqueezed = spare < usual && spare > usual / 2;
  const forIntervals = matrix.intervals.length ? (isSqueezed ? spare : usual) : 0;
  const room = inAll - forIntervals;
  const isTooNarrow = matrix.marks && (room - between) / labels.length < 2.4 * LEAST_BAND;
  const hasBattleship = matrix.hasBattleship && !isTooNarrow;
  const unused = sight.height - matrix.rows.labels.length * 1.5 * type.size;
  const headRoom = Math.max(MOST_FOR.heads * sight.height, Math.min(unused, 16 * type.size));
  const panel = (/** @type {number[]} */ widths, /** @type {number} */ left) =>
    panelOf(
      labels,
      widths,
      left,
      headRoom,
      { ...type, size: Math.min(type.size, rowSize + 2) },
      widthOf,
    );

  const usualCell = WIDEST_CELL * type.size * (hasBattleship ? 1 : 1.6);
  const forLevelLabels = largest(labels.map((x) => widthOf(x, type))) + 2 * GAP;
  const widest =
    labels.length * forLevelLabels < 0.4 * room ? Math.max(usualCell, forLevelLabels) : usualCell;
  const cell = Math.min(widest, (hasBattleship ? 0.46 * (room - between) : room) / labels.length);
  const grid = matrix.marks ? panel(Array(labels.length).fill(cell), side.right) : null;
  let right = grid?.right ?? side.right;
  let battleship = null;
  if (hasBattleship) {
    const left = right + (grid ? between : 0);
    const least = grid ? Math.min(cell, 1.2 * type.size) : 1.2 * type.size;
    const { scale, widths } = bands(longestBars(matrix), side.right + room - left, least);
    battleship = { ...panel(widths, left), scale };
    right = battleship.right;
  }
  const ranks = forIntervals
    ? { left: right + between, right: right + between + forIntervals }
    : null;
  return { side, grid, battleship, ranks, right: ranks?.right ?? right };
}

/** @param {Matrix} matrix @param {Box} box @param {Type} type @param {Ruler} widthOf
 * @param {number} lanes */
function layOutIn(matrix, box, type, widthOf, lanes) {
  const count = matrix.rows.labels.length;
  /** @param {number} rowSize */
  const attempt = (rowSize) => {
    const parts = across(matrix, box, type, widthOf, rowSize, lanes);
    const heads = [parts.grid, parts.battleship].map((panel) => panel?.heads.height ?? 0);
    const top = box.top + largest([...heads, (parts.ranks ? 2.3 : 1) * type.size]) + GAP + 1;
    // Cells stay about square, as long as the rows' labels have room.
    const cell = parts.grid ? parts.grid.edges[1] - parts.grid.edges[0] : type.pitch;
    const most = Math.min(type.pitch, Math.max(1.25 * cell, 1.3 * type.least));
    const pitch = Math.min(most, (box.bottom - top) / count);
    return { ...parts, left: box.left, top, pitch, bottom: top + count * pitch };
  };
  // The rows' letters depend on the height under the heads, and the heads on the room beside them.
  const size = lanes > 1 ? type.least : lettering(attempt(type.size).pitch, type).size;
  const parts = attempt(size);
  const rows = lettering(lanes * parts.pitch + 0.001, { ...type, size });
  return { ...parts, rowSize: rows.size, rowStep: rows.step, type };
}

/** @param {Layout} layout */
const columnStepOf = ({ grid, battleship }) =>
  largest([grid, battleship].map((panel) => panel?.heads.step ?? 1));

/**
 * An export staggers the rows' labels, if that names them all and costs the columns nothing.
 * The page does not, as a label there is clicked, and must lie within its own row.
 * @param {Matrix} matrix @param {Box} box @param {Type} type @param {Ruler} widthOf
 */
export function layOut(matrix, box, type, widthOf) {
  const plain = layOutIn(matrix, box, type, widthOf, 1);
  if (plain.rowStep === 1 || type.sight) return plain;
  const staggered = layOutIn(matrix, box, type, widthOf, 2);
  const isBetter =
    staggered.pitch >= LEAST_STAGGERED * type.least &&
    staggered.side.right - box.left <= MOST_FOR.staggeredSide * (box.right - box.left) &&
    columnStepOf(staggered) <= columnStepOf(plain) &&
    !staggered.battleship === !plain.battleship;
  return isBetter ? staggered : plain;
}

/** The rows that get a label. Those `wanted` and those moved come first, and push others out.
 * @param {Matrix} matrix @param {Layout} layout @param {number[]} wanted */
export function namedRows({ rows, moved }, { rowStep }, wanted) {
  const all = [...rows.labels.keys()];
  if (rowStep === 1) return all;
  const [named, covered] = [/** @type {number[]} */ ([]), new Set()];
  for (const row of [...wanted, ...moved, ...all.filter((k) => k % rowStep === 0)]) {
    if (covered.has(row)) continue;
    named.push(row);
    for (let k = 1 - rowStep; k < rowStep; k++) covered.add(row + k);
  }
  return named.sort((a, b) => a - b);
}

/** The row and the column at a place, or -1 where there is none.
 * @param {Layout} layout @param {number} x @param {number} y */
export function cellAt({ grid, battleship, top, bottom, pitch }, x, y) {
  const panel = [grid, battleship].find((one) => one && x >= one.left && x < one.right);
  return {
    row: y >= top && y < bottom ? Math.floor((y - top) / pitch) : -1,
    column: panel && y < bottom ? panel.edges.findIndex((edge) => edge > x) - 1 : -1,
  };
}

/** One row in so many has its interval drawn. @param {Matrix} matrix */
export const intervalStep = ({ intervals }) => Math.ceil(intervals.length / MOST_INTERVALS);

/** How many labels are left out, and the sentences that say what is not drawn in full.
 * @param {Matrix} matrix @param {Layout} layout */
export function omissions(matrix, layout) {
  const { rows, columns, block, hasBattleship } = matrix;
  const columnStep = columnStepOf(layout);
  const ways = [
    { name: "row", count: rows.labels.length, step: layout.rowStep },
    { name: "column", count: columns.labels.length, step: columnStep },
  ].filter(({ step }) => step > 1);
  const thinned = ways.map(({ name, step }) => `one ${name} in ${step}`).join(" and ");
  const notes = [
    thinned && `For lack of room, only ${thinned} ${ways.length > 1 ? "are" : "is"} labelled.`,
    block[0] * block[1] > 1 && `Cells are averaged in blocks of ${block[0]} × ${block[1]}.`,
    intervalStep(matrix) > 1 && `One rank interval in ${intervalStep(matrix)} is drawn.`,
    hasBattleship && !layout.battleship && "There is no room for the battleship plot.",
  ];
  return {
    dropped: sum(ways.map(({ count, step }) => count - Math.ceil(count / step))),
    notes: /** @type {string[]} */ (notes.filter(Boolean)),
  };
}
