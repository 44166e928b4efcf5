// Copies the sentence for a report, and keeps the full reading open while the study changes.
import { copied } from "./clipboard.mjs";

const ca = window.caExplorer;
const CONFIRMED_MS = 4000;
let isUnfolded = false;

const fullReading = () =>
  /** @type {HTMLDetailsElement | null} */ (document.getElementById("full-reading"));

ca.actions.copySentence = async (/** @type {string} */ text) => {
  const [status, details] = [document.getElementById("sentence-copied"), fullReading()];
  if (!status || !details) return;
  const isCopied = await copied(text, status);
  status.textContent = isCopied ? "Copied." : "Copy it from the end of the text below.";
  if (isCopied) setTimeout(() => status.replaceChildren(), CONFIRMED_MS);
  else details.open = true;
};

document.addEventListener(
  "toggle",
  ({ target }) => {
    const details = fullReading();
    if (details && target === details) isUnfolded = details.open;
  },
  true,
);

// Each reply draws the reading afresh, and so would fold it.
new MutationObserver(() => {
  const details = fullReading();
  if (!details || details.dataset.isRestored) return;
  details.dataset.isRestored = "true";
  details.open = isUnfolded;
}).observe(document.body, { childList: true, subtree: true });
