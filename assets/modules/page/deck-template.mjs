// The client's PowerPoint template. It is this browser's alone: the server checks it and uses it
// for one request, and no study holds it.
import { base64Of } from "./base64.mjs";
import { contentOf, removeContent, saveContent } from "./copy-store.mjs";
import { byId, element } from "./elements.mjs";

const ca = window.caExplorer;
const KEY = "deck-template";
const MOST_MEGABYTES = 30; // as in layouts/exports/deck/template_file.py
const AMPLE_SIDE = 340; // of a slide's 720 pixels

/** One that the browser would not store. @type {DeckTemplate | undefined} */
let unsaved;

/** The check of the latest choice, while it runs. @type {Promise<void> | undefined} */
let checking;

/** @returns {Promise<DeckTemplate | undefined>} */
async function kept() {
  const stored = unsaved ? undefined : await contentOf(KEY);
  return stored ? JSON.parse(await stored.text()) : unsaved;
}

// A deck waits for a template that is being checked, and is not made if that one is refused.
ca.deckTemplate = async () => {
  while (checking) await checking;
  return kept();
};

async function show() {
  const template = await kept();
  byId("template-choice").dataset.chosen = String(Boolean(template));
  byId("template-name").textContent = template ? `Template: ${template.name}` : "";
}

/** @param {File} file @returns {Promise<string>} */
function encoded(file) {
  if (file.size > MOST_MEGABYTES * 2 ** 20) {
    const cause = `it is larger than ${MOST_MEGABYTES} MB. Delete its slides, and save a copy.`;
    throw new RangeError(`This file cannot serve as a template, as ${cause}`);
  }
  return base64Of(file);
}

/** A refusal leaves the earlier template in use. @param {File} file */
async function adopt(file) {
  document.body.dataset.loading = "true";
  try {
    const checked = await ca.publishing.ask("deck-template", { template: await encoded(file) });
    const template = { ...checked, name: file.name };
    unsaved = await saveContent(KEY, new Blob([JSON.stringify(template)])).then(
      () => undefined,
      () => template,
    );
    const until = unsaved ? " until you close this page, as the browser would not store it" : "";
    const isCramped = Math.min(template.width, template.height) < AMPLE_SIDE;
    const room = isCramped ? " Its layouts leave little room, so the map will be small." : "";
    /** @type {[string, Action][]} */
    const offers = [["Save the deck", { dismiss: 1, saveDeck: 1 }]];
    ca.alert(`Your decks now take the look of ${file.name}${until}.${room}`, offers, "notice");
  } finally {
    document.body.dataset.loading = "false";
  }
}

/** Files are checked in turn, so the last one chosen is kept. @param {File} file */
function check(file) {
  const own = Promise.allSettled([checking])
    .then(() => adopt(file))
    .finally(() => {
      if (checking === own) checking = undefined;
    });
  checking = own;
  own.catch(ca.publishing.report);
}

ca.actions.chooseTemplate = () => {
  const input = element("input", { type: "file", accept: ".pptx,.potx" });
  input.onchange = () => input.files?.[0] && check(input.files[0]);
  input.click();
};

ca.actions.removeTemplate = async () => {
  unsaved = undefined;
  await removeContent(KEY);
  ca.alert("The template was removed from this browser.", [], "notice");
};

// Another tab may have changed it, so it is read whenever the menu opens.
document.addEventListener(
  "toggle",
  ({ target }) => target instanceof HTMLDetailsElement && target.id === "export-menu" && show(),
  true,
);
