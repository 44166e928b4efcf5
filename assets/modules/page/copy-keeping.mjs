// Keeps a copy of each upload that the page shows, if its server lets uploads expire.
import { filesOf } from "./copy-needs.mjs";
import { say, unsay, uploadHours } from "./copy-notice.mjs";
import {
  contentOf,
  recordOf,
  removeContents,
  removeCopies,
  saveContent,
  saveRecord,
} from "./copy-store.mjs";

const ca = window.caExplorer;
const PIECE_BYTES = 2 ** 23;

/** The files that this page has sent, which it need not download. @type {Map<string, Blob>} */
export const sentFiles = new Map();
/** The uploads that this page is copying, or could not. @type {Set<string>} */
const tried = new Set();
let queue = Promise.resolve();
let underWay = 0;

/** The server gave no part of a copy. If it `mayPass`, the next reply tries again. */
class NotGiven extends Error {
  mayPass = true;
}

/** @param {string} reference */
export const hasCopy = (reference) => recordOf(reference)?.isWhole === true;

/** @param {{file: string}[]} sent @param {Blob[]} files */
export function hold(sent, files) {
  if (uploadHours()) for (const [k, x] of sent.entries()) sentFiles.set(`file:${x.file}`, files[k]);
}

/** @param {string} part @param {string} table @param {string} [file] */
async function download(part, table, file) {
  const headers = { "Content-Type": "application/json" };
  const request = { method: "POST", headers, body: JSON.stringify({ table, file }) };
  try {
    const response = await fetch(`${ca.root()}copy/${part}`, request);
    if (response.ok) return await response.blob();
    if (response.status === 400)
      throw Object.assign(new NotGiven((await response.text()).trim()), { mayPass: false });
  } catch (error) {
    if (error instanceof NotGiven) throw error;
  }
  throw new NotGiven("The server did not hand it over.");
}

/** A chosen file only points to the disk, where it may change. @param {Blob | undefined} file */
async function readNow(file) {
  if (!file) return undefined;
  const pieces = [];
  for (let at = 0; at < file.size; at += PIECE_BYTES)
    pieces.push(new Blob([await file.slice(at, at + PIECE_BYTES).arrayBuffer()]));
  return new Blob(pieces);
}

/** @param {string} reference @param {CopyRecord} record */
async function saveContents(reference, record) {
  await saveContent(reference, await download("table", reference));
  for (const [key, size] of Object.entries(record.sizes)) {
    const name = `file:${key}`;
    if (await contentOf(name)) continue;
    const own = await readNow(sentFiles.get(name)).catch(() => undefined);
    await saveContent(name, own?.size === size ? own : await download("file", reference, key));
  }
}

/** @param {string} reference */
async function keep(reference) {
  /** @type {CopyRecord} */
  const record = JSON.parse(await (await download("record", reference)).text());
  if (!tried.has(reference) || hasCopy(reference)) return; // deleted, or copied by another tab
  // Saved first: without the contents, it still says how the files were read.
  saveRecord(reference, record);
  try {
    await saveContents(reference, record);
    if (recordOf(reference)) saveRecord(reference, { ...record, isWhole: true });
  } finally {
    if (!hasCopy(reference)) await removeContents(reference, record);
  }
  for (const name of filesOf(record)) sentFiles.delete(name);
}

/** @param {unknown} error */
function causeOf(error) {
  if (error instanceof NotGiven) return error.message;
  const isFull = error instanceof DOMException && error.name === "QuotaExceededError";
  return isFull ? "Its storage has no room for it." : "Its storage is blocked.";
}

/** @param {string} reference @param {string} name @param {unknown} error */
function sayNotKept(reference, name, error) {
  const hours = `${uploadHours()} hour${uploadHours() === 1 ? "" : "s"}`;
  const message =
    `This browser could not keep a copy of ${name}. ${causeOf(error)} The server keeps the table ` +
    `for ${hours} after its last use. To keep it longer, export the whole study.`;
  say(reference, message, ["Export the whole study", { exportWhole: 1 }], "notice");
}

/** Said whenever an upload without a copy comes on show. @type {Map<string, () => void>} */
const warnings = new Map();

/** @param {string} reference @param {string} name */
function keepInTurn(reference, name) {
  tried.add(reference);
  underWay += 1;
  document.body.dataset.copying = "true";
  queue = queue.then(async () => {
    try {
      await keep(reference);
      tried.delete(reference);
      withdrawWarning(reference);
    } catch (error) {
      const isOnShow = tried.has(reference) && ca.study.accepted()?.table === reference;
      const isNews = isOnShow && !warnings.has(reference);
      if (error instanceof NotGiven && error.mayPass) tried.delete(reference);
      warnings.set(reference, () => sayNotKept(reference, name, error));
      if (isNews) sayNotKept(reference, name, error);
    }
    underWay -= 1;
    document.body.dataset.copying = `${underWay > 0}`;
  });
}

/** Once there is a copy, or it is too late to export. @param {string} reference */
export function withdrawWarning(reference) {
  if (!warnings.delete(reference)) return;
  tried.delete(reference);
  unsay((about) => about === reference);
}

/** @param {string[]} references */
export function dropCopies(references) {
  for (const reference of references) {
    for (const name of filesOf(recordOf(reference))) sentFiles.delete(name);
    tried.delete(reference);
  }
  unsay((about) => references.includes(about));
  return removeCopies(references);
}

document.addEventListener("ca-reply", ({ detail: { study, before, name, refused } }) => {
  if (!study) return;
  const { table } = study;
  if (before && before.table !== table && !refused) {
    // Why the page had to go on from a link is still worth knowing.
    const isOver = warnings.has(before.table) || !table.startsWith("link:");
    unsay((about) => isOver && about === before.table);
    warnings.get(table)?.();
  }
  const needsCopy = table.startsWith("upload:") && uploadHours() && !hasCopy(table);
  if (needsCopy && !tried.has(table)) keepInTurn(table, name);
});

document.addEventListener("ca-deleted", ({ detail: tables }) => dropCopies(tables));
