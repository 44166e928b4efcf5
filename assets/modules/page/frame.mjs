// What is open round the map: the drawer, the tools that edit, and a widened side panel.
// None of it is part of the study, so a link or an undo never changes it.
import { byId } from "./elements.mjs";

const ca = window.caExplorer;
const isNarrow = matchMedia("(max-width: 799px)"); // as in phone.css

const mainMaps = () => ca.plots.all().filter((plot) => plot.labels && plot.host.closest("#maps"));

/**
 * Toggles a button, and returns whether it is now pressed.
 * @param {string} id
 */
function toggled(id) {
  const isPressed = byId(id).getAttribute("aria-pressed") !== "true";
  byId(id).setAttribute("aria-pressed", String(isPressed));
  return isPressed;
}

/** @param {"toggle" | "open" | "close" | "questions" | "words"} how */
function drawer(how) {
  const { dataset } = document.body;
  const isOpen = how === "toggle" ? dataset.drawer !== "true" : how !== "close";
  dataset.drawer = String(isOpen);
  byId("open-drawer").setAttribute("aria-expanded", String(isOpen));
  if (how === "questions" || how === "words")
    byId(how).closest("details")?.setAttribute("open", "");
  // The keyboard goes along, as the drawer and what opens it lie far apart.
  (isOpen ? byId("drawer") : byId("open-drawer")).focus();
  const title = how === "words" && byId(how).previousElementSibling;
  if (!(title instanceof HTMLElement)) return;
  title.focus();
  title.scrollIntoView(); // the reader's notes above it can fill the panel
}

Object.assign(ca.actions, {
  drawer,
  editMaps() {
    document.body.dataset.editing = String(toggled("edit-maps"));
  },
  widen: () => toggled("widen"),
  /** @param {number} factor */
  zoom(factor) {
    for (const plot of mainMaps()) ca.maps.zoom(plot, factor);
  },
  fillWindow() {
    const [plot] = mainMaps();
    ca.tools.fillWindow(plot, true);
    plot.tools.fill.focus();
  },
});

document.addEventListener("ca-reply", ({ detail: { study, before } }) => {
  if (!study || !before) return;
  const differs = (/** @type {string} */ name) =>
    !ca.study.same(study.settings[name], before.settings[name]);
  const isAnotherMap = study.table !== before.table || differs("method");
  if (isAnotherMap || !study.settings.tab) byId("widen").setAttribute("aria-pressed", "false");
  const isNewPick = differs("selected") && study.settings.selected;
  const showsSummary = !study.settings.tab;
  if (isAnotherMap || differs("tab") || (isNewPick && showsSummary)) byId("details").scrollTop = 0;
  // New data in another method, such as a second wave, need the room.
  const isNewStudy = study.table !== before.table && differs("method");
  if (isNewStudy && document.body.dataset.drawer === "true") drawer("close");
  if (!isNarrow.matches) return;
  if (isAnotherMap) scrollTo(0, 0);
  else if (isNewPick)
    setTimeout(() => byId("picked-point").scrollIntoView({ behavior: "smooth", block: "nearest" }));
});
