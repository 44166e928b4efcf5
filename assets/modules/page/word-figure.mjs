// The figures of a Word document: maps without title or footnote, which go in their captions.
import { base64Of } from "./base64.mjs";

const ca = window.caExplorer;
// In pixels at 96 an inch: the text's 160 mm, and the most that A4 holds above a caption.
const TEXT_WIDTH = 604;
const LARGEST = { width: 720, height: 800 };
const HEIGHTS = { least: 380, most: 680 };
const MANY = { rows: 80, columns: 45 }; // a matrix then runs into the margins to keep its labels
const AROUND_THE_MAP = 110; // legend, ticks and the axis's title

/** As wide as the text, and as tall as the points need. @param {FramedPlot[]} plots */
function ownSize(plots) {
  if (plots.length > 1) return { width: TEXT_WIDTH, height: LARGEST.height };
  const { matrix } = plots[0].figure.layout.meta;
  if (matrix) {
    const { rows, columns } = matrix;
    const isLarge = rows.labels.length > MANY.rows || columns.labels.length > MANY.columns;
    const width = isLarge ? LARGEST.width : TEXT_WIDTH;
    return { width, height: LARGEST.height, tallest: LARGEST.height };
  }
  const [left, right, bottom, top] = plots[0].figure.layout.meta.bounds;
  const needed = (TEXT_WIDTH * (top - bottom)) / (right - left || 1) + AROUND_THE_MAP;
  const height = Math.round(Math.min(Math.max(needed, HEIGHTS.least), HEIGHTS.most));
  return { width: TEXT_WIDTH, height };
}

/** Without the line that guides a reader on the page. @param {FramedPlot} plot */
function forPrint(plot) {
  const { layout } = plot.figure;
  const meta = { ...layout.meta, subtitle: "" };
  return { ...plot, figure: { ...plot.figure, layout: { ...layout, meta } } };
}

/** At the chosen size, if a page holds it. @param {FramedPlot[]} plots @param {Sides} options */
async function drawingOf(plots, options) {
  const fits = options.width <= LARGEST.width && options.height <= LARGEST.height;
  const size = fits ? { tallest: options.tallest && LARGEST.height } : ownSize(plots);
  const scene = ca.scene.of(plots.map(forPrint), {
    ...options,
    ...size,
    hasScale: true,
    notesApart: true,
  });
  const { width, height, dropped, notes } = scene;
  const svg = ca.images.markupOf(scene);
  const png = await base64Of(await ca.images.blobOf(svg, "png", scene));
  return { width, height, dropped, svg, png, notes };
}

// `apart` are the figures into which the server would split the map. A zoom keeps it whole.
ca.wordFigures = (plots, apart, options) => {
  const [{ zoomed, allLabels }] = plots;
  const parts = apart.map((figure) => [{ figure: JSON.parse(figure), allLabels }]);
  return Promise.all((zoomed || !parts.length ? [plots] : parts).map((x) => drawingOf(x, options)));
};
