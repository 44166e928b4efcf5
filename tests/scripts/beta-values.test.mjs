import assert from "node:assert/strict";
import { test } from "node:test";
import { snapped, spoken, typedBeta, verdictAt } from "../../assets/modules/page/beta-values.mjs";

test("the thumb catches on 1 and nowhere else", () => {
  assert.deepEqual([0.97, 0.98, 1.02, 1.03, 0.02].map(snapped), [0.97, 1, 1, 1.03, 0.02]);
});

test("a typed β takes a point or a comma", () => {
  const typed = ["0,125", " .5 ", "3.", "0", "1e-7"].map((text) => typedBeta(text, 3));
  assert.deepEqual(typed, [0.125, 0.5, 3, 0, 1e-7]);
});

test("anything else is refused, never read as another number", () => {
  for (const text of ["", " ", "-1", "3.01", "1/2", "0x1", "1,2,3", "1 2", "Infinity", "."])
    assert.equal(typedBeta(text, 3), null, text);
});

test("a screen reader hears what is stressed", () => {
  assert.deepEqual([0.5, 1, 2].map(spoken), [
    "0.5, stress on rare pairings",
    "1, standard",
    "2, stress on common pairings",
  ]);
});

test("the pattern is not said to hold at a β outside its range", () => {
  const said = [0, 0.2, 1.6, 2].map((beta) =>
    verdictAt({ text: "Holds", low: 0.2, high: 1.6 }, beta),
  );
  assert.deepEqual(said, ["Differs from β = 1", "Holds", "Holds", "Differs from β = 1"]);
});
