import assert from "node:assert/strict";
import { test } from "node:test";
import * as choice from "../../assets/modules/plot/label-choice.mjs";
import { restored, stored } from "../../assets/modules/plot/label-offset.mjs";

const area = { left: 0, right: 900, top: 0, bottom: 500 };
const sizeOf = () => 50 * 16;
const some = (count, make) => Array.from({ length: count }, (_, k) => make(k));

test("ticks, emphasised points and those wanted first come before any priority", () => {
  const points = [
    { name: "weak", priority: 1 },
    { name: "strong", priority: 9 },
    { name: "second", priority: 2, first: 1 },
    { name: "first", priority: 0, first: 0 },
    { name: "bold", priority: 0, emphasised: true },
    { name: "tick", priority: 0, tick: true },
  ];
  const names = choice.ranked(points).map(({ name }) => name);
  assert.deepEqual(names, ["tick", "bold", "first", "second", "strong", "weak"]);
});

test("one spot cannot take the labels of the groups around it", () => {
  const spot = some(100, (k) => ({ x: 800 + (k % 3), y: 250, priority: 100 + k }));
  const groups = some(9, (k) => ({ x: 60 + 70 * k, y: 100 + 30 * k, priority: 1 }));
  const chosen = choice.spreadOver(choice.ranked([...spot, ...groups]), area, sizeOf);
  assert.deepEqual(chosen, [...spot.slice(-4).reverse(), ...groups]);
});

test("points that are wanted first pass the cap of a spot, while there is room", () => {
  const wanted = (count) => some(count, (first) => ({ x: 400, y: 250, priority: 0, first }));
  assert.equal(choice.spreadOver(wanted(9), area, sizeOf).length, 9);
  assert.ok(choice.spreadOver(wanted(40), area, sizeOf).length < 20);
});

test("labels are few by their number and by the room that they take", () => {
  const points = some(40, () => ({}));
  assert.ok(choice.areFew(points, area, sizeOf));
  assert.ok(!choice.areFew([...points, ...points], area, sizeOf));
  assert.ok(!choice.areFew(points, { ...area, right: 200, bottom: 200 }, sizeOf));
});

test("a point far from a cloud is isolated, even in a corner", () => {
  const points = [...some(50, (k) => [400 + k, 250]), [0, 0], [900, 500]];
  const isIsolated = choice.isolationIn(area, (count) => {
    for (const [x, y] of points) count(x, y);
  });
  assert.deepEqual(
    points.filter(([x, y]) => isIsolated(x, y)),
    points.slice(-2),
  );
});

test("a long label is cut between words, and never so that two read the same", () => {
  const [lung, lip] = ["of the lung", "of the lip"].map((x) => `Malignant tumour ${x} and mouth`);
  assert.equal(choice.shortened(lung, 26), "Malignant tumour of… mouth");
  assert.equal(choice.shortened("😀".repeat(30), 20), `${"😀".repeat(11)}…${"😀".repeat(8)}`);
  assert.deepEqual(choice.shortenedApart([lung, lip, "short"], 26), [lung, lip, "short"]);
});

test("a dragged label's gap scales with the map, and its own width with the letters", () => {
  const half = { ...area, right: 450, bottom: 250 };
  const shape = { width: 60, height: 20 };
  const far = stored([30 + 8 + 100, 0], area, 15);
  assert.deepEqual(restored(far, area, 15, shape), [138, 0]);
  assert.equal(Math.round(restored(far, half, 15, shape)[0]), 30 + 8 + 50);
  const beside = stored([-36, 0], area, 15);
  assert.deepEqual(restored(beside, half, 10, { width: 40, height: 14 }), [-26, 0]);
});

test("an offset that was stored in pixels alone stays as it is", () => {
  assert.deepEqual(restored([60, -40], { ...area, right: 300 }, 11, {}), [60, -40]);
});

test("a short answer stays whole, and its question gives way", () => {
  const long = "Preferred Cloud?: Amazon Web Services (AWS);Google Cloud Platform;It depends.";
  assert.deepEqual(
    choice.shortenedApart(["Better Numpy/Pandas support: Not relevant for me", long], 44),
    ["Better Numpy/Pandas…: Not relevant for me", "Preferred Cloud?: Amazon Web Services…"],
  );
  const [one, other] = choice.shortenedAll([long, `${long} Azure`], 44);
  assert.ok(one !== other && one.length <= 45 && other.length <= 45);
});
