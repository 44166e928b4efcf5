// Follows the β slider. The server sends keyframes ahead; this only interpolates them, once per
// animation frame, and asks for the exact result when the thumb rests.
import * as bar from "./beta-bar.mjs";
import { snapped, typedBeta } from "./beta-values.mjs";
import { approached, stepAt } from "./keyframes.mjs";
import { drawTrails } from "./trails.mjs";

const ca = window.caExplorer;
const REST_MS = { held: 200, free: 60 };

/** @type {import("./keyframes.mjs").Path | null} */
let path = null;
let asked = { key: "", hidden: "" }; // the keyframes' bounds leave out the hidden points
let beta = 1; // under the thumb
let isAhead = false; // whether the exact map is still that of another β
/** @type {number | null} The β that the points are at, on their way to the thumb's. */
let shown = null;
let held = false;
let isFrameDue = false;
let resting = 0;

const glidingPlot = () => ca.plots.all().find(({ figure }) => figure.layout.meta?.path);
const pathOf = (/** @type {GlidingFigure} */ { layout }) =>
  path?.key === layout.meta?.path ? path : null;

/**
 * Where the points are at the moment, or null when the figure itself is the right one.
 * @param {GlidingFigure} figure
 */
function frameFor(figure) {
  const known = pathOf(figure);
  if (!known || !isAhead || shown === null) return null;
  // A thumb that only passes the exact map's β must not wait for that map's labels to be placed.
  const isPassing = held && resting;
  const isThere = beta === figure.layout.meta.beta && Math.abs(shown - beta) < 0.02;
  if (isThere && !isPassing) return null;
  return stepAt(known, shown);
}

/** @type {CaExplorer["glide"]["trail"]} */
function trail(plot, frame, at = plot.figure.layout.meta.beta) {
  // At rest, the lines to a picked point's axis would be confused with them.
  const isRead = plot.figure.layout.meta.readsPick && !plot.motion;
  const areDrawn = drawTrails(plot, isRead ? null : pathOf(plot.figure), at, frame);
  if (plot.figure.layout.meta.path) bar.showTrailsKey(areDrawn);
}

function animate(before = performance.now() - 16) {
  if (isFrameDue) return;
  isFrameDue = true;
  requestAnimationFrame((now) => {
    isFrameDue = false;
    const plot = glidingPlot();
    if (!plot) return;
    shown = isAhead ? approached(shown ?? plot.figure.layout.meta.beta, beta, now - before) : null;
    if (isAhead && shown !== beta) animate(now);
    if (plot.motion || frameFor(plot.figure)) ca.maps.draw(plot);
  });
}

function stopGliding() {
  isAhead = false;
  shown = null;
  animate();
}

function rest() {
  clearTimeout(resting);
  resting = 0;
  if (beta !== ca.study.setting("beta", 1)) ca.study.change({ beta });
  else if (!held && document.body.dataset.busy !== "true") stopGliding();
  else animate();
}

/** @param {number} value */
function moveTo(value) {
  beta = value;
  bar.showBeta(beta);
  if (!isAhead && beta === ca.study.setting("beta", 1)) return;
  isAhead = true;
  animate();
  clearTimeout(resting);
  resting = setTimeout(rest, held ? REST_MS.held : REST_MS.free);
}

/** @param {number} value */
function setBeta(value) {
  moveTo(value);
  rest();
}

function release() {
  if (!held) return;
  held = false;
  if (isAhead) shown = beta; // the glide ends at once, leaving the processor to the exact result
  rest();
}

/** @param {any} frame */
function unpacked(frame) {
  if (!frame.step) return frame;
  const values = (/** @type {string} */ text) =>
    new Float32Array(ca.packing.unpacked(text, Int16Array)).map((steps) => steps * frame.step);
  return { ...frame, x: values(frame.x), y: values(frame.y) };
}

/** @param {any} reply What layouts/panels/power_keyframes.py sends. */
function receive(reply) {
  if (!reply?.frames || reply.key !== asked.key) return;
  const places = new Map([...reply.keys.entries()].map(([k, key]) => [key, k]));
  path = { ...reply, frames: reply.frames.map(unpacked), places };
  bar.showPath(reply.frames.length, reply.verdict);
  if (reply.coarse) ca.send("path-request", { study: ca.study.accepted(), finer: true });
  const plot = glidingPlot();
  if (isAhead) animate();
  else if (plot?.view) trail(plot, ca.view.frameOf(plot));
}

/** @param {{study: Study, path: string | null}} reply */
function askForPath({ study, path: key }) {
  const wanted = { key: key ?? "", hidden: JSON.stringify(study.settings.hidden ?? []) };
  if (wanted.key === asked.key && wanted.hidden === asked.hidden) return;
  if (wanted.key !== asked.key) bar.showTrailsKey(false);
  asked = wanted;
  bar.showPath(0, null);
  if (key) ca.send("path-request", { study, finer: false });
}

document.addEventListener("ca-reply", ({ detail: reply }) => {
  bar.build();
  bar.showCentred(ca.study.setting("centred", false));
  if (reply.study && !reply.waiting) askForPath(reply);
  if (held || resting) return;
  const accepted = ca.study.setting("beta", 1);
  // After a refusal the points are back where they were, so the view that followed them goes too.
  if (isAhead && beta !== accepted)
    for (const plot of ca.plots.all()) if (!plot.zoomed) plot.view = null;
  beta = accepted;
  bar.showBeta(beta);
  stopGliding();
});

bar.slider.addEventListener("input", () => {
  moveTo(held ? snapped(bar.slider.valueAsNumber) : bar.slider.valueAsNumber);
});
bar.slider.addEventListener("pointerdown", () => {
  held = true;
});
for (const type of ["pointerup", "pointercancel"]) document.addEventListener(type, release, true);

bar.box.addEventListener("change", () => {
  const value = typedBeta(bar.box.value, Number(bar.slider.max));
  if (value !== null) return setBeta(value);
  ca.alert(`β must be a number from 0 to ${bar.slider.max}.`);
  bar.showBeta(beta);
});

ca.actions.beta = setBeta;
ca.glide = { frameFor, receive, trail };
