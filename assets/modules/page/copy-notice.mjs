// A line of its own for what becomes of a copy, as the next reply clears the page's other message.
import { button, byId, element } from "./elements.mjs";

const bar = () => byId("copy-notice");

/** For how many hours the server keeps an unused upload, or 0 if it keeps it for good. */
export const uploadHours = () => Number(bar()?.dataset.hours ?? 0);

/**
 * @param {string} reference The upload that it is about.
 * @param {string} message
 * @param {[string, Action]} offer A button's text and its action.
 * @param {"notice" | "alert"} kind
 */
export function say(reference, message, offer, kind) {
  const buttons = [button(...offer), button("Dismiss", { dismissCopyNotice: 1 }, "quiet")];
  const line = element("div", { className: kind }, element("p", {}, message), ...buttons);
  bar().dataset.about = reference;
  bar().replaceChildren(line);
}

/** @param {(reference: string) => boolean} isOver */
export function unsay(isOver) {
  if (isOver(bar().dataset.about ?? "")) bar().replaceChildren();
}

window.caExplorer.actions.dismissCopyNotice = () => unsay(() => true);
