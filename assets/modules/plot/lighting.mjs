// An element with `data-lights`, a JSON list of point keys, lights those points on the maps while
// it is pointed at. It gets the class `is-lit` while one of them is pointed at on a map.
import { placeBeside } from "./lit-labels.mjs";
import { isInAMatrix, lightMatrices } from "./matrix.mjs";

const ca = window.caExplorer;
const VEIL = { fill: "#fff", opacity: 0.72 };
const RING_GAP = 5; // pixels
const MOST_NAMED = 12;
/** @type {HTMLElement | null} */
let source = null;
/** @type {string | null} */
let pointedAt = null;

const maps = () => ca.plots.all().filter((plot) => plot.labels && plot.host.isConnected);

/** @param {HTMLElement} element @returns {string[]} */
export const keysOf = (element) => JSON.parse(element.dataset.lights ?? "[]");

/** @param {string} key */
export const isOnAMap = (key) =>
  isInAMatrix(key) || maps().some((plot) => ca.maps.itemsOf(plot, new Set([key]))[0]);

/** @param {EventTarget | null} target @returns {HTMLElement | null} */
const lighterOf = (target) => (target instanceof Element ? target.closest("[data-lights]") : null);

/**
 * Veils the map but for these points, and rings and names them.
 * @param {DrawnPlot} plot
 * @param {string[]} keys
 * @param {number} number Tells this plot's mask from the others'.
 */
function lightMap(plot, keys, number) {
  const size = { width: plot.host.clientWidth, height: plot.host.clientHeight };
  const items = ca.maps
    .itemsOf(plot, new Set(keys))
    .filter(({ x, y }) => x >= 0 && y >= 0 && x <= size.width && y <= size.height);
  if (!items.length) return;
  const { element } = ca.svg;
  const layer = element(plot.host, "svg", { class: "lit-points", "aria-hidden": true, ...size });
  const mask = element(layer, "mask", { id: `lit-mask-${number}` });
  element(mask, "rect", { ...size, fill: "#fff" });
  element(layer, "rect", { ...size, ...VEIL, mask: `url(#${mask.id})` });
  const taken = items.map(({ x, y, radius, colour }) => {
    const r = radius + RING_GAP;
    element(mask, "circle", { cx: x, cy: y, r, fill: "#000" });
    element(layer, "circle", { cx: x, cy: y, r: Math.min(radius, 2.5), fill: colour });
    element(layer, "circle", { class: "ring", cx: x, cy: y, r, stroke: colour });
    return { left: x - r, top: y - r, width: 2 * r, height: 2 * r };
  });
  for (const item of items.slice(0, MOST_NAMED)) {
    if (item.logo && item.node) {
      const { x, y, width, height } = /** @type {SVGGElement} */ (item.node).getBBox();
      element(mask, "rect", { x, y, width, height, fill: "#000" });
      taken.push({ left: x, top: y, width, height });
      continue;
    }
    const name = /** @type {SVGTextElement} */ (element(layer, "text", { fill: item.colour }));
    name.textContent = item.text;
    const { width, height, y } = name.getBBox();
    const box = placeBeside(item, item.radius + RING_GAP + 5, { width, height }, size, taken);
    name.setAttribute("transform", `translate(${box.left},${box.top - y})`);
    taken.push(box);
    // Its own label may be cut short or lie far off, and must not show through as a second one.
    for (const own of [item.node, item.line]) own?.classList.add("is-relabelled");
  }
}

/** @param {HTMLElement | null} element */
function lightFrom(element) {
  if (element === source) return;
  source = element;
  for (const layer of document.querySelectorAll(".lit-points")) layer.remove();
  for (const own of document.querySelectorAll(".is-relabelled"))
    own.classList.remove("is-relabelled");
  lightMatrices(element ? keysOf(element) : []);
  if (!element) return;
  for (const [number, plot] of maps().entries()) lightMap(plot, keysOf(element), number);
}

// Only a pointer that moves counts, so that what a click brought about is seen unveiled.
document.addEventListener("pointermove", ({ target }) => lightFrom(lighterOf(target)));
document.addEventListener("pointerdown", ({ target }) => lightFrom(lighterOf(target)));
document.documentElement.addEventListener("mouseleave", () => lightFrom(null));
document.addEventListener("focusin", ({ target }) => {
  if (target instanceof Element && target.matches(":focus-visible")) lightFrom(lighterOf(target));
});
document.addEventListener("focusout", ({ target }) => {
  if (lighterOf(target) === source) lightFrom(null);
});
document.addEventListener("ca-reply", () => lightFrom(null));
addEventListener("resize", () => lightFrom(null));

document.addEventListener("ca-point", ({ detail: key }) => {
  if (key === pointedAt) return;
  pointedAt = key;
  for (const element of document.querySelectorAll(".is-lit")) element.classList.remove("is-lit");
  if (!key) return;
  for (const element of document.querySelectorAll("[data-lights]"))
    if (keysOf(/** @type {HTMLElement} */ (element)).includes(key)) element.classList.add("is-lit");
});

// A name picks its point, unless it is a control with an action of its own.
document.addEventListener("click", ({ target }) => {
  const name = lighterOf(target);
  if (!name || /** @type {Element} */ (target).closest("[data-act], [data-user-table]")) return;
  const keys = keysOf(name);
  if (keys.length === 1 && isOnAMap(keys[0])) ca.maps.pick(keys[0]);
});
