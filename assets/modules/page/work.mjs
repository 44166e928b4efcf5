// Tells whether two studies hold the same work.

/** As JSON with sorted keys, since the page and the server order settings differently. */
export const canonical = (/** @type {unknown} */ value) =>
  JSON.stringify(value, (_, part) => {
    if (!part || typeof part !== "object" || Array.isArray(part)) return part;
    return Object.fromEntries(Object.entries(part).sort(([a], [b]) => (a < b ? -1 : 1)));
  });

/**
 * The same text for studies that differ only in the `passing` settings.
 * @param {Study} study
 * @param {string[]} passing
 */
export function workOf({ table, settings }, passing) {
  const kept = Object.entries(settings ?? {}).filter(([name]) => !passing.includes(name));
  return canonical([table, Object.fromEntries(kept)]);
}
