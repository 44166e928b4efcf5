import assert from "node:assert/strict";
import { test } from "node:test";
import { putUnder } from "../../assets/modules/page/heading-lists.mjs";

const headings = () => new Map(Object.entries({ Money: ["income", "home"], Taste: ["opera"] }));

test("a question has one heading, and a heading that is emptied goes", () => {
  assert.deepEqual(putUnder(headings(), ["opera", "car", "home"], "Money"), {
    Money: ["income", "opera", "car", "home"],
  });
});

test("no name takes the questions out", () => {
  assert.deepEqual(putUnder(headings(), ["home"], ""), { Money: ["income"], Taste: ["opera"] });
});
