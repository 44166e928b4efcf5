import assert from "node:assert/strict";
import { test } from "node:test";
import { storingLogosOnce } from "../../assets/modules/page/logo-store.mjs";

const logo = (letter) => `data:image/png;base64,${letter.repeat(5000)}`;

function stores() {
  const held = new Map();
  const store = storingLogosOnce({
    get length() {
      return held.size;
    },
    key: (k) => [...held.keys()][k],
    getItem: (key) => held.get(key) ?? null,
    setItem: (key, text) => held.set(key, text),
    removeItem: (key) => held.delete(key),
  });
  return { held, store };
}

test("a logo is stored once, and goes with the last text that holds it", () => {
  const { held, store } = stores();
  const steps = JSON.stringify(Array(100).fill({ a: logo("A"), b: logo("B") }));
  store.setItem("one", steps);
  store.setItem("two", JSON.stringify({ a: logo("A") }));
  assert.equal(store.getItem("one"), steps);
  assert.ok([...held.values()].join("").length < 25_000);
  store.removeItem("one");
  assert.equal(held.size, 2);
  assert.deepEqual(JSON.parse(store.getItem("two")), { a: logo("A") });
  store.setItem("two", "{}");
  assert.deepEqual([...held.keys()], ["two"]);
});

test("a text whose logo is gone keeps all else", () => {
  const { held, store } = stores();
  store.setItem("one", JSON.stringify({ beta: 2, logos: { a: logo("A") } }));
  held.delete([...held.keys()].find((key) => key !== "one"));
  assert.deepEqual(JSON.parse(store.getItem("one")), { beta: 2, logos: {} });
});
