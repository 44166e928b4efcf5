// Fills in the Share dialog: a link that is made, or what to see before one is.
import { byId, drawContents, element, fold, list } from "./link-contents.mjs";

const MENDED =
  "Your settings were changed, which Undo takes back. No answer or segment now has fewer than 5 " +
  "people, though a small cell can still point to someone.";
const LOCAL_HOSTS = ["127.0.0.1", "localhost", "[::1]"];

/** @typedef {{kind: string, heading: string, text: string, items: string[], parts: Part[]}} Concern */
/** @typedef {import("./link-contents.mjs").Part} Part */

export const shareDialog = () => /** @type {HTMLDialogElement} */ (byId("share-dialog"));

/** @param {"review" | "made"} state @param {string} title */
function open(state, title) {
  const dialog = shareDialog();
  dialog.dataset.state = state;
  dialog.setAttribute("aria-label", title);
  /** @type {Element} */ (dialog.querySelector("h2")).textContent = title;
  for (const details of dialog.querySelectorAll("details")) details.open = false;
  for (const status of dialog.querySelectorAll("[role=status]")) status.textContent = "";
  if (!dialog.open) dialog.show();
  dialog.scrollTop = 0;
}

/**
 * @param {{address: string, deleteAddress?: string, isBehind: boolean}} link
 * @param {{contents: Part[], cases: boolean}} about
 */
export function showLink({ address, deleteAddress, isBehind }, { contents, cases }) {
  Object.assign(document.body.dataset, { ownLink: !!deleteAddress, linkCases: cases });
  byId("link").textContent = address;
  byId("delete-link").textContent = deleteAddress ?? "";
  byId("local-only").hidden = !LOCAL_HOSTS.includes(location.hostname);
  byId("link-behind").hidden = !isBehind;
  drawContents("Anyone with the link can see", contents);
  open("made", "Link to this view");
}

/** @param {Concern} concern */
function drawConcern({ heading, text, items, parts }) {
  const made = element("section", {}, element("h3", {}, heading), element("p", {}, text));
  if (items.length) made.append(list(items));
  const hasMore = parts.flatMap((part) => part.items).length > items.length;
  if (hasMore || items.some((item) => item.includes("…"))) made.append(fold("All of them", parts));
  return made;
}

/**
 * The first of the `waysOut` stands out. With none, no choice does, unless there is no concern.
 * @param {{concerns: Concern[], contents: Part[], remedies: {cost: string}[], isMended: boolean}} review
 * @param {[string, Action][]} waysOut
 * @param {Action} asItIs
 */
export function showReview({ concerns, contents, remedies, isMended }, waysOut, asItIs) {
  /** @param {string} text @param {Action} action @param {boolean} isPrimary */
  function button(text, action, isPrimary) {
    const made = element("button", { type: "button", className: isPrimary ? "primary" : "" }, text);
    made.dataset.act = JSON.stringify(action);
    return made;
  }
  byId("share-concerns").replaceChildren(
    element("p", { className: "hint" }, "No link has been made yet."),
    ...concerns.map(drawConcern),
    isMended && !concerns.length ? element("p", {}, MENDED) : "",
  );
  byId("share-choices").replaceChildren(
    ...waysOut.map(([text, action], k) => button(text, action, k === 0)),
    button(concerns.length ? "Share it as it is" : "Make the link", asItIs, !concerns.length),
  );
  byId("share-costs").textContent = remedies
    .map(({ cost }) => cost)
    .join(" ")
    .trim();
  drawContents("Anyone with the link would see", contents);
  open("review", "Before you share");
  // Not on a choice: a second Enter must publish nothing.
  /** @type {HTMLElement} */ (shareDialog().querySelector(".head button")).focus();
}
