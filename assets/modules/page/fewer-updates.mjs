// Dash makes over a hundred changes to its store for one upload, and after each, every one of the page's
// 600 components looks for news. This tells them once for each burst of changes, and not at all for
// Dash's own bookkeeping. If Dash stops listing its store here, the page is slower but still right.

// Dash's queue has its own listener, added before this. The page shows none of its loading states.
const BOOKKEEPING = new Set(["callbacks", "loading", "isLoading"]);

/** @typedef {{getState(): Record<string, unknown>, subscribe(listener: () => void): () => void}} Store */

/** @param {Store} store */
export function tellOnceABurst(store) {
  const { subscribe } = store;
  store.subscribe = (listener) => {
    let told = store.getState();
    let isDue = false;
    let isWanted = true;
    function tell() {
      const [before, now] = [told, store.getState()];
      [told, isDue] = [now, false];
      const isNews = Object.keys(now).some((x) => !BOOKKEEPING.has(x) && now[x] !== before[x]);
      if (isNews && isWanted) listener();
    }
    const unsubscribe = subscribe(() => {
      if (!isDue) queueMicrotask(tell);
      isDue = true;
    });
    return () => {
      isWanted = false;
      unsubscribe();
    };
  };
}

/** @type {Store[]} */
const stores = [];
Object.defineProperty(stores, "push", {
  value(/** @type {Store} */ store) {
    tellOnceABurst(store);
    return Array.prototype.push.call(stores, store);
  },
});
Object.assign(globalThis, { dash_stores: stores });
