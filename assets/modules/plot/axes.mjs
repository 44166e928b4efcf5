// Writes the captions of a map's axes: as shapes for an export, and as a layer on the page.
import { boxAt, placeCaptions, quietTitle, withArrow } from "./axis-captions.mjs";

/**
 * @typedef {import("./axis-captions.mjs").Box} Box
 * @typedef {import("./axis-captions.mjs").End} End
 * @typedef {{area: Box, across: (x: number) => number, down: (y: number) => number}} Frame
 * @typedef {{family: string, size: number, bold?: boolean}} Font
 * @typedef {{end: End, width: number, height: number, lines: string[], font: Font, axis?: number,
 *   offset: number, box: Box}} Placed a title if it has an `axis`, and otherwise an end's name
 */

const ca = /** @type {any} */ (window.caExplorer);
const WIDEST = { share: 0.3, letters: 11 }; // of the map's width, or of its type if that is more
const PROMPT = { width: 96, height: 24 };

/** @param {Frame} frame */
const originOf = ({ across, down }) => ({ x: across(0), y: down(0) });

/**
 * Measures a figure's captions, and finds them places clear of the markers.
 * @param {any} layout
 * @param {Frame} frame
 * @param {{x: number, y: number, radius: number}[]} markers
 * @param {Font} font
 * @returns {Placed[]}
 */
function captionsOf({ xaxis, yaxis, meta }, frame, markers, font) {
  const { LEADING, plain, widthOf, wrapped } = ca.sceneText;
  /** @type {(end: End, words: string, font: Font) => Omit<Placed, "box" | "offset">} */
  const measured = (end, words, font) => {
    const across = frame.area.right - frame.area.left;
    /** @type {string[]} */
    const lines = wrapped(words, Math.max(WIDEST.share * across, WIDEST.letters * font.size), font);
    const width = Math.max(...lines.map((line) => widthOf(line, font))) + 2;
    return { end, lines, font, width, height: LEADING * font.size * lines.length + 2 };
  };
  const titles = [xaxis, yaxis].flatMap(({ title }, axis) => {
    const words = quietTitle(plain(title.text), { isExact: meta.hasTicks });
    return words ? [{ ...measured(axis ? "top" : "right", words, font), axis }] : [];
  });
  const bold = { ...font, size: 1.08 * font.size, bold: true };
  const names = /** @type {[End, string][]} */ (Object.entries(meta.axisEnds ?? {})).map(
    ([end, name]) => measured(end, withArrow(end, name), bold),
  );
  return placeCaptions([...names, ...titles], frame.area, originOf(frame), markers);
}

/**
 * A caption as a scene's text, flush with its end of the map or with its axis.
 * @param {Placed} caption
 */
function shapeOf({ end, lines, font: { size, bold }, axis, offset, box }) {
  const { INK, MUTED, text } = ca.sceneText;
  const isFlushRight = end === "right" || (end !== "left" && offset < 0);
  return text(lines, isFlushRight ? box.right - 1 : box.left + 1, box.top + size, {
    size,
    bold,
    anchor: isFlushRight ? "end" : "start",
    colour: axis === undefined ? INK : MUTED,
  });
}

/**
 * Lays the page's buttons for naming the ends over their names, or where those would stand.
 * @param {any} plot
 * @param {Frame} frame
 */
function placeButtons({ host, captions, labels }, frame) {
  /** @type {Box[]} */
  const words = [...captions, ...labels].map(({ box, spot }) => box ?? spot);
  // Each stands in as a row of markers, which a prompt then keeps clear of.
  const taken = words.flatMap(({ left, right, top, bottom }) => {
    const [y, radius] = [(top + bottom) / 2, (bottom - top) / 2 - 6];
    return [left + radius, (left + right) / 2, right - radius].map((x) => ({ x, y, radius }));
  });
  for (const node of host.parentElement.querySelectorAll(".axis-end")) {
    const { end } = node.dataset;
    const name = captions.find(
      (/** @type {Placed} */ one) => one.end === end && one.axis === undefined,
    );
    const { box } =
      name ?? placeCaptions([{ end, ...PROMPT }], frame.area, originOf(frame), taken)[0];
    const { left, top } = box;
    const style = { left, top, width: box.right - left, height: box.bottom - top };
    for (const [side, pixels] of Object.entries(style)) node.style[side] = `${pixels}px`;
  }
}

/**
 * Draws `plot.captions` on the page, in a layer under that of the labels.
 * @param {any} plot
 * @param {Frame} frame
 */
function draw(plot, frame) {
  plot.captionLayer?.remove();
  const font = { "font-family": plot.figure.layout.font.family };
  plot.captionLayer = ca.svg.element(null, "g", {
    class: "axis-captions",
    ...font,
    ...ca.svg.HALO,
  });
  plot.layer.before(plot.captionLayer);
  for (const caption of plot.captions) {
    ca.sceneSvg.draw(plot.captionLayer, [shapeOf(caption)]);
    caption.node = plot.captionLayer.lastChild;
    const name = ["axis-title x", "axis-title y"][caption.axis] ?? `end-name ${caption.end}`;
    caption.node.setAttribute("class", name);
  }
  placeButtons(plot, frame);
}

/**
 * Keeps the captions on their axes while the view slides, with new `titles` in a β drag.
 * @param {any} plot
 * @param {Frame} frame
 * @param {string[]} [titles]
 */
function follow({ captions, figure }, frame, titles = []) {
  const options = { isExact: figure.layout.meta.hasTicks, isMoving: true };
  for (const caption of captions) {
    const { node, axis, box, offset } = caption;
    const { left, top } = boxAt(caption, offset, frame.area, originOf(frame));
    const shift = [left - box.left, top - box.top].map(Math.round);
    node.setAttribute("transform", `translate(${shift})`);
    const words = titles[axis] && quietTitle(titles[axis], options);
    if (words && words !== node.textContent) ca.svg.rewrite(node, words);
  }
}

ca.axes = { captionsOf, shapeOf, draw, follow };
