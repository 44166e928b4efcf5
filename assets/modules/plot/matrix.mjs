// An ordered matrix on the page and in the report: drawing it, pointing, picking and dragging rows.
import { cellAt } from "./matrix-layout.mjs";
import { matrixShapes, percent } from "./matrix-shapes.mjs";

/**
 * @typedef {import("./matrix-layout.mjs").Matrix} Matrix
 * @typedef {import("./matrix-layout.mjs").Layout} Layout
 * @typedef {{ row: number, column: number }} Place -1 stands for none.
 * @typedef {object} Shown What a plot that holds a matrix keeps, as `plot.matrix`.
 * @property {Matrix} matrix
 * @property {Layout} layout
 * @property {Record<string, SVGElement>} layers
 * @property {Place} cursor
 * @property {boolean} isWhole Whether it is drawn large enough for every label, and scrolls.
 * @typedef {DrawnPlot & { graph: HTMLElement, width: number, height: number, matrix: Shown }} Plot
 */

const ca = window.caExplorer;
const PAGE_TYPE = { size: 13, least: 8, pitch: 26 };
const WHOLE = { pitch: 13, around: 420, scrollbar: 16, mostLines: 2000 };
const LEAST_DRAG = 4;
const ACCENT = "#0b62a4";
const TINTS = { pointed: "#0b62a41f", picked: "#f0b4294d", found: "#00795c33" };
const NOWHERE = { row: -1, column: -1 };
let sought = "";
/** @type {string[]} */
let lit = [];

const plots = () =>
  /** @type {Plot[]} */ (ca.plots.all()).filter((plot) => plot.matrix && plot.host.isConnected);

/** @param {Plot} plot */
const metaOf = (plot) =>
  /** @type {{ matrix: Matrix, selected: string[], blackAndWhite: boolean }} */ (
    /** @type {unknown} */ (plot.figure.layout.meta)
  );

/** @param {Plot} plot @param {boolean} isWhole */
function sizeOf(plot, isWhole) {
  if (!isWhole) return { width: plot.width, height: plot.height };
  const { rows, columns, marks, hasBattleship } = metaOf(plot).matrix;
  const across = columns.labels.length * WHOLE.pitch * (marks && hasBattleship ? 2.4 : 1);
  return {
    width: Math.max(plot.width - WHOLE.scrollbar, across + WHOLE.around),
    height: Math.max(plot.height - WHOLE.scrollbar, rows.labels.length * WHOLE.pitch + 200),
  };
}

/** @param {Plot} plot */
function draw(plot) {
  const { matrix, blackAndWhite } = metaOf(plot);
  const isSameTable = plot.matrix?.matrix.cells.length === matrix.cells.length;
  const isWhole = isSameTable && plot.matrix.isWhole;
  const size = sizeOf(plot, isWhole);
  const box = { left: 2, top: 8, right: size.width - 2, bottom: size.height - 2 };
  if (!plot.matrix) listen(plot);
  let drawn;
  try {
    drawn = matrixShapes(matrix, box, PAGE_TYPE, ca.sceneText.widthOf);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    return plot.graph.replaceChildren("The window leaves no room for the table.");
  }
  const { groups, layout, notes, dropped } = drawn;
  const svg = ca.svg.element(null, "svg", {
    ...size,
    "font-family": ca.sceneText.FAMILY,
    "aria-hidden": true,
  });
  const [side, head] = [{ width: layout.side.right - 0.5 }, { height: layout.top - 0.5 }];
  const backings = { side, head, corner: { ...side, ...head } };
  /** @type {Record<string, SVGElement>} */
  const layers = {};
  for (const [name, shapes] of Object.entries(groups)) {
    layers[name] = ca.svg.element(svg, "g", { class: `matrix-${name}` });
    const backing = backings[/** @type {keyof typeof backings} */ (name)];
    if (backing && isWhole)
      ca.svg.element(layers[name], "rect", { ...size, ...backing, fill: "#fff" });
    ca.sceneSvg.draw(layers[name], blackAndWhite ? shapes.map(ca.sceneShapes.inGrey) : shapes);
  }
  layers.marks = ca.svg.element(svg, "g", { class: "matrix-marks" });
  plot.graph.replaceChildren(svg);
  plot.matrix = { matrix, layout, layers, isWhole, cursor: NOWHERE };
  keepLabelsInSight(plot);
  mark(plot);
  sayOmissions(plot, notes, dropped);
}

