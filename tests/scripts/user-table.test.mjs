import assert from "node:assert/strict";
import { test } from "node:test";
import { placeBeside } from "../../assets/modules/plot/lit-labels.mjs";
import {
  headingAfter,
  scrollToShow,
  turnsHeadings,
} from "../../assets/modules/plot/table-layout.mjs";

test("a heading in sight stays put, and one out of sight is centred", () => {
  assert.equal(scrollToShow([120, 150], [100, 300]), 0);
  assert.equal(scrollToShow([490, 510], [100, 300]), 300);
  assert.equal(scrollToShow([40, 60], [100, 300]), -150);
  assert.equal(scrollToShow([400, 900], [100, 300]), 300); // too long, so its start is shown
});

test("the arrow keys reach every heading and never leave the table", () => {
  const reached = new Set([0]);
  for (const at of reached)
    for (const key of ["ArrowLeft", "ArrowRight", "ArrowUp", "ArrowDown"])
      reached.add(headingAfter(at, key, 3, 4) ?? -1);
  assert.deepEqual([...reached].sort(), [0, 1, 2, 3, 4, 5, 6]);
  assert.equal(headingAfter(0, "Tab", 3, 4), undefined);
});

test("headings are turned only where that spares much scrolling", () => {
  assert.equal(turnsHeadings(["black", "brunette"], 3, 60), false);
  assert.equal(turnsHeadings(Array(20).fill("warehouse"), 2, 60), true);
  assert.equal(turnsHeadings(Array(20).fill("1998"), 5, 60), false);
  assert.equal(turnsHeadings(Array(20).fill("Is a brand that I would be proud of"), 2, 60), false);
});

test("a lit point's name stays in the plot, off its point and off other names", () => {
  const [text, plot] = [
    { width: 80, height: 16 },
    { width: 400, height: 300 },
  ];
  const right = placeBeside({ x: 100, y: 100 }, 10, text, plot, []);
  assert.equal(right.left, 110);
  assert.equal(placeBeside({ x: 100, y: 100 }, 10, text, plot, [right]).left, 10);
  assert.equal(placeBeside({ x: 390, y: 100 }, 10, text, plot, []).left, 300);
});
