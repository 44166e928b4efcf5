// Where the points are at any β, read off the keyframes that the server sends ahead.

/**
 * @typedef {object} Keyframe
 * @property {number} beta
 * @property {ArrayLike<number>} x
 * @property {ArrayLike<number>} y
 * @property {number[]} centroids
 * @property {number[]} shares
 * @property {number[]} bounds
 *
 * @typedef {object} Path
 * @property {string} key
 * @property {Keyframe[]} frames By rising β, through 1.
 * @property {Map<string, number>} places Each point's position in `x` and `y`, by its key.
 * @property {string[]} axes
 * @property {boolean} withShares
 *
 * @typedef {ReturnType<typeof stepAt>} Step
 */

// The points trail the thumb by about this long, which turns its steps into a glide.
const LAG_MS = 30;
// An axis that keeps less of the direction that it has at β = 1 has become another axis.
const STEADY_COSINE = 0.6;

/** @type {(from: number, to: number, share: number) => number} */
const between = (from, to, share) => from + (to - from) * share;

/**
 * The β on show, `elapsed` milliseconds further on its way to the thumb's.
 * @type {(shown: number, target: number, elapsed: number) => number}
 */
export const approached = (shown, target, elapsed) => {
  const next = between(shown, target, 1 - Math.exp(-Math.max(elapsed, 4) / LAG_MS));
  return Math.abs(next - target) < 0.002 ? target : next;
};

/**
 * The map at one β, which lies a `share` of the way between the keyframes `from` and `to`.
 * @param {Path} path
 * @param {number} beta
 */
export function stepAt({ frames, places, axes, withShares }, beta) {
  const reached = Math.max(beta, frames[0].beta); // a table with zeros has no map at 0
  const next = frames.findIndex((frame, k) => k > 0 && frame.beta >= reached);
  const [from, to] = [frames[next - 1], frames[next]];
  const share = (reached - from.beta) / (to.beta - from.beta);
  /** @type {(name: Exclude<keyof Keyframe, "beta">) => (k: number) => number} */
  const mixed = (name) => (k) => between(from[name][k], to[name][k], share);
  const percent = (/** @type {number} */ k) => (100 * mixed("shares")(k)).toFixed(1);
  return {
    beta,
    places,
    from,
    to,
    share,
    x: mixed("x"),
    y: mixed("y"),
    centroids: [0, 1, 2, 3].map(mixed("centroids")),
    bounds: [0, 1, 2, 3].map(mixed("bounds")),
    titles: axes.map((name, k) => (withShares ? `${name} (${percent(k)}%)` : name)),
  };
}

/** @type {(one: ArrayLike<number>, other: ArrayLike<number>) => boolean} */
const keepsDirection = (one, other) => {
  let [shared, first, second] = [0, 0, 0];
  for (let k = 0; k < one.length; k++) {
    shared += one[k] * other[k];
    first += one[k] ** 2;
    second += other[k] ** 2;
  }
  return shared >= STEADY_COSINE * Math.sqrt(first * second);
};

/**
 * The keyframes that the points pass on their way from β = 1 to `beta`, in that order. There are
 * none if an axis flips or gives way to another on the way, as trails would then be a tangle.
 * @param {Keyframe[]} frames
 * @param {number} beta
 */
export function passedOnTheWay(frames, beta) {
  const outwards = frames.filter((frame) => (beta > 1 ? frame.beta >= 1 : frame.beta <= 1));
  if (beta < 1) outwards.reverse();
  const passed = outwards.filter((frame) => Math.abs(frame.beta - 1) < Math.abs(beta - 1));
  const [standard] = outwards;
  const isSteady = outwards
    .slice(1, passed.length + 1)
    .every(({ x, y }) => keepsDirection(standard.x, x) && keepsDirection(standard.y, y));
  return isSteady ? passed : [];
}

/**
 * SVG path data through these pixels, less those that would add nothing to be seen. It is empty for
 * a trail so short that its point would hide it.
 * @param {[number, number][]} pixels
 * @param {number} least
 */
export function trailThrough(pixels, least) {
  const kept = [pixels[0]];
  for (const [x, y] of pixels) {
    const [lastX, lastY] = kept[kept.length - 1];
    if (Math.hypot(x - lastX, y - lastY) >= least) kept.push([x, y]);
  }
  if (kept.length < 2) return "";
  kept[kept.length - 1] = pixels[pixels.length - 1];
  return `M${kept.map(([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`).join("L")}`;
}
