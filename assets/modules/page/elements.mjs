// What the modules for Undo and Recent need of the page.

/** @param {string} id */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/**
 * Hears an event before the older scripts do, which may change the address of a history entry.
 * @param {string} type One of the page's own events.
 * @param {(detail: any) => void} listener
 */
export function listen(type, listener) {
  window.addEventListener(
    type,
    (event) => listener(/** @type {CustomEvent} */ (event).detail),
    true,
  );
}

/** The settings that only say which tab is open. @returns {string[]} */
export const passingSettings = () => JSON.parse(byId("page").dataset.notUndone ?? "[]");
