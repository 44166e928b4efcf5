import assert from "node:assert/strict";
import { test } from "node:test";
import { crc32 } from "node:zlib";
import { needsPacking, packed } from "../../assets/modules/page/file-sets.mjs";

const LIMITS = {
  files: 5,
  bytes: 20,
  depth: 2,
  waves: 2,
  read: ["txt", "csv"],
  documents: ["txt"],
};
const chosen = (...paths) => paths.map((path) => ({ path, file: new File(["some words"], path) }));
const pack = (files) => packed(files, LIMITS, () => {});

test("a folder is packed, and loose files only if they are too many to be waves", () => {
  assert.equal(needsPacking(chosen("a/b.txt"), LIMITS), true);
  assert.equal(needsPacking(chosen("a.txt", "b.txt"), LIMITS), false);
  assert.equal(needsPacking(chosen("a.txt", "b.txt", "c.csv"), LIMITS), true);
  assert.equal(needsPacking(chosen("a.csv", "b.csv", "c.txt"), LIMITS), false);
});

test("the archive has its folder's name, and only the content that will be read", async () => {
  const archive = await pack(chosen("tales/b.png", "tales/a.txt", "tales/.git/c.txt"));
  const bytes = Buffer.from(await archive.arrayBuffer());
  assert.equal(archive.name, "tales/");
  assert.equal(bytes.toString("latin1").split("some words").length, 2);
  assert.equal(bytes.readUInt32LE(bytes.indexOf("a.txt") - 16), crc32("some words"));
});

test("too many files or too many bytes are refused", async () => {
  await assert.rejects(pack(chosen(..."abcdef")), /limit of 5 files/);
  await assert.rejects(pack(chosen("a.txt", "b.txt", "c.txt")), /larger than the limit/);
});
