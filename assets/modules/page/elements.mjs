// Finds and makes elements, and hears the page's own events.

/** @param {string} id */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {object} [properties]
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** @param {string} text @param {Action | (() => void)} does */
export function button(text, does, className = "") {
  const made = element("button", { type: "button", className }, text);
  made.dataset.act = JSON.stringify(typeof does === "function" ? {} : does);
  // The second click of a double click must not answer what the first one asked.
  made.onclick = (event) => {
    if (event.detail > 1) event.stopPropagation();
    else if (typeof does === "function") does();
  };
  return made;
}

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
