import assert from "node:assert/strict";
import { test } from "node:test";
import {
  deleteFragment,
  OwnLinks,
  readDeleteFragment,
} from "../../assets/modules/page/own-links.mjs";

const study = { table: "upload:a", settings: { beta: 2 } };
const wish = { study, cases: false, numbered: false };

function shelf(entries = {}) {
  const kept = new Map(Object.entries(entries));
  return { getItem: (key) => kept.get(key) ?? null, setItem: (key, text) => kept.set(key, text) };
}

test("every tab sends one token for one wish, until its link is known", () => {
  const storage = shelf();
  const [one, other] = [new OwnLinks(() => storage), new OwnLinks(() => storage)];
  const token = one.tokenFor(wish);
  assert.equal(other.tokenFor(wish), token);
  assert.notEqual(other.tokenFor({ ...wish, numbered: true }), token);
  one.made(token, "link", {});
  assert.deepEqual([other.madeOf(study, false), other.madeOf(study, true)], ["link", undefined]);
  other.forget("link");
  assert.notEqual(one.tokenFor(wish), token);
});

test("a request is given up only when it can no longer be on its way", () => {
  const storage = shelf();
  const own = new OwnLinks(() => storage);
  const token = own.tokenFor(wish, 0);
  own.notMade(token, 60_000);
  assert.deepEqual(own.unanswered(), [token]);
  own.notMade(token, 7_200_000);
  assert.deepEqual(own.unanswered(), []);
});

test("a deleted table leaves its tokens, so a link that was on its way is still found", () => {
  const storage = shelf();
  const own = new OwnLinks(() => storage);
  const other = { table: "upload:b", settings: {} };
  own.made(own.tokenFor({ ...wish, study: other }), "other", {});
  own.made(own.tokenFor(wish), "first", { name: "Tea" });
  const token = own.tokenFor({ ...wish, cases: true });
  own.forgetTable(study.table);
  for (const key of ["ca-explorer-link-requests", "ca-explorer-link-details"])
    assert.doesNotMatch(storage.getItem(key), /upload:a|beta/);
  assert.deepEqual(own.unanswered(), [token]);
  own.made(token, "second", {});
  assert.deepEqual([own.tokenOf("second"), own.all()[1].name], [token, "Tea"]);
  assert.equal(own.madeOf(other, false), "other");
});

test("an earlier release's link can be deleted, but is not handed out again", () => {
  const storage = shelf({
    "ca-explorer-links": '{"old":"secret"}',
    "ca-explorer-link-details": JSON.stringify({ old: { study, cases: false } }),
  });
  const own = new OwnLinks(() => storage);
  assert.equal(own.madeOf(study, false), undefined);
  const fragment = `#${deleteFragment("old", own.tokenOf("old"))}`;
  assert.deepEqual(readDeleteFragment(fragment), { link: "old", token: "secret" });
  assert.equal(readDeleteFragment("#old"), null);
});

test("with storage blocked, a link can be deleted while the page is open", () => {
  const own = new OwnLinks(() => assert.fail("blocked"));
  const token = own.tokenFor(wish);
  own.made(token, "link", {});
  assert.equal(own.tokenOf("link"), token);
});
