// Draws an ordered matrix on the page and in the report, and gives its shapes to an export.
import {
  NOWHERE,
  bringIntoSight,
  foundIn,
  keepLabelsInSight,
  keyAt,
  listen,
  mark,
  metaOf,
  placeOf,
  wanted,
} from "./matrix-pointing.mjs";
import { matrixShapes } from "./matrix-shapes.mjs";

/**
 * @typedef {import("./matrix-layout.mjs").Matrix} Matrix
 * @typedef {import("./matrix-pointing.mjs").Plot} Plot
 */

const ca = window.caExplorer;
const PAGE_TYPE = { size: 13, least: 8, pitch: 38 };
const WHOLE = { pitch: 13, around: 420, scrollbar: 16, mostLines: 2000 };
const MOST_FOUND_NAMED = 12;

const plots = () =>
  /** @type {Plot[]} */ (ca.plots.all()).filter((plot) => plot.matrix && plot.host.isConnected);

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

/** Those that are picked, and those found if they are few. @param {Plot} plot */
function wantedRowsOf(plot) {
  const { matrix, selected } = metaOf(plot);
  const found = foundIn(matrix).map(({ key }) => key);
  const keys = [...selected, ...(found.length <= MOST_FOUND_NAMED ? found : [])];
  return keys.map((key) => placeOf(matrix, key).row).filter((row) => row >= 0);
}

/** @param {Plot} plot */
function draw(plot) {
  const { matrix, blackAndWhite } = metaOf(plot);
  const isSameTable = plot.matrix?.matrix.cells.length === matrix.cells.length;
  const isWhole = isSameTable && plot.matrix.isWhole;
  const size = sizeOf(plot, isWhole);
  const box = { left: 2, top: 8, right: size.width - 2, bottom: size.height - 2 };
  if (!plot.matrix) listen(plot);
  const [type, wantedRows] = [{ ...PAGE_TYPE, sight: plot }, wantedRowsOf(plot)];
  let drawn;
  try {
    drawn = matrixShapes(matrix, box, type, ca.sceneText.widthOf, wantedRows);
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
  ca.tip.show(plot, null, 0, 0);
  plot.matrix = { matrix, layout, layers, isWhole, wantedRows, cursor: NOWHERE };
  keepLabelsInSight(plot);
  mark(plot);
  sayOmissions(plot, notes, dropped);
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

/** @param {string} key */
export const isInAMatrix = (key) =>
  plots().some(({ matrix: { matrix } }) => keyAt(matrix, placeOf(matrix, key)));

/** @param {string[]} keys */
export function lightMatrices(keys) {
  wanted.keys = keys;
  plots().forEach(mark);
}

ca.matrix = {
  draw,
  /** @param {string} folded */
  find(folded) {
    wanted.text = folded;
    for (const plot of plots()) {
      const found = foundIn(plot.matrix.matrix);
      const { layout, wantedRows } = plot.matrix;
      if (layout.rowStep > 1 && `${wantedRows}` !== `${wantedRowsOf(plot)}`) draw(plot);
      else mark(plot);
      if (found.length) bringIntoSight(plot, placeOf(plot.matrix.matrix, found[0].key));
    }
  },
  found: () =>
    plots().flatMap((plot) => (plot.host.closest("#maps") ? foundIn(plot.matrix.matrix) : [])),
  /** For an export. @param {Matrix} matrix @param {import("./matrix-layout.mjs").Box} box
   * @param {{ body: number, small: number }} type */
  panel(matrix, box, { body, small }) {
    const size = body > 12 ? body : small;
    const type = { size, least: PAGE_TYPE.least, pitch: (body > 12 ? 2.2 : 1.5) * size };
    const { groups, dropped, notes, spare } = matrixShapes(matrix, box, type, ca.sceneText.widthOf);
    return { shapes: Object.values(groups).flat(), dropped, notes, spare, numbered: 0 };
  },
};
