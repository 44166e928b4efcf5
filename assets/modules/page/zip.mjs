// Packs files into a zip archive without compressing them. It holds up to 65,535 files and 4 GB.
import { crc32 } from "../plot/crc32.mjs";

const VERSION = 20;
const UTF8_NAMES = 0x800;
const FIRST_DAY = 0x21; // 1 January 1980, so that the same files give the same bytes

/** @param {number} value */
const halves = (value) => [value & 0xffff, value >>> 16];

/** A record is "PK", then fields of two bytes. @param {number[]} fields */
function record(...fields) {
  return Uint8Array.from([0x4b50, ...fields].flatMap((x) => [x & 255, x >>> 8]));
}

/**
 * @typedef {{path: string, bytes: Uint8Array<ArrayBuffer>, comment?: string}} ZipEntry
 * @param {AsyncIterable<ZipEntry> | Iterable<ZipEntry>} entries
 */
export async function zipped(entries) {
  const encoder = new TextEncoder();
  /** @type {Uint8Array<ArrayBuffer>[]} */
  const body = [];
  /** @type {Uint8Array<ArrayBuffer>[]} */
  const index = [];
  let offset = 0;
  let count = 0;
  for await (const { path, bytes, comment = "" } of entries) {
    const name = encoder.encode(path);
    const remark = encoder.encode(comment);
    const sizes = [crc32(bytes), bytes.length, bytes.length].flatMap(halves);
    const shared = [VERSION, UTF8_NAMES, 0, 0, FIRST_DAY, ...sizes, name.length, 0];
    const header = record(0x0403, ...shared);
    const listing = record(
      0x0201,
      VERSION,
      ...shared,
      remark.length,
      0,
      0,
      0,
      0,
      ...halves(offset),
    );
    body.push(header, name, bytes);
    index.push(listing, name, remark);
    offset += header.length + name.length + bytes.length;
    count++;
  }
  const indexSize = index.reduce((sum, part) => sum + part.length, 0);
  const end = record(0x0605, 0, 0, count, count, ...halves(indexSize), ...halves(offset), 0);
  return new Blob([...body, ...index, end]);
}
