// Pointing at an ordered matrix, picking its rows and columns, and dragging a row.
import { cellAt } from "./matrix-layout.mjs";
import { BLUE, percent } from "./matrix-marks.mjs";

/**
 * @typedef {import("./matrix-layout.mjs").Matrix} Matrix
 * @typedef {import("./matrix-layout.mjs").Layout} Layout
 * @typedef {{ row: number, column: number }} Place -1 stands for none.
 * @typedef {object} Shown What a plot that holds a matrix keeps, as `plot.matrix`.
 * @property {Matrix} matrix
 * @property {Layout} layout
 * @property {Record<string, SVGElement>} layers
 * @property {Place} cursor
 * @property {number[]} wantedRows Those that are named first, where not all can be.
 * @property {boolean} isWhole Whether it is drawn large enough for every label, and scrolls.
 * @typedef {DrawnPlot & { graph: HTMLElement, width: number, height: number, matrix: Shown }} Plot
 */

const ca = window.caExplorer;
const LEAST_DRAG = 4;
const TINTS = { pointed: "#0b62a41f", picked: "#f0b4294d", found: "#00795c33" };
export const NOWHERE = { row: -1, column: -1 };
/** What is sought, and the keys that are lit from elsewhere on the page. */
export const wanted = { text: "", keys: /** @type {string[]} */ ([]) };

/** @param {Plot} plot */
export const metaOf = (plot) =>
  /** @type {{ matrix: Matrix, selected: string[], blackAndWhite: boolean }} */ (
    /** @type {unknown} */ (plot.figure.layout.meta)
  );

/** @param {Plot} plot */
export function keepLabelsInSight({ graph: { scrollLeft: x, scrollTop: y }, matrix: { layers } }) {
  for (const [name, shift] of Object.entries({ side: [x, 0], head: [0, y], corner: [x, y] }))
    layers[name].setAttribute("transform", `translate(${shift})`);
}

/** @param {Matrix} matrix @param {string} key @returns {Place} */
export const placeOf = ({ rows, columns }, key) => ({
  row: rows.keys.indexOf(key),
  column: columns.keys.indexOf(key),
});

/** @param {Matrix} matrix @returns {{ key: string, text: string }[]} */
export function foundIn({ rows, columns }) {
  if (!wanted.text) return [];
  return [rows, columns]
    .flatMap(({ labels, keys }) => labels.map((text, k) => ({ text, key: keys[k] })))
    .filter(({ text }) => ca.maps.folded(text).includes(wanted.text))
    .sort((a, b) => a.text.length - b.text.length);
}

/** Tints the lines that are picked, found or pointed at. @param {Plot} plot */
export function mark(plot) {
  const { matrix, layout, layers, cursor } = plot.matrix;
  layers.marks.replaceChildren();
  /** @param {Place} place @param {string} kind @param {string} fill */
  const tint = ({ row, column }, kind, fill) => {
    const band = (/** @type {object} */ box) =>
      ca.svg.element(layers.marks, "rect", { ...box, fill, class: `is-${kind}` });
    const height = Math.max(layout.pitch, 3);
    const y = layout.top + (row + 0.5) * layout.pitch - height / 2;
    if (row >= 0) band({ x: 0, y, width: layout.right, height });
    for (const panel of column < 0 ? [] : [layout.grid, layout.battleship]) {
      if (!panel) continue;
      const [x, end] = panel.edges.slice(column, column + 2);
      band({ x, y: 0, width: Math.max(end - x, 2), height: layout.bottom });
    }
  };
  const found = foundIn(matrix).slice(0, 200);
  for (const { key } of found) tint(placeOf(matrix, key), "found", TINTS.found);
  for (const key of metaOf(plot).selected) tint(placeOf(matrix, key), "picked", TINTS.picked);
  for (const key of wanted.keys) tint(placeOf(matrix, key), "pointed", TINTS.pointed);
  tint(cursor, "pointed", TINTS.pointed);
}

/** @param {Matrix} matrix @param {Place} place */
function describe(matrix, { row, column }) {
  const { rows, columns, block, intervals, facts } = matrix;
  if (row < 0) return column < 0 ? null : [columns.labels[column]];
  if (column >= 0) {
    const [i, j] = [Math.floor(row / block[0]), Math.floor(column / block[1])];
    const [, , share, words] = matrix.cells.find((cell) => cell[0] === i && cell[1] === j) ?? [];
    const name = `${rows.labels[row]} × ${columns.labels[column]}`;
    if (block[0] * block[1] > 1) return [name, `Its block averages ${percent(share ?? 0)}`];
    if (!share) return [name, "0"];
    return [
      name,
      matrix.marks === "dots" ? `${words}: present` : `${words}, ${percent(share)} of the row`,
    ];
  }
  const ranks = intervals[row];
  return [
    rows.labels[row],
    `Place ${row + 1} of ${rows.labels.length}`,
    ...(ranks ? [`95% interval of its rank: ${ranks[0]} to ${ranks[1]}`] : []),
    ...(matrix.loose.includes(row) ? ["It could lie almost anywhere"] : []),
    ...(matrix.moved.includes(row) ? ["Moved by hand"] : []),
    ...facts.filter(({ texts }) => texts[row]).map(({ name, texts }) => `${name}: ${texts[row]}`),
  ];
}

/** @param {Plot} plot @param {Place} place */
function pointAt(plot, place, x = 0, y = 0) {
  const { matrix } = plot.matrix;
  plot.matrix.cursor = place;
  mark(plot);
  ca.tip.show(plot, describe(matrix, place), x, y);
  ca.maps.point(keyAt(matrix, place));
}

