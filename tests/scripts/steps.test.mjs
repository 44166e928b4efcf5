import assert from "node:assert/strict";
import { test } from "node:test";
import { Steps } from "../../assets/modules/page/steps.mjs";

const study = (settings, table = "upload:a") => ({ table, settings });

function after(...shown) {
  const steps = new Steps(["tab"]);
  for (const one of shown) {
    steps.ask(one);
    steps.accept(one);
  }
  return steps;
}

test("two changes with one reply are two steps", () => {
  const steps = after(study({}));
  steps.ask(study({ a: 1 }));
  steps.ask(study({ a: 1, b: 1 }));
  steps.accept(study({ b: 1, a: 1 }));
  assert.deepEqual(steps.move(-1, {}).study, study({ a: 1 }));
  assert.deepEqual(steps.move(-1, {}).study, study({}));
  assert.equal(steps.move(-1, {}), null);
});

test("a gesture is one step, and the next gesture another", () => {
  const steps = after(study({}));
  for (const beta of [2, 3, 4, 5]) steps.ask(study({ beta }), beta < 4 ? "first" : "second");
  assert.deepEqual(steps.move(-1, {}).study, study({ beta: 3 }));
  assert.deepEqual(steps.move(-1, {}).study, study({}));
});

test("a step keeps the tab that is on show", () => {
  const steps = after(study({ tab: "axes" }), study({ a: 1, tab: "axes" }));
  assert.deepEqual(steps.move(-1, { tab: "table" }).study, study({ tab: "table" }));
  assert.deepEqual(steps.move(1, {}).study, study({ a: 1 }));
});

test("a refused change, or one that changes nothing, leaves what there was to redo", () => {
  const steps = after(study({}), study({ a: 1 }));
  steps.accept(steps.move(-1, {}).study);
  steps.ask(study({ beta: 30 }));
  steps.refuse();
  steps.ask(study({ flip_x: false }));
  steps.accept(study({}));
  assert.equal(steps.canMove(-1), false);
  assert.deepEqual(steps.move(1, {}).study, study({ a: 1 }));
});

test("a step that no longer opens is passed over from then on", () => {
  const steps = after(study({}), study({}, "upload:gone"), study({}, "upload:c"));
  steps.move(-1, {});
  steps.refuse();
  assert.deepEqual(steps.move(-1, {}), { study: study({}), isOpening: true });
});

test("to undo an opening is no change to what was opened", () => {
  const steps = after(study({}), study({ a: 1 }), { ...study({ b: 1 }), isOpening: true });
  const moves = [-1, -1, 1, 1].map((by) => steps.move(by, {}).isOpening);
  assert.deepEqual(moves, [true, false, false, true]);
});