/** @param {Plot} plot */
function keepLabelsInSight({ graph: { scrollLeft: x, scrollTop: y }, matrix: { layers } }) {
  for (const [name, shift] of Object.entries({ side: [x, 0], head: [0, y], corner: [x, y] }))
    layers[name].setAttribute("transform", `translate(${shift})`);
}

/** @param {Plot} plot @param {string[]} notes @param {number} dropped */
function sayOmissions(plot, notes, dropped) {
  const line = plot.host.closest("figure")?.querySelector(".matrix-omissions");
  const { matrix, isWhole } = plot.matrix;
  const lines = Math.max(matrix.rows.labels.length, matrix.columns.labels.length);
  const button = document.createElement("button");
  button.type = "button";
  button.className = "link";
  button.textContent = isWhole ? "Fit the whole table" : "Show every label";
  button.onclick = () => {
    showWhole(plot, !isWhole);
    plot.host.focus();
  };
  const isOffered = isWhole || (dropped && lines <= WHOLE.mostLines);
  line?.replaceChildren(notes.join(" "), ...(isOffered ? [" ", button] : []));
}

/** @param {Plot} plot @param {boolean} isWhole */
function showWhole(plot, isWhole) {
  plot.matrix.isWhole = isWhole;
  draw(plot);
}

/** @param {Matrix} matrix @param {string} key @returns {Place} */
const placeOf = ({ rows, columns }, key) => ({
  row: rows.keys.indexOf(key),
  column: columns.keys.indexOf(key),
});

/** @param {Matrix} matrix @returns {{ key: string, text: string }[]} */
function foundIn({ rows, columns }) {
  if (!sought) return [];
  return [rows, columns]
    .flatMap(({ labels, keys }) => labels.map((text, k) => ({ text, key: keys[k] })))
    .filter(({ text }) => ca.maps.folded(text).includes(sought))
    .sort((a, b) => a.text.length - b.text.length);
}

/** Tints the lines that are picked, found or pointed at. @param {Plot} plot */
function mark(plot) {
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
  for (const key of lit) tint(placeOf(matrix, key), "pointed", TINTS.pointed);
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
const keyAt = ({ rows, columns }, { row, column }) => rows.keys[row] ?? columns.keys[column];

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
      stroke: ACCENT,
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
function bringIntoSight({ graph, matrix: { layout } }, { row, column }) {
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
function listen(plot) {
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

/** @param {string} key */
export const isInAMatrix = (key) =>
  plots().some(({ matrix: { matrix } }) => keyAt(matrix, placeOf(matrix, key)));

/** @param {string[]} keys */
export function lightMatrices(keys) {
  lit = keys;
  plots().forEach(mark);
}

ca.matrix = {
  draw,
  /** @param {string} folded */
  find(folded) {
    sought = folded;
    return plots().flatMap((plot) => {
      const found = foundIn(plot.matrix.matrix);
      mark(plot);
      if (found.length) bringIntoSight(plot, placeOf(plot.matrix.matrix, found[0].key));
      return plot.host.closest("#maps") ? found : [];
    });
  },
  /** For an export. @param {Matrix} matrix @param {import("./matrix-layout.mjs").Box} box
   * @param {{ body: number, small: number }} type */
  panel(matrix, box, { body, small }) {
    const size = body > 12 ? body : small;
    const type = { size, least: PAGE_TYPE.least, pitch: (body > 12 ? 2.2 : 1.5) * size };
    const { groups, dropped, notes, spare } = matrixShapes(matrix, box, type, ca.sceneText.widthOf);
    return { shapes: Object.values(groups).flat(), dropped, notes, spare, numbered: 0 };
  },
};
