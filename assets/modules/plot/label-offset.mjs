// Where a dragged label stands on a map of another size.

/**
 * @typedef {{left: number, right: number, top: number, bottom: number}} Box
 * @typedef {[number, number] | [number, number, number, number]} Stored the pixels from a point to
 *   its label's centre, then the size of the map and of the letters when it was put there
 */

const BESIDE = 8; // pixels of the gap that are the marker's, and stay as they are

/** @param {Box} area */
const sizeOf = ({ left, right, top, bottom }) => Math.sqrt((right - left) * (bottom - top));

/**
 * @param {number[]} offset
 * @param {Box} area
 * @param {number} fontSize
 * @returns {Stored}
 */
export const stored = ([dx, dy], area, fontSize) => [dx, dy, Math.round(sizeOf(area)), fontSize];

/**
 * The gap between a point and its label grows with the map, and the rest with the letters. So a
 * label beside its point stays beside it. An offset that was stored without sizes is kept as it is.
 * @param {Stored} offset
 * @param {Box} area
 * @param {number} fontSize
 * @param {{width: number, height: number}} shape of the label, as it is now
 * @returns {number[]}
 */
export function restored([dx, dy, mapThen, fontThen], area, fontSize, { width, height }) {
  if (!mapThen || !fontThen) return [dx, dy];
  const [ofMap, ofLetters] = [Math.round(sizeOf(area)) / mapThen, fontSize / fontThen];
  /** @type {(offset: number, half: number) => number} */
  const scaled = (offset, half) => {
    const text = Math.min(Math.abs(offset), half / ofLetters);
    const marker = Math.min(Math.abs(offset) - text, BESIDE);
    const gap = Math.abs(offset) - text - marker;
    return Math.sign(offset) * (text * ofLetters + marker + gap * ofMap);
  };
  return [scaled(dx, width / 2), scaled(dy, height / 2)];
}
