import assert from "node:assert/strict";
import { test } from "node:test";
import {
  approached,
  passedOnTheWay,
  stepAt,
  trailThrough,
} from "../../assets/modules/page/keyframes.mjs";

// Two points that move in proportion to β, so interpolation is exact.
const frameAt = (beta, sign = 1) => ({
  beta,
  x: [sign * beta, sign * -2 * beta],
  y: [1, 1 + beta],
  centroids: [0, 0, beta, 0],
  shares: [beta / 10, 0.1],
  bounds: [-2 * beta, beta, 0, 1 + beta],
});
const frames = [0.25, 0.5, 1, 2, 3].map((beta) => frameAt(beta));
const path = { frames, places: new Map(), axes: ["Axis 1", "Axis 2"], withShares: true };
const betasTo = (beta, some = frames) => passedOnTheWay(some, beta).map((frame) => frame.beta);

test("a step lies between its two keyframes, and on one at its own β", () => {
  for (const beta of [0.25, 0.375, 1, 2.5, 3]) {
    const [step, exact] = [stepAt(path, beta), frameAt(beta)];
    assert.deepEqual([step.x(0), step.x(1), step.y(1)], [...exact.x, exact.y[1]]);
    assert.deepEqual([step.bounds, step.centroids], [exact.bounds, exact.centroids]);
  }
});

test("below the first keyframe the points stay on it", () => {
  assert.equal(stepAt(path, 0).x(0), 0.25);
});

test("the axes' titles follow their shares, if they have any", () => {
  assert.match(stepAt(path, 2.5).titles[0], /^Axis 1.+25/);
  assert.deepEqual(stepAt({ ...path, withShares: false }, 2.5).titles, path.axes);
});

test("a glide never overshoots, and arrives exactly within a quarter of a second", () => {
  let shown = 0;
  for (let frame = 0; frame < 15; frame++) {
    const next = approached(shown, 3, 16);
    assert.ok(next >= shown && next <= 3);
    shown = next;
  }
  assert.equal(shown, 3);
  assert.ok(approached(0, 3, -5) > 0); // a frame's time can precede its request
});

test("a trail runs outwards from β = 1, and there is none at 1", () => {
  assert.deepEqual(
    [2.5, 2, 0.3, 0, 1].map((beta) => betasTo(beta)),
    [[1, 2], [1], [1, 0.5], [1, 0.5, 0.25], []],
  );
});

test("there is no trail across an axis that flips", () => {
  const flipped = [...frames.slice(0, -1), frameAt(3, -1)];
  assert.deepEqual(
    [2, 2.1, 0.5].map((beta) => betasTo(beta, flipped)),
    [[1], [], [1]],
  );
});

test("nor once the axes have traded places, however slowly", () => {
  const turning = [0, 1, 2, 3, 4].map((k) => {
    const [cos, sin] = [Math.cos((k * Math.PI) / 8), Math.sin((k * Math.PI) / 8)];
    return { beta: 1 + k / 2, x: [cos, sin], y: [-sin, cos] };
  });
  assert.deepEqual([betasTo(2, turning), betasTo(3, turning)], [[1, 1.5], []]);
});

test("a trail keeps its two ends and drops steps that are too short to see", () => {
  const along = (...xs) =>
    trailThrough(
      xs.map((x) => [x, 5]),
      8,
    );
  assert.equal(along(0, 2, 9, 11, 20, 23), "M0.0,5.0L9.0,5.0L23.0,5.0");
  assert.equal(along(0, 3, 7), "");
});
