// On a survey's map, the count of hidden labels opens the ways to a map that has room for all.
import { element } from "./elements.mjs";

const ca = window.caExplorer;

/** @param {string} text @param {string} about @param {() => void} act */
function offer(text, about, act) {
  const node = ca.editForm.button(text, text, act);
  if (about) node.append(element("small", {}, about));
  return node;
}

/** @param {HTMLElement} own The map's button for its hidden labels. */
function menuFor(own) {
  const offers = [
    offer(
      "Map only the answers that build the axes",
      "Those above the average contribution, as papers do.",
      () => ca.study.change({ min_contribution: "average" }),
    ),
    offer(
      "Choose the questions, or give them headings",
      "Fewer active questions, and one colour a heading.",
      () => ca.act({ drawer: "open" }),
    ),
    offer("Show all labels", "", () => own.click()),
  ];
  const body = element("div", {}, element("div", { className: "closes" }, ...offers));
  const menu = element("details", { className: "menu label-offers" }, element("summary"), body);
  own.before(menu);
  return menu;
}

/**
 * Stands in for the map's own button where there are offers to make.
 * @param {HTMLElement} own
 * @param {string} count Such as "40 labels"; empty where that button has more to say.
 */
function update(own, count) {
  const applies = Boolean(count && own.closest("[data-can-be-narrowed='true']"));
  const present = own.parentElement?.querySelector(".label-offers");
  const menu = /** @type {HTMLElement | null} */ (present ?? (applies ? menuFor(own) : null));
  if (!menu) return;
  menu.hidden = !applies;
  own.hidden ||= applies;
  // On a very large map, that button zooms in.
  const last = /** @type {HTMLElement} */ (menu.querySelector("button:last-child"));
  last.ariaLabel = last.title = own.ariaLabel?.startsWith("Zoom")
    ? own.ariaLabel
    : "Show all labels";
  if (last.textContent !== last.title) last.textContent = last.title;
  const face = /** @type {HTMLElement} */ (menu.firstChild);
  if (face.textContent !== `${count} hidden`) face.textContent = `${count} hidden`;
}

ca.labelOffers = { update };
