// Faint lines under a map, from where each point lies at β = 1 to where it is now.
import { passedOnTheWay, stepAt, trailThrough } from "./keyframes.mjs";

const ca = window.caExplorer;
const MOST_POINTS = 60; // the trails of more would hide the map
const LEAST_PIXELS = 8;

/** @type {WeakMap<GlidingPlot, SVGElement>} */
const layers = new WeakMap();

/** @param {GlidingPlot} plot */
function layerOf(plot) {
  const layer = layers.get(plot) ?? ca.svg.element(null, "svg", { class: "beta-trails" });
  layers.set(plot, layer);
  if (!layer.isConnected) plot.host.prepend(layer);
  return layer;
}

/** @param {GlidingPlot} plot */
function tracesToTrail({ figure }) {
  const metas = figure.data.flatMap(({ meta }) => meta ?? []);
  const count = metas.reduce((sum, { keys }) => sum + (keys?.length ?? 0), 0);
  if (count > MOST_POINTS || metas.some(({ crowd }) => crowd)) return [];
  return metas.filter(({ keys }) => keys);
}

/**
 * Draws them, or with no path removes them. Returns whether there are any.
 * @param {GlidingPlot} plot
 * @param {import("./keyframes.mjs").Path | null} path
 * @param {number} beta
 * @param {GlidingFrame} frame
 */
export function drawTrails(plot, path, beta, { area, across, down }) {
  const traces = tracesToTrail(plot);
  const passed = path && traces.length ? passedOnTheWay(path.frames, beta) : [];
  if (!path || !passed.length) {
    layers.get(plot)?.remove();
    return false;
  }
  const now = stepAt(path, beta);
  /** @type {(x: number, y: number) => [number, number]} */
  const pixel = (x, y) => [across(x) - area.left, down(y) - area.top];
  const trailOf = (/** @type {string} */ key) => {
    const k = path.places.get(key);
    if (k === undefined) return "";
    const pixels = [...passed.map(({ x, y }) => pixel(x[k], y[k])), pixel(now.x(k), now.y(k))];
    const line = trailThrough(pixels, LEAST_PIXELS);
    // A small ring marks the start.
    return line && `${line}M${pixels[0][0] - 2},${pixels[0][1]}a2,2 0 1 0 4,0a2,2 0 1 0 -4,0`;
  };

  const layer = layerOf(plot);
  const [width, height] = [area.right - area.left, area.bottom - area.top];
  const style = `left:${area.left}px;top:${area.top}px;width:${width}px;height:${height}px`;
  if (layer.getAttribute("style") !== style) layer.setAttribute("style", style);
  const lines = traces.map(({ keys = [] }) => keys.map(trailOf).join(""));
  for (const [k, d] of lines.entries()) {
    const line = layer.children[k] ?? ca.svg.element(layer, "path");
    ca.svg.set(line, { d, stroke: traces[k].colour });
  }
  for (const spare of [...layer.children].slice(lines.length)) spare.remove();
  return lines.some(Boolean);
}
