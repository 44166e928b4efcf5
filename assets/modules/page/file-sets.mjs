// A folder, or many documents, as one archive: one request and not thousands.
// The server's side of this is ca_io/formats/file_sets.py.
import { zipped } from "./zip.mjs";

/**
 * @typedef {{path: string, file?: File}} Chosen  It lacks its file if that could not be opened.
 * @typedef {{files: number, bytes: number, depth: number, waves: number, read: string[],
 *   documents: string[]}} Limits  `read` and `documents` are endings.
 */

const READ_AT_ONCE = 32;
const HIDDEN = /(^|\/)(\.[^./]|~\$|__MACOSX\/)/;
// Those that cannot be logos too, so that they are refused as logos and not as tables.
const PICTURE = /\.(png|jpe?g|jfif|svg|gif|webp|avif|heic|bmp|tiff?|eps|ico)$/i;
const THUMBNAILS = /(^|\/)(thumbs\.db|desktop\.ini)$/i;

/** The files, if they are all pictures, or else none. @param {Chosen[]} chosen */
export function onlyPictures(chosen) {
  const seen = chosen.filter(({ path }) => !HIDDEN.test(path) && !THUMBNAILS.test(path));
  return seen.every(({ path }) => PICTURE.test(path)) ? seen.flatMap(({ file }) => file ?? []) : [];
}

/** Whether a few loose files are pictures and tables together.
 * @param {Chosen[]} chosen @param {Limits} limits */
export const mixesPicturesAndTables = (chosen, limits) =>
  chosen.some(({ path }) => PICTURE.test(path)) &&
  chosen.some(({ path }) => !PICTURE.test(path)) &&
  !chosen.some(({ path }) => limits.documents.includes(endingOf(path)));

/** @param {string} path */
const endingOf = (path) => /[^/]\.([a-z][a-z0-9]{0,7})$/i.exec(path)?.[1].toLowerCase() ?? "";

/** @param {number} count @param {Limits} limits */
function checkCount(count, limits) {
  if (count > limits.files)
    throw new Error(
      `That is more than the limit of ${limits.files.toLocaleString("en")} files. ` +
        "Keep fewer, or put the texts in one column of a table.",
    );
}

/** A few loose files go one by one, as they may be waves.
 * @param {Chosen[]} chosen @param {Limits} limits */
export function needsPacking(chosen, limits) {
  if (chosen.some(({ path }) => path.includes("/"))) return true;
  const documents = chosen.filter(({ path }) => limits.documents.includes(endingOf(path)));
  return chosen.length > limits.waves && 2 * documents.length > chosen.length;
}

/** Every file in what was dropped. A hidden folder counts as one file, and is not entered.
 * @param {FileSystemEntry[]} entries @param {Limits} limits */
export async function filesIn(entries, limits) {
  /** @type {Chosen[]} */
  const chosen = [];
  let count = 0;
  /** @param {FileSystemEntry} entry @param {string} path */
  async function visit(entry, path) {
    checkCount(++count, limits);
    if (path.split("/").length > limits.depth + 2)
      throw new Error(
        `That has folders within folders past the limit of ${limits.depth} levels. ` +
          "Move the files nearer the top.",
      );
    try {
      if (HIDDEN.test(`${path}/`)) chosen.push({ path });
      else if (entry.isFile) chosen.push({ path, file: await fileOf(entry) });
      else await Promise.all((await childrenOf(entry)).map((x) => visit(x, `${path}/${x.name}`)));
    } catch (error) {
      if (!(error instanceof DOMException)) throw error;
      chosen.push({ path });
    }
  }
  await Promise.all(entries.map((entry) => visit(entry, entry.name)));
  return chosen;
}

/** @param {FileSystemEntry} entry @returns {Promise<File>} */
const fileOf = (entry) =>
  new Promise((done, fail) => /** @type {FileSystemFileEntry} */ (entry).file(done, fail));

/** A browser gives a folder's entries a hundred at a time. @param {FileSystemEntry} folder */
async function childrenOf(folder) {
  const reader = /** @type {FileSystemDirectoryEntry} */ (folder).createReader();
  const children = [];
  for (;;) {
    /** @type {FileSystemEntry[]} */
    const more = await new Promise((done, fail) => reader.readEntries(done, fail));
    if (!more.length) return children;
    children.push(...more);
  }
}

/** Named after its folder, with a slash. Of a file that is not read, only the name is packed.
 * @param {Chosen[]} chosen @param {Limits} limits @param {(fraction: number) => void} progress */
export async function packed(chosen, limits, progress) {
  checkCount(chosen.length, limits);
  const sorted = [...chosen].sort((a, b) => (a.path < b.path ? -1 : 1));
  /** @param {Chosen} x */
  const isRead = (x) => limits.read.includes(endingOf(x.path)) && !HIDDEN.test(x.path);
  if (sorted.filter(isRead).reduce((sum, x) => sum + (x.file?.size ?? 0), 0) > limits.bytes)
    throw new Error(
      `Those files are larger than the limit of ${limits.bytes / 2 ** 20} MB. ` +
        "Keep fewer or smaller ones.",
    );
  const tops = new Set(sorted.map(({ path }) => path.slice(0, path.indexOf("/") + 1)));
  const folder = tops.size === 1 ? [...tops][0] : "";

  /** @param {Chosen} x */
  async function entryOf(x) {
    const empty = { path: x.path.slice(folder.length), bytes: new Uint8Array() };
    if (!isRead(x)) return empty;
    const content = await x.file?.arrayBuffer().catch(() => null);
    return content ? { ...empty, bytes: new Uint8Array(content) } : { ...empty, comment: "closed" };
  }
  async function* entries() {
    for (let k = 0; k < sorted.length; k += READ_AT_ONCE) {
      progress(k / sorted.length);
      yield* await Promise.all(sorted.slice(k, k + READ_AT_ONCE).map(entryOf));
    }
  }
  return new File([await zipped(entries())], folder || "Documents/");
}
