import assert from "node:assert/strict";
import { test } from "node:test";
import { placeCaptions, quietTitle } from "../../assets/modules/plot/axis-captions.mjs";

const area = { left: 0, right: 600, top: 0, bottom: 400 };
const origin = { x: 300, y: 200 };
const title = { end: "right", width: 80, height: 16 };

test("a title's share is rounded only where that is safe", () => {
  const titles = {
    "Axis 1 (89.4%)": "Axis 1 · 89%",
    "Axis 1 (89.5%)": "Axis 1 · 89.5%", // it may be 89.46
    "Axis 1 (99.7%)": "Axis 1 · 99.7%",
    "Axis 1 (100.0%)": "Axis 1 · 100%",
    "Axis 3 (0.4%)": "Axis 3 · 0.4%",
    "Axis 3 (17.1%, reversed)": "Axis 3 · 17%, reversed",
    "Axis 1 (δ = 0.123, QSR 80%)": "Axis 1 · δ = 0.123, QSR 80%",
    "Rotated axis 1": "Rotated axis 1",
  };
  for (const [full, quiet] of Object.entries(titles)) assert.equal(quietTitle(full), quiet);
  assert.equal(quietTitle("Axis 1 (89.4%)", { isExact: true }), "Axis 1 · 89.4%");
});

test("a caption stands above its axis, unless a marker or another caption does", () => {
  const [first, second] = placeCaptions([title, title], area, origin, []);
  assert.deepEqual(first.box, { left: 516, right: 596, top: 181, bottom: 197 });
  assert.ok(second.box.top > origin.y);
  const [moved] = placeCaptions([title], area, origin, [{ x: 560, y: 185, radius: 5 }]);
  assert.deepEqual(moved.box, second.box);
});

test("captions stay in sight and apart when the origin is far outside", () => {
  const captions = [title, { ...title, end: "top" }];
  const [across, up] = placeCaptions(captions, area, { x: -900, y: 900 }, []);
  assert.deepEqual(across.box, { left: 516, right: 596, top: 384, bottom: 400 });
  assert.deepEqual(up.box, { left: 0, right: 80, top: 0, bottom: 16 });
});
