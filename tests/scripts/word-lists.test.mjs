import assert from "node:assert/strict";
import { test } from "node:test";
import { entriesIn, withMerge } from "../../assets/modules/page/word-lists.mjs";

test("a stop list is parted by lines, commas or spaces, and loses its comments and quotes", () => {
  const pasted = "# my list\r\nshop, town;milk  l'eau\n\"tea\", 'jam' | a remark\n#tag\tshop";
  assert.deepEqual(entriesIn(pasted, false), "shop town milk l'eau tea jam #tag".split(" "));
});

test("a phrase keeps its spaces", () => {
  assert.deepEqual(entriesIn(" customer   service\n\nnew york, ", true), [
    "customer service",
    "new york",
  ]);
});

test("a merge takes in earlier merges, and no word is in two", () => {
  const before = { cost: ["price", "fee"], food: ["milk", "tea"] };
  assert.deepEqual(withMerge(before, ["cost", "tea", "constructor"], "all"), {
    food: ["milk"],
    all: ["price", "fee", "tea", "constructor"],
  });
  assert.deepEqual(withMerge(before, ["bread", "jam"], "food").food, [
    "milk",
    "tea",
    "bread",
    "jam",
  ]);
});
