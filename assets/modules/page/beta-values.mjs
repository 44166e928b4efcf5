// The values of β that a user gives, and how they are said.

const NEAR_STANDARD = 0.025; // a few pixels of the track

/**
 * A dragged thumb catches on the standard value, which a hand could hardly hit.
 * @param {number} beta
 */
export const snapped = (beta) => (Math.abs(beta - 1) < NEAR_STANDARD ? 1 : beta);

/**
 * A typed β, with a point or a comma. Null for anything else, or out of range.
 * @param {string} text
 * @param {number} most
 */
export function typedBeta(text, most) {
  const plain = text.trim().replace(",", ".");
  return /^(\d+\.?\d*|\.\d+)(e-?\d+)?$/i.test(plain) && Number(plain) <= most
    ? Number(plain)
    : null;
}

/** @param {number} beta */
export function spoken(beta) {
  if (beta === 1) return "1, standard";
  return `${beta}, stress on ${beta < 1 ? "rare" : "common"} pairings`;
}

/**
 * Outside the range in which the pattern holds, the map on show is not that pattern.
 * @param {{text: string, low: number, high: number}} verdict
 * @param {number} beta
 */
export function verdictAt({ text, low, high }, beta) {
  return beta < low || beta > high ? "Differs from β = 1" : text;
}
