// Saves the study on show at every reply, and says so when the browser will not store it.
import { listen, passingSettings } from "./elements.mjs";
import { storingLogosOnce } from "./logo-store.mjs";
import { Versions } from "./versions.mjs";

const ca = window.caExplorer;
const CHANGES = ["change", "step"];
const HAS_EDITS =
  "This is the link as it was shared. Your changes to it are saved in Recent, for as long as the link lasts.";

/** @type {Versions | undefined} */
let made;
/** @type {import("./versions.mjs").Facts} */
let facts = { name: "" };
/** What was asked for since the last reply. @type {{study: Study, cause: string}[]} */
let unanswered = [];
/** A save that the storage refused. @type {(() => void) | null} */
let refusedSave = null;
let hasWork = false;

const newId = () => crypto.getRandomValues(new Uint32Array(3)).join("-");

/** Throws if the storage is blocked. */
export function versions() {
  const looking = [...passingSettings(), "selected", "table_of"];
  made ??= new Versions(storingLogosOnce(localStorage), looking, { now: Date.now, newId });
  return made;
}

/** @param {unknown} error */
export function sayNotSaved(error) {
  if (!(error instanceof DOMException)) throw error;
  document.body.dataset.unsaved = error.name === "QuotaExceededError" ? "full" : "blocked";
}

/** @param {() => void} save */
function attempt(save) {
  try {
    save();
    refusedSave = null;
    delete document.body.dataset.unsaved;
  } catch (error) {
    refusedSave = save;
    sayNotSaved(error);
  }
}

/** For when room was made. */
export const saveAgain = () => refusedSave && attempt(refusedSave);

/** A change whose reply will not be heard, as the page is leaving its study. */
function saveUnanswered() {
  const last = unanswered.at(-1);
  if (last?.cause === "change" && unanswered.every(({ cause }) => CHANGES.includes(cause)))
    attempt(() => versions().change(last.study, facts));
}

/** Without this, a browser that is short of room may clear the site's data. Firefox would ask. */
function askToPersist() {
  if (!navigator.userAgent.includes("Firefox/")) navigator.storage?.persist?.().catch(() => {});
}

/** @param {Study} link */
function offerEdits(link) {
  const edited = versions()
    .all()
    .find(({ study }) => study.table === link.table && !versions().isSame(study, link));
  if (edited) ca.alert(HAS_EDITS, [["Open your version", { study: edited.study }]], "notice");
}

listen("ca-request", (request) => {
  if (!CHANGES.includes(request.cause)) saveUnanswered();
  unanswered.push(request);
});

window.addEventListener("pagehide", saveUnanswered);

window.addEventListener("beforeunload", (event) => {
  // Nothing is lost with an example or a link that was only opened.
  if (refusedSave && hasWork) event.preventDefault();
});

listen("ca-reply", ({ study, before, refused, name, method, size, source, waves }) => {
  const asked = unanswered;
  unanswered = [];
  if (!study) return;
  const isSameName = name === facts.name;
  const now = { name, method, size, source, waves };
  facts = now;
  document.title = `${name} · CA Explorer`;
  const opening = asked.filter(({ cause }) => !CHANGES.includes(cause)).at(-1);
  const last = asked.at(-1);
  if (before?.table === study.table && (!opening || refused)) {
    attempt(() => versions().change(study, now));
  } else {
    // The server goes on from a link where an upload has expired.
    let follows = !refused && last?.study?.table !== study.table ? last?.study?.table : undefined;
    if (opening?.cause === "continues" || (opening?.cause === "load" && isSameName))
      follows ??= before?.table;
    const isChanged = !refused && last?.cause === "change";
    const isLinkAsShared =
      !refused && last?.study?.table.startsWith("link:") && !last.study.settings;
    attempt(() => {
      versions().open(study, now, { follows, isChanged });
      if (isLinkAsShared) offerEdits(study);
    });
  }
  const isWork = study.table.startsWith("upload:") || last?.cause === "change";
  if (isWork && !hasWork) askToPersist();
  hasWork ||= isWork;
});

ca.actions.exportWhole = () => ca.act({ export: "texts" });