/** A cell stands for its row. @param {Matrix} matrix @param {Place} place */
export const keyAt = ({ rows, columns }, { row, column }) => rows.keys[row] ?? columns.keys[column];

/** @param {Plot} plot @param {MouseEvent} event */
function under({ graph, matrix: { layout } }, { clientX, clientY }) {
  const { left, top } = graph.getBoundingClientRect();
  const [x, y] = [clientX - left, clientY - top];
  // The labels stay where they are while the cells scroll.
  const across = x < layout.side.right ? x : x + graph.scrollLeft;
  const down = y < layout.top ? y : y + graph.scrollTop;
  return { x, y, place: across > layout.right ? NOWHERE : cellAt(layout, across, down) };
}

/** A press picks a line, unless it drags a row to another's place.
 * @param {Plot} plot @param {PointerEvent} down */
function press(plot, down) {
  const { matrix, layout } = plot.matrix;
  const start = under(plot, down);
  const { row } = start.place;
  const isOnScrollbar = start.x > plot.graph.clientWidth || start.y > plot.graph.clientHeight;
  const key = keyAt(matrix, start.place);
  if (down.button || !key || isOnScrollbar || !ca.study) return;
  const canMove = matrix.isMovable && row >= 0 && down.pointerType !== "touch";
  const ended = new AbortController();
  /** @type {number | null} */
  let target = null;
  /** @param {PointerEvent} event */
  const move = (event) => {
    if (!canMove || (target === null && Math.abs(event.clientY - down.clientY) < LEAST_DRAG))
      return;
    const { x, y } = under(plot, event);
    const place = Math.floor((y + plot.graph.scrollTop - layout.top) / layout.pitch);
    target = Math.max(0, Math.min(matrix.rows.labels.length - 1, place));
    const at = layout.top + (target + (target > row ? 1 : 0)) * layout.pitch;
    mark(plot);
    const ends = { x1: 0, x2: layout.right, y1: at, y2: at };
    ca.svg.element(plot.matrix.layers.marks, "line", {
      ...ends,
      stroke: BLUE,
      "stroke-width": 2,
    });
    ca.tip.show(plot, [matrix.rows.labels[row], `Move to place ${target + 1}`], x, y);
  };
  const end = () => {
    ended.abort();
    pointAt(plot, NOWHERE);
  };
  const release = () => {
    end();
    if (target === null) return ca.maps.pick(key);
    if (target === row) return;
    const before = ca.study.setting("moved_rows", /** @type {string[][]} */ ([]));
    ca.study.change({ moved_rows: [...before, [key, matrix.rows.keys[target]]] });
  };
  const { signal } = ended;
  addEventListener("pointermove", move, { signal });
  addEventListener("pointerup", release, { signal });
  addEventListener("pointercancel", end, { signal });
  addEventListener("keydown", (event) => event.key === "Escape" && end(), { signal });
}

/** Up and Down go through the rows, Left and Right through the columns, and Enter picks.
 * @param {Plot} plot @param {KeyboardEvent} event */
function onKey(plot, event) {
  const { matrix, layout, cursor } = plot.matrix;
  if (event.altKey || event.ctrlKey || event.metaKey) return;
  if (event.key === "Enter" && keyAt(matrix, cursor)) return ca.maps.pick(keyAt(matrix, cursor));
  const step = { ArrowUp: -1, ArrowDown: 1, ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (!step) return;
  event.preventDefault();
  const way = event.key === "ArrowUp" || event.key === "ArrowDown" ? "row" : "column";
  const picked = placeOf(matrix, metaOf(plot).selected.at(-1) ?? "");
  const from = cursor[way] < 0 ? picked[way] : cursor[way];
  const next = Math.max(0, Math.min(matrix[`${way}s`].labels.length - 1, from + step));
  const place = { ...NOWHERE, [way]: next };
  const [x, y] = bringIntoSight(plot, place);
  pointAt(plot, place, x, Math.max(y, layout.top));
}

/** Returns where a line then starts in the plot. @param {Plot} plot @param {Place} place */
export function bringIntoSight({ graph, matrix: { layout } }, { row, column }) {
  const x = (layout.grid ?? layout.battleship)?.edges[Math.max(column, 0)] ?? 0;
  const y = layout.top + (row + 0.5) * layout.pitch;
  const [across, down] = [x - graph.scrollLeft, y - graph.scrollTop];
  if (row >= 0 && (down < layout.top || down > graph.clientHeight))
    graph.scrollTop = y - graph.clientHeight / 2;
  if (column >= 0 && (across < layout.side.right || across > graph.clientWidth))
    graph.scrollLeft = x - graph.clientWidth / 2;
  return [x - graph.scrollLeft, y - graph.scrollTop];
}

/** @param {Plot} plot */
export function listen(plot) {
  const { host, graph } = plot;
  if (graph.classList.contains("matrix")) return;
  graph.classList.add("matrix");
  graph.tabIndex = -1; // its host takes the keys, and scrolls it
  /** @template {keyof HTMLElementEventMap} K
   * @param {HTMLElement} node @param {K} type @param {(event: HTMLElementEventMap[K]) => void} act */
  const on = (node, type, act) => node.addEventListener(type, (event) => plot.matrix && act(event));
  on(graph, "scroll", () => keepLabelsInSight(plot));
  on(graph, "pointerdown", (event) => press(plot, event));
  on(graph, "pointerleave", (event) => event.buttons || pointAt(plot, NOWHERE));
  on(graph, "pointermove", (event) => {
    if (event.buttons) return;
    const { x, y, place } = under(plot, event);
    pointAt(plot, place, x, y);
  });
  on(host, "keydown", (event) => onKey(plot, event));
  on(host, "blur", () => pointAt(plot, NOWHERE));
}
