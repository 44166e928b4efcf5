// The figure of a Word document: the maps without title or footnote, which go in its caption.
import { base64Of } from "./base64.mjs";

const ca = window.caExplorer;
// In pixels at 96 an inch: the text's 160 mm, and the most that A4 holds above a caption.
const TEXT_WIDTH = 604;
const LARGEST = { width: 720, height: 800 };
const HEIGHTS = { least: 380, most: 680 };
const AROUND_THE_MAP = 110; // legend, ticks and the axis's title

/** As wide as the text, and as tall as the points need. @param {FramedPlot[]} plots */
function ownSize(plots) {
  if (plots.length > 1) return { width: TEXT_WIDTH, height: LARGEST.height };
  const [left, right, bottom, top] = plots[0].figure.layout.meta.bounds;
  const needed = (TEXT_WIDTH * (top - bottom)) / (right - left || 1) + AROUND_THE_MAP;
  const height = Math.round(Math.min(Math.max(needed, HEIGHTS.least), HEIGHTS.most));
  return { width: TEXT_WIDTH, height };
}

// At the size that was chosen, where a page holds it.
ca.wordFigure = async (plots, options) => {
  const fits = options.width <= LARGEST.width && options.height <= LARGEST.height;
  const scene = ca.scene.of(plots, {
    ...options,
    ...(fits ? {} : ownSize(plots)),
    notesApart: true,
  });
  const { width, height, notes = [] } = scene;
  const svg = ca.images.markupOf(scene);
  const png = await base64Of(await ca.images.blobOf(svg, "png", scene));
  return { scene, drawing: { width, height, svg, png, notes } };
};
