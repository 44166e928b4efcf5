// Fills in the Share dialog: a link that is made, or what to see before one is.
import { button, byId, element } from "./elements.mjs";
import { drawContents, fold, list } from "./link-contents.mjs";

const MENDED =
  "Your settings were changed, which Undo takes back. No answer or segment now has fewer than 5 " +
  "people, though a small cell can still point to someone.";
const OWN_STUDY_TOO = "Your own study changes too, and Undo takes that back.";
const MOST_EFFECTS = 4;
const LOCAL_HOSTS = ["127.0.0.1", "localhost", "[::1]"];

/** @typedef {{kind: string, heading: string, text: string, items: string[], parts: Part[]}} Concern */
/** @typedef {import("./link-contents.mjs").Part} Part */
/** @typedef {{label: string, change: Settings, effects: string[]}} Remedy */
/**
 * @typedef {object} Review
 * @property {Concern[]} concerns
 * @property {Part[]} contents
 * @property {Remedy[]} remedies
 * @property {string[]} done What numbering changed in the link.
 * @property {string} differs How the link's view is not the one on show.
 * @property {number} earlier How many links this browser has made of the same table.
 * @property {Remedy} [mended] The remedy that made this study.
 */

export const shareDialog = () => /** @type {HTMLDialogElement} */ (byId("share-dialog"));

/** Nothing brings a deleted link back, so this only asks. */
export function askToUnshare() {
  const keep = button("Keep", { keepLink: 1 });
  const choices = [button("Delete for good", { unshare: 1 }, "danger"), keep];
  byId("unshare-question").replaceChildren(
    element("p", {}, "It will open for no one. There is no undo."),
    element("div", { className: "controls" }, ...choices),
  );
  byId("unshare-question").hidden = false;
  keep.focus();
}

export function keepLink() {
  byId("unshare-question").hidden = true;
  /** @type {HTMLElement} */ (shareDialog().querySelector("button.own")).focus();
}

/** @param {"review" | "made"} state @param {string} title @param {string} differs */
function open(state, title, differs) {
  const dialog = shareDialog();
  byId("link-differs").textContent = differs;
  byId("unshare-question").hidden = true;
  dialog.dataset.state = state;
  dialog.setAttribute("aria-label", title);
  /** @type {Element} */ (dialog.querySelector("h2")).textContent = title;
  for (const details of dialog.querySelectorAll("details")) details.open = false;
  for (const status of dialog.querySelectorAll("[role=status]")) status.textContent = "";
  if (!dialog.open) dialog.show();
  dialog.scrollTop = 0;
}

/**
 * @param {{address: string, deleteAddress?: string, isBehind: boolean, differs?: string}} link
 * @param {{contents: Part[], cases: boolean, texts: boolean}} about
 */
export function showLink({ address, deleteAddress, isBehind, differs = "" }, about) {
  const { contents, cases: linkCases, texts: linkTexts } = about;
  Object.assign(document.body.dataset, { ownLink: !!deleteAddress, linkCases, linkTexts });
  byId("link").textContent = address;
  byId("delete-link").textContent = deleteAddress ?? "";
  byId("local-only").hidden = !LOCAL_HOSTS.includes(location.hostname);
  byId("link-behind").hidden = !isBehind;
  drawContents("Anyone with the link can see", contents);
  open("made", differs ? "Link to this study" : "Link to this view", differs);
  byId("copy-link").focus();
}

/** @param {number} earlier */
function notMadeYet(earlier) {
  if (!earlier) return "No link has been made yet.";
  const stay =
    earlier > 1 ? `${earlier} earlier links stay as they are` : "earlier link stays as it is";
  return `This link has not been made yet. Your ${stay}.`;
}

/** @param {Concern} concern */
function drawConcern({ heading, text, items, parts }) {
  const made = element("section", {}, element("h3", {}, heading), element("p", {}, text));
  if (items.length) made.append(list(items));
  const hasMore = parts.flatMap((part) => part.items).length > items.length;
  if (hasMore || items.some((item) => item.includes("…"))) made.append(fold("All of them", parts));
  return made;
}

/** What a choice will do, the first few lines in sight. @param {Remedy} remedy */
function drawEffects({ label, effects }) {
  /** @type {HTMLElement[]} */
  const made = [element("h4", {}, label), list(effects.slice(0, MOST_EFFECTS))];
  const rest = effects.slice(MOST_EFFECTS);
  if (rest.length)
    made.push(fold(`${rest.length} more`, [{ heading: "", brief: "", items: rest }]));
  return effects.length ? made : [];
}

/**
 * The first of the `waysOut` stands out. With none, no choice does, unless there is no concern or
 * a remedy is `done`.
 * @param {Review} review
 * @param {[string, Action][]} waysOut
 * @param {Action} asItIs
 */
export function showReview(review, waysOut, asItIs) {
  const { concerns, contents, remedies, done, differs, mended } = review;
  const isReady = !concerns.length || (done.length > 0 && !waysOut.length);
  byId("share-concerns").replaceChildren(
    element("p", { className: "hint" }, notMadeYet(review.earlier)),
    ...done.map((text) => element("p", {}, text)),
    ...concerns.map(drawConcern),
    ...(mended && !concerns.length ? [element("p", {}, MENDED)] : []),
  );
  byId("share-choices").replaceChildren(
    ...waysOut.map(([text, action], k) => button(text, action, k === 0 ? "primary" : "")),
    button(isReady ? "Make the link" : "Share it as it is", asItIs, isReady ? "primary" : ""),
  );
  const said = mended && !remedies.length ? [{ ...mended, label: "What was changed" }] : remedies;
  byId("share-effects").replaceChildren(
    ...said.flatMap(drawEffects),
    ...(remedies.length ? [element("p", { className: "hint" }, OWN_STUDY_TOO)] : []),
  );
  drawContents("Anyone with the link would see", contents);
  open("review", "Before you share", differs);
  // Not on a choice: a second Enter must publish nothing.
  /** @type {HTMLElement} */ (shareDialog().querySelector(".head button")).focus();
}
