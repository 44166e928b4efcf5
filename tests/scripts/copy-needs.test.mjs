import assert from "node:assert/strict";
import { test } from "node:test";
import { isUsersAction, needsOf } from "../../assets/modules/page/copy-needs.mjs";

const recordOf = (reference) => ({ "upload:a": { sizes: { one: 5, two: 7 } } })[reference];
const study = { table: "upload:a" };

test("a view needs the table alone, and an example or a link nothing", () => {
  assert.deepEqual(needsOf({ study }, recordOf), ["upload:a"]);
  for (const request of [null, {}, { study: null }, { study: { table: "link:a" } }])
    assert.deepEqual(needsOf(request, recordOf), []);
});

test("a new file needs the study's files too, each once", () => {
  const request = { study, files: [{ file: "new" }], parts: [{ file: "one" }], annotations: null };
  assert.deepEqual(needsOf(request, recordOf), ["upload:a", "file:new", "file:one", "file:two"]);
});

test("a preview needs the files that it names", () => {
  const request = { parts: [{ file: "one" }], annotations: [{ file: "facts" }] };
  assert.deepEqual(needsOf(request, recordOf), ["file:one", "file:facts"]);
});

test("an export and a wave are actions on the table, and another table is none", () => {
  assert.ok(isUsersAction("export-request", {}) && isUsersAction("load-request", { second: true }));
  for (const channel of ["request", "path-request", "job-request", "load-request"])
    assert.ok(!isUsersAction(channel, {}));
});
