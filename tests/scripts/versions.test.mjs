import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { contentsOf, differenceOf } from "../../assets/modules/page/version-words.mjs";
import { mainOf, Versions, withNewestData } from "../../assets/modules/page/versions.mjs";

const FACTS = { name: "A study" };
const study = (table, settings = {}) => ({ table, settings });

/** A browser's storage, and a way to open tabs on it. */
function browser(stored = {}) {
  const kept = new Map(Object.entries(stored));
  const store = {
    get length() {
      return kept.size;
    },
    key: (k) => [...kept.keys()][k],
    getItem: (key) => kept.get(key) ?? null,
    setItem: (key, text) => kept.set(key, text),
    removeItem: (key) => kept.delete(key),
  };
  let count = 0;
  const source = { now: () => ++count, newId: () => String(++count) };
  return { kept, store, tab: (own = store) => new Versions(own, ["tab", "selected"], source) };
}

const listed = (tab) => tab.studies().map(({ versions }) => versions.map((x) => x.study));

test("a sitting is one version, and looking makes none", () => {
  const tab = browser().tab();
  tab.open(study("example:a"), FACTS);
  tab.change(study("example:a", { tab: "axes", selected: ["x"] }), FACTS);
  assert.deepEqual(listed(tab), []);
  for (const beta of [2, 3]) tab.change(study("example:a", { beta }), FACTS);
  tab.open(study("example:a", { beta: 3 }), FACTS);
  tab.change(study("example:a", { beta: 3, tab: "axes" }), FACTS);
  tab.change(study("example:a", { beta: 4 }), FACTS);
  tab.change(study("example:a", { beta: 3 }), FACTS);
  assert.deepEqual(listed(tab), [[study("example:a", { beta: 3 })]]);
});

test("tabs that have not yet seen each other's writes lose nothing", () => {
  const { tab, store } = browser();
  tab().open(study("upload:a"), FACTS);
  const delayed = [];
  const later = (verb) => (key, text) => delayed.push(() => store[verb](key, text));
  const behind = { __proto__: store, setItem: later("setItem"), removeItem: later("removeItem") };
  for (const beta of [2, 3]) {
    const own = tab(behind);
    own.open(study("upload:a"), FACTS);
    own.change(study("upload:a", { beta }), FACTS);
  }
  for (const write of delayed) write();
  const betas = listed(tab()).map((all) => all.map(({ settings }) => settings.beta));
  assert.deepEqual(betas, [[3, 2, undefined]]);
});

test("an upload goes with the last version that needs it, and nothing is left", () => {
  const { tab, kept } = browser();
  const own = tab();
  own.open(study("upload:one"), FACTS);
  own.open(study("upload:two"), FACTS, { follows: "upload:one" });
  own.open(study("upload:one"), FACTS);
  own.change(study("upload:one", { beta: 2 }), FACTS);
  const [{ versions }] = own.studies();
  const going = versions.map((version) => {
    const uploads = own.uploadsOnlyOf([version]);
    own.remove([version]);
    return uploads;
  });
  assert.deepEqual(going, [[], ["upload:two"], ["upload:one"]]);
  assert.equal(kept.size, 0);
});

test("format 2's list is all there, and a study of it takes its earlier uploads along", () => {
  const path = new URL("../data/format-2/local-storage.json", import.meta.url);
  const stored = JSON.parse(readFileSync(path, "utf8"));
  const old = JSON.parse(stored["ca-explorer-recent"]);
  const tab = browser({ ...stored, "ca-explorer-version:damaged": "{" }).tab();
  const plants = old.find(({ tables }) => tables.length > 1);
  tab.open(plants.study, FACTS);
  const all = tab.all();
  assert.deepEqual(new Set(all.map((x) => x.study)), new Set(old.map((x) => x.study)));
  assert.deepEqual(tab.uploadsOnlyOf(all.filter((x) => x.name === FACTS.name)), plants.tables);
});

test("what a seeded user made in three tabs is listed, unless they changed or deleted it", () => {
  for (let seed = 1; seed <= 40; seed++) {
    let state = seed;
    const below = (count) => {
      state = (state * 48271) % 2147483647;
      return state % count;
    };
    const { tab } = browser();
    const first = study("example:a");
    const tabs = [0, 1, 2].map(() => ({ versions: tab(), shown: first, inHand: null }));
    for (const { versions } of tabs) versions.open(first, FACTS);
    const made = new Set();
    const seen = [first, study("link:a")];
    for (let step = 0; step < 100; step++) {
      const own = tabs[below(3)];
      const open = (opened, how) => {
        Object.assign(own, { shown: opened, inHand: null });
        own.versions.open(opened, FACTS, how);
      };
      const move = below(10);
      if (move < 4) {
        made.delete(own.inHand);
        own.shown = study(own.shown.table, { word: step });
        own.inHand = `${own.shown.table} ${step}`;
        made.add(own.inHand);
        seen.push(own.shown);
        own.versions.change(own.shown, FACTS);
      } else if (move === 4) {
        own.versions.change(study(own.shown.table, { ...own.shown.settings, tab: step }), FACTS);
      } else if (move === 5) {
        open(study(`upload:${step}`, own.shown.settings), { follows: own.shown.table });
      } else if (move === 6) {
        own.versions = tab();
        open(own.shown);
      } else if (move < 9) open(seen[below(seen.length)]);
      else {
        const going = own.versions.all().slice(below(5)).slice(0, 1);
        for (const { study: x } of going) made.delete(`${x.table} ${x.settings.word}`);
        own.versions.remove(going);
      }
      const all = listed(tab()).flat();
      const saved = new Set(all.map(({ table, settings }) => `${table} ${settings.word}`));
      const lost = [...made].filter((work) => !saved.has(work));
      assert.deepEqual(lost, [], `seed ${seed}, step ${step}`);
    }
  }
});

test("a study opens with all its waves after an earlier one is retitled", () => {
  const tab = browser().tab();
  const one = { ...FACTS, source: "W1.csv", waves: 1, method: "CA" };
  tab.open(study("upload:one"), one);
  const tracker = study("upload:three", { beta: 2 });
  tab.open(tracker, { ...FACTS, source: "W1 to W3", waves: 3 }, { follows: "upload:one" });
  tab.open(study("upload:one"), one);
  const edits = { titles: { map: "Mine" }, footnote: "May", method: "ca", flip_x: true };
  tab.change(study("upload:one", edits), one);
  const [{ versions }] = tab.studies();
  const [last, main] = [versions[0], mainOf(versions)];
  assert.deepEqual(main.study, tracker);
  assert.deepEqual(
    versions.map((x) => contentsOf(x, main)),
    ["W1.csv · “Mine”", "W1 to W3", "W1.csv"],
  );
  const differs = differenceOf(last, main, tab.differences(last, main));
  assert.equal(differs, "footnote “May” · CA · differs in direction, β");
});

test("a change to an earlier file does not make its data the newest", () => {
  const tab = browser().tab();
  tab.open(study("upload:old"), FACTS);
  tab.open(study("upload:new"), FACTS, { follows: "upload:old" });
  tab.open(study("upload:old"), FACTS);
  for (const beta of [2, 3]) tab.change(study("upload:old", { beta }), FACTS);
  const [{ versions }] = tab.studies();
  assert.deepEqual(mainOf(versions).study, study("upload:old", { beta: 3 }));
  assert.deepEqual(withNewestData(versions).study, study("upload:new"));
});
