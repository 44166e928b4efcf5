// Where this browser keeps its copies of uploads. docs/reference/study-file.md describes the format.
// Records are in localStorage, which answers at once. Each has its own key, so tabs cannot overwrite
// one another's. Contents are in IndexedDB, where uploads that share a raw file share its copy.
import { filesOf } from "./copy-needs.mjs";

const PREFIX = "ca-explorer-copy ";
const DATABASE = "ca-explorer-copies";
const CONTENTS = "contents";

/** @param {string} reference @returns {CopyRecord | undefined} */
export function recordOf(reference) {
  try {
    return JSON.parse(localStorage.getItem(PREFIX + reference) ?? "");
  } catch {
    return undefined;
  }
}

/** @returns {Map<string, CopyRecord>} By reference. */
function allRecords() {
  const records = new Map();
  try {
    for (const key of Object.keys(localStorage).filter((x) => x.startsWith(PREFIX))) {
      const reference = key.slice(PREFIX.length);
      const record = recordOf(reference);
      if (record) records.set(reference, record);
    }
  } catch {
    // Storage is blocked.
  }
  return records;
}

/** Throws if storage is blocked or full. @param {string} reference @param {CopyRecord} record */
export function saveRecord(reference, record) {
  localStorage.setItem(PREFIX + reference, JSON.stringify(record));
}

/**
 * Resolves once the transaction is complete, as a full disk can refuse it after its request.
 * @template T
 * @param {IDBTransactionMode} mode
 * @param {(contents: IDBObjectStore) => IDBRequest<T>} ask
 * @returns {Promise<T>}
 */
async function transact(mode, ask) {
  /** @type {IDBDatabase} */
  const database = await new Promise((resolve, reject) => {
    const opening = indexedDB.open(DATABASE, 1);
    opening.onupgradeneeded = () => opening.result.createObjectStore(CONTENTS);
    opening.onsuccess = () => resolve(opening.result);
    opening.onerror = () => reject(opening.error);
  });
  try {
    return await new Promise((resolve, reject) => {
      const transaction = database.transaction(CONTENTS, mode);
      const request = ask(transaction.objectStore(CONTENTS));
      transaction.oncomplete = () => resolve(request.result);
      transaction.onabort = () => reject(transaction.error);
    });
  } finally {
    database.close();
  }
}

/** @param {string} name @returns {Promise<Blob | undefined>} */
export async function contentOf(name) {
  const stored = await transact("readonly", (x) => x.get(name)).catch(() => undefined);
  return stored && new Blob([stored]);
}

/** @param {string} name @param {Blob} content */
export async function saveContent(name, content) {
  try {
    await transact("readwrite", (x) => x.put(content, name));
  } catch (error) {
    // Safari's private windows take bytes, but no Blob.
    if (!(error instanceof DOMException && error.name === "UnknownError")) throw error;
    const bytes = await content.arrayBuffer();
    await transact("readwrite", (x) => x.put(bytes, name));
  }
}

/** @param {string} name */
export async function removeContent(name) {
  await transact("readwrite", (x) => x.delete(name)).catch(() => undefined);
}

/**
 * Removes an upload's table, and those of its raw files that no other upload has.
 * @param {string} reference
 * @param {CopyRecord | undefined} record
 */
export async function removeContents(reference, record) {
  const others = [...allRecords()].filter(([other]) => other !== reference);
  const shared = others.flatMap(([, other]) => filesOf(other));
  for (const name of [reference, ...filesOf(record)].filter((x) => !shared.includes(x))) {
    await removeContent(name);
  }
}

/** @param {string[]} references */
export async function removeCopies(references) {
  const records = [...allRecords()].filter(([reference]) => references.includes(reference));
  for (const [reference] of records) localStorage.removeItem(PREFIX + reference);
  for (const [reference, record] of records) await removeContents(reference, record);
}
