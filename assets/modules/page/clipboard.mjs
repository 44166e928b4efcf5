// Copies text. The clipboard's API needs HTTPS, which a classroom server may lack.
import { byId, element } from "./elements.mjs";

const ca = window.caExplorer;

/**
 * @param {string} text
 * @param {Element} near Outside a modal dialog, nothing can be selected.
 */
export async function copied(text, near) {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    const focused = /** @type {HTMLElement | null} */ (document.activeElement);
    const holder = element("textarea", { value: text, className: "unseen" });
    holder.readOnly = true; // or a phone would raise its keyboard
    near.after(holder);
    holder.select();
    const isCopied = document.execCommand("copy");
    holder.remove();
    focused?.focus();
    return isCopied;
  }
}

// The text of an element in a dialog. Where that fails, it is left selected.
ca.actions.copy = async (/** @type {string} */ id) => {
  const source = byId(id);
  const status = /** @type {Element} */ (source.closest("dialog")?.querySelector(".copied"));
  const isCopied = await copied(source.textContent ?? "", status);
  if (!isCopied) getSelection()?.selectAllChildren(source);
  status.textContent = isCopied ? "Copied." : "Press Ctrl+C to copy.";
};
