// Asks the server about a link, and draws what it holds.
import { byId, element } from "./elements.mjs";

/** @typedef {{heading: string, brief: string, items: string[]}} Part */

/**
 * The reply, which has an `error` if there was none.
 * @param {string} root
 * @param {"about" | "delete" | "gone"} verb
 * @param {{link?: string, token?: string, links?: string[]}} body
 */
export async function askAboutLink(root, verb, body) {
  try {
    const response = await fetch(`${location.origin}${root}links/${verb}`, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(body),
    });
    return await response.json();
  } catch {
    return { error: "The server could not answer. Please try again." };
  }
}

/** @param {string[]} items */
export const list = (items) => element("ul", {}, ...items.map((item) => element("li", {}, item)));

/**
 * Every item of the parts, under a fold. It is filled when it is first opened, as it can be long.
 * @param {string} title
 * @param {Part[]} parts
 */
export function fold(title, parts) {
  const made = element("details", {}, element("summary", {}, title));
  function fill() {
    const lists = parts
      .filter((part) => part.items.length)
      .flatMap((part) => [element("h4", {}, part.heading), list(part.items)]);
    made.append(element("div", { className: "full", tabIndex: 0 }, ...lists));
  }
  made.addEventListener("toggle", fill, { once: true });
  return made;
}

/** @param {string} heading @param {Part[]} parts */
export function drawContents(heading, parts) {
  const brief = parts
    .filter((part) => part.brief)
    .flatMap((part) => [
      element("dt", { title: part.heading }, part.heading),
      element("dd", {}, part.brief),
    ]);
  byId("link-contents").replaceChildren(
    element("h3", {}, heading),
    element("dl", {}, ...brief),
    fold("The full list", parts),
  );
}
