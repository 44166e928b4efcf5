// Undo and Redo step through the studies that this tab has shown.
// Back and Forward step through its tables.
import { byId, listen, passingSettings } from "./elements.mjs";
import { storingLogosOnce } from "./logo-store.mjs";
import { Steps } from "./steps.mjs";

const ca = window.caExplorer;
const KEPT = "ca-explorer-steps";
// What a control sends just after it is let go still belongs to the drag.
const RELEASE_MS = 150;
// Undo and Redo take back a change, or go to a study that was open before.
const MOVES = ["step", "step-to-another"];

/** @type {Steps | undefined} */
let made;
/** @type {number | null} */
let drag = null;
let isStepAwaited = false; // the request named no settings, so only its reply can be a step

/** Storage can be blocked or full, and Undo then lasts until a reload.
 * @param {import("./steps.mjs").Place} [place] */
function remembered(place) {
  try {
    const store = storingLogosOnce(sessionStorage);
    return place
      ? store.setItem(KEPT, JSON.stringify(place))
      : JSON.parse(store.getItem(KEPT) ?? "");
  } catch {
    return null;
  }
}

/** Made on first use, as the page is drawn after this script has run. */
function steps() {
  made ??= new Steps(passingSettings(), remembered());
  return made;
}

function show() {
  remembered(steps().confirmed);
  byId("undo").setAttribute("aria-disabled", String(!steps().canMove(-1)));
  byId("redo").setAttribute("aria-disabled", String(!steps().canMove(1)));
}

/** @param {1 | -1} by */
function move(by) {
  const onShow = passingSettings().map((name) => [name, ca.study.setting(name, undefined)]);
  const moved = steps().move(by, Object.fromEntries(onShow.filter(([, x]) => x !== undefined)));
  if (moved) ca.study.open(moved.study, { cause: MOVES[Number(moved.isOpening)] });
}

listen("ca-request", ({ study, cause, gesture }) => {
  isStepAwaited = !study?.settings;
  if (study?.settings && !MOVES.includes(cause)) {
    const isOpening = cause !== "change";
    steps().ask({ ...study, isOpening }, isOpening ? null : gesture);
  }
  show();
});

listen("ca-reply", ({ study, before, cause, refused }) => {
  if (!study) steps().withdraw();
  else {
    if (refused) steps().refuse();
    if (refused || isStepAwaited) steps().ask({ ...study, isOpening: true });
    steps().accept(study);
    const isNewTable = before && before.table !== study.table && cause !== "back";
    try {
      history[isNewTable ? "pushState" : "replaceState"]({ study }, "");
    } catch {
      // Safari limits how often a page may write its history.
    }
  }
  isStepAwaited = false;
  show();
});

window.addEventListener("popstate", ({ state }) => {
  if (state?.study) ca.study.open(state.study, { cause: "back" });
});

document.addEventListener("keydown", (event) => {
  const key = event.key?.toLowerCase();
  if (!(event.ctrlKey || event.metaKey) || event.altKey || !["z", "y"].includes(key)) return;
  // Typing has an undo of its own, and the page behind a modal dialog is out of reach.
  const target = /** @type {HTMLElement} */ (event.target);
  const isTyping =
    target.isContentEditable || target.closest?.("input:not([type=range]), textarea");
  if (isTyping || document.querySelector("dialog:modal") || (key === "y" && event.metaKey)) return;
  event.preventDefault();
  move(key === "y" || event.shiftKey ? 1 : -1);
});

function endDrag() {
  const ended = drag;
  setTimeout(() => {
    if (drag === ended) drag = null;
  }, RELEASE_MS);
}

// A press that never moves is a click, and a key that is held down is a drag.
window.addEventListener(
  "pointerdown",
  () => {
    drag = null;
  },
  true,
);
window.addEventListener(
  "pointermove",
  (event) => {
    if (event.buttons) drag ??= event.timeStamp;
    else if (drag) endDrag(); // let go where the page could not see it, as over a list of choices
  },
  true,
);
window.addEventListener(
  "keydown",
  (event) => {
    if (!event.repeat) drag = null;
    if (event.key?.startsWith("Arrow")) drag ??= event.timeStamp;
  },
  true,
);
for (const type of ["pointerup", "pointercancel", "keyup"])
  window.addEventListener(type, endDrag, true);

Object.assign(ca.actions, { undo: () => move(-1), redo: () => move(1) });

ca.history = {
  gesture: () => drag,
  replaceTable(old, table) {
    steps().replaceTable(old, table);
    show();
  },
};
