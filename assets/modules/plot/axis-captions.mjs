// The words at the ends of a map's axes: their titles, and the names that the user gave the ends.
// Geometry in pixels only, for the page and the exports alike.

/**
 * @typedef {{left: number, right: number, top: number, bottom: number}} Box
 * @typedef {"left" | "right" | "bottom" | "top"} End
 * @typedef {{end: End, width: number, height: number}} Caption
 * @typedef {{x: number, y: number}} Place
 */

const FROM_AXIS = 3;
const FROM_EDGE = 4;
const FROM_MARKER = 5;
const STEP = 14;
const MOST_STEPS = 5;
const ARROWS = { left: "← ", bottom: "↓ ", top: "↑ " };

/**
 * Shortens "Axis 1 (89.4%)" to "Axis 1 · 89%". A decimal stays where the share is small, where it
 * would become 100%, and where rounding for the second time could go the wrong way.
 * @param {string} title
 * @param {{isExact?: boolean, isMoving?: boolean}} [options] a moving share must keep its width
 */
export function quietTitle(title, { isExact = false, isMoving = false } = {}) {
  const [, name, detail] = title.match(/^(.+) \((.+)\)$/) ?? [];
  if (!name) return title;
  const rounded = detail.replace(/^\d+\.\d(?=%)/, (text) => {
    const share = Number(text);
    const isTied = text.endsWith("5") && !isMoving;
    const stays = isExact || isTied || share < 10 || (share > 99 && share < 100);
    return stays ? text : String(Math.round(share));
  });
  return `${name} · ${rounded}`;
}

/**
 * An end's name with the arrow that points to it.
 * @param {End} end
 * @param {string} name
 */
export const withArrow = (end, name) => (end === "right" ? `${name} →` : ARROWS[end] + name);

/**
 * Moves a box as little as it takes to lie within the area.
 * @param {Box} box
 * @param {Box} area
 * @returns {Box}
 */
function within({ left, right, top, bottom }, area) {
  const across = Math.max(area.left - left, Math.min(0, area.right - right));
  const down = Math.max(area.top - top, Math.min(0, area.bottom - bottom));
  return { left: left + across, right: right + across, top: top + down, bottom: bottom + down };
}

/**
 * A caption's box at its end of its axis, `offset` pixels right of or below that axis.
 * @param {Caption} caption
 * @param {number} offset
 * @param {Box} area
 * @param {Place} origin
 * @returns {Box}
 */
export function boxAt({ end, width, height }, offset, area, origin) {
  const left = { left: area.left + FROM_EDGE, right: area.right - FROM_EDGE - width }[
    /** @type {string} */ (end)
  ];
  const top = { top: area.top, bottom: area.bottom - height }[/** @type {string} */ (end)];
  const [x, y] = [left ?? origin.x + offset, top ?? origin.y + offset];
  return within({ left: x, right: x + width, top: y, bottom: y + height }, area);
}

/**
 * The offsets to try, nearest to the axis first: above or right of it, then on its other side.
 * @param {Caption} caption
 */
function offsetsOf({ end, width, height }) {
  const isLevel = end === "left" || end === "right";
  return Array.from({ length: MOST_STEPS + 1 }, (_, k) => {
    const gap = k * STEP + FROM_AXIS;
    return isLevel ? [-gap - height, gap] : [2 * gap, -2 * gap - width];
  }).flat();
}

/**
 * Puts each caption as near to its axis as the markers and the earlier captions allow.
 * @template {Caption} C
 * @param {C[]} captions
 * @param {Box} area
 * @param {Place} origin
 * @param {(Place & {radius: number})[]} markers
 * @returns {(C & {offset: number, box: Box})[]}
 */
export function placeCaptions(captions, area, origin, markers) {
  /** @type {(C & {offset: number, box: Box})[]} */
  const placed = [];
  for (const caption of captions) {
    const tries = offsetsOf(caption).map((offset) => {
      const box = boxAt(caption, offset, area, origin);
      const covered = markers.filter(
        ({ x, y, radius }) =>
          Math.max(box.left - x, x - box.right, box.top - y, y - box.bottom) < radius + FROM_MARKER,
      );
      const isTaken = placed.some(
        ({ box: { left, right, top, bottom } }) =>
          left < box.right && box.left < right && top < box.bottom && box.top < bottom,
      );
      return { offset, box, cost: covered.length + (isTaken ? markers.length + 1 : 0) };
    });
    const { offset, box } = tries.reduce((best, one) => (one.cost < best.cost ? one : best));
    placed.push({ ...caption, offset, box });
  }
  return placed;
}
