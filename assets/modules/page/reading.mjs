// Copies the sentence for a report, and keeps the full reading open while the study changes.
const ca = window.caExplorer;
const CONFIRMED_MS = 4000;
let isUnfolded = false;

/**
 * The clipboard's API needs HTTPS, which a classroom server may lack.
 * @param {string} text
 */
async function copied(text) {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    const focused = /** @type {HTMLElement | null} */ (document.activeElement);
    const holder = Object.assign(document.createElement("textarea"), { value: text });
    holder.className = "unseen";
    holder.readOnly = true; // or a phone would raise its keyboard
    document.getElementById("sentence-copied")?.after(holder);
    holder.select();
    const isCopied = document.execCommand("copy");
    holder.remove();
    focused?.focus();
    return isCopied;
  }
}

const fullReading = () =>
  /** @type {HTMLDetailsElement | null} */ (document.getElementById("full-reading"));

ca.actions.copySentence = async (/** @type {string} */ text) => {
  const isCopied = await copied(text);
  const [status, details] = [document.getElementById("sentence-copied"), fullReading()];
  if (!status || !details) return;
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
