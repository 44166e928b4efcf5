import assert from "node:assert/strict";
import { test } from "node:test";
import { tellOnceABurst } from "../../assets/modules/page/fewer-updates.mjs";

function watchedStore() {
  let state = { layout: 0, callbacks: 0 };
  const listeners = new Set();
  const store = {
    getState: () => state,
    subscribe: (listener) => listeners.add(listener) && (() => listeners.delete(listener)),
  };
  tellOnceABurst(store);
  const seen = [];
  const stop = store.subscribe(() => seen.push(state.layout));
  function change(part) {
    state = { ...state, ...part };
    for (const listener of listeners) listener();
  }
  return { seen, stop, change };
}

test("a burst of changes is told once, and bookkeeping not at all", async () => {
  const { seen, change } = watchedStore();
  for (const burst of [[{ layout: 1 }, { layout: 2 }], [{ callbacks: 1 }, {}], [{ layout: 3 }]]) {
    burst.forEach(change);
    await null;
  }
  assert.deepEqual(seen, [2, 3]);
});

test("a listener that has left is told nothing", async () => {
  const { seen, stop, change } = watchedStore();
  change({ layout: 1 });
  stop();
  await null;
  assert.deepEqual(seen, []);
});
