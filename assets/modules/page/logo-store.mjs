// Keeps each logo once in a browser's storage, however many undo steps or versions hold it.

const PREFIX = "ca-explorer-logo-";
const LOGO = /"(data:image\/(?:png|jpeg);base64,[A-Za-z0-9+/=]+)"/g;
const NAME = /ca-explorer-logo-\w+/g;

/** @typedef {import("./versions.mjs").Store} Store */

/** Two 32-bit hashes and the length. @param {string} text */
function nameOf(text) {
  let [a, b] = [0x811c9dc5, 5381];
  for (let k = 0; k < text.length; k++) {
    a = Math.imul(a ^ text.charCodeAt(k), 0x01000193);
    b = Math.imul(b ^ (b >>> 15), 0x85ebca6b) + text.charCodeAt(k);
  }
  return PREFIX + [a, b, text.length].map((part) => (part >>> 0).toString(36)).join("_");
}

/** A store of JSON texts, whose logos are stored beside them. @param {Store} store @returns {Store} */
export function storingLogosOnce(store) {
  function removeUnused() {
    const keys = Array.from({ length: store.length }, (_, k) => store.key(k) ?? "");
    const logos = keys.filter((key) => key.startsWith(PREFIX));
    if (!logos.length) return;
    const others = keys.filter((key) => !key.startsWith(PREFIX));
    const used = new Set(others.flatMap((key) => store.getItem(key)?.match(NAME) ?? []));
    for (const key of logos) if (!used.has(key)) store.removeItem(key);
  }

  /** A logo that is gone leaves its point with a label. @param {string} _ @param {unknown} value */
  const restored = (_, value) =>
    typeof value === "string" && value.startsWith(PREFIX)
      ? (store.getItem(value) ?? undefined)
      : value;

  return {
    get length() {
      return store.length;
    },
    key: (index) => store.key(index),
    getItem(key) {
      const text = store.getItem(key);
      try {
        return text?.includes(PREFIX) ? JSON.stringify(JSON.parse(text, restored)) : text;
      } catch {
        return text; // damaged, which its reader deals with
      }
    },
    setItem(key, text) {
      /** @type {Map<string, string>} */
      const names = new Map();
      const short = text.replace(LOGO, (_, logo) => {
        if (!names.has(logo)) names.set(logo, nameOf(logo));
        return `"${names.get(logo)}"`;
      });
      try {
        for (const [logo, name] of names) if (!store.getItem(name)) store.setItem(name, logo);
        store.setItem(key, short);
      } finally {
        removeUnused();
      }
    },
    removeItem(key) {
      store.removeItem(key);
      removeUnused();
    },
  };
}
