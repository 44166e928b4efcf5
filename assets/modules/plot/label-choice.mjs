// Which points of a map get a label when not all can, and how a long label is cut. Pixels only.

/**
 * @typedef {{left: number, right: number, top: number, bottom: number}} Box
 * @typedef {object} Candidate
 * @property {number} x
 * @property {number} y
 * @property {number} priority how much the point adds to the map
 * @property {number} [first] its place among those that the figure wants labelled first
 * @property {boolean} [isLast] in a crowd, it gets only such room as the others leave beside it
 * @property {boolean} [emphasised]
 * @property {object} [logo]
 * @property {boolean} [isWord] of a text
 * @property {boolean} [tick] it names a tick, an arrow or an outline, and no point
 */

const FEW = 45; // points, which are all tried wherever they lie
const FEW_MAY_COVER = 0.4; // of the map, by their labels
const MAY_COVER = 0.22;
const FIRST_MAY_COVER = 0.27;
const [LEAST_LIMIT, MOST_LIMIT] = [60, 200]; // labels
const PIXELS_A_LABEL = 6000; // a larger map gets more
// Words are short, and one without its label says nothing.
const WORDS = { timesTheLimit: 1.7, mayCover: 0.27 };
// So many labels of points within so many pixels, and no more.
const AT_ONE_SPOT = [
  { radius: 12, most: 4 },
  { radius: 40, most: 9 },
];
const [LEAST_OF_A_QUESTION, SHORT_ANSWER] = [18, 30]; // letters
const NEARBY = { radius: 70, mayCover: 0.6, firstMayCover: 1 };
const CELL = 22;
const MOST_AROUND = 3; // points in the nine cells about an isolated one, itself included

/** @param {Box} area */
const roomIn = ({ left, right, top, bottom }) => (right - left) * (bottom - top);

/**
 * Whether the point must be labelled even in a crowd.
 * @param {Candidate} point
 */
export const isEssential = ({ first, emphasised, logo }) =>
  Boolean(emphasised || logo) || first !== undefined;

/**
 * Ticks, the emphasised points and logos, those wanted first, and then the rest by priority.
 * @template {Candidate} C
 * @param {C[]} points
 */
export function ranked(points) {
  /** @param {C} point */
  const tier = ({ tick, emphasised, logo, first }) => {
    if (tick) return -2;
    return emphasised || logo ? -1 : (first ?? Number.MAX_SAFE_INTEGER);
  };
  return [...points].sort((a, b) => tier(a) - tier(b) || b.priority - a.priority);
}

/**
 * Whether the labels are so few and so small that a place is sought for every one.
 * @template {Candidate} C
 * @param {C[]} points
 * @param {Box} area
 * @param {(point: C) => number} sizeOf a label's area
 */
export function areFew(points, area, sizeOf) {
  if (points.filter(({ tick }) => !tick).length > FEW) return false;
  return points.reduce((sum, point) => sum + sizeOf(point), 0) <= FEW_MAY_COVER * roomIn(area);
}

/**
 * The leading points, passing over any whose neighbours have taken the room around it.
 * @template {Candidate} C
 * @param {C[]} points in the order of `ranked`
 * @param {Box} area
 * @param {(point: C) => number} sizeOf
 */
export function spreadOver(points, area, sizeOf) {
  const room = roomIn(area);
  const hasWords = points.some(({ isWord }) => isWord);
  const usual = Math.max(LEAST_LIMIT, room / PIXELS_A_LABEL);
  const limit = Math.min(hasWords ? WORDS.timesTheLimit * usual : usual, MOST_LIMIT);
  const mayCover = hasWords ? WORDS.mayCover : MAY_COVER;
  /** @type {C[]} */
  const chosen = [];
  /** @type {(point: C, radius: number) => C[]} */
  const around = ({ x, y }, radius) =>
    chosen.filter((one) => !one.tick && (one.x - x) ** 2 + (one.y - y) ** 2 <= radius ** 2);
  /** @type {(point: C, share: number) => boolean} */
  const fits = (point, share) =>
    around(point, NEARBY.radius).reduce((sum, one) => sum + sizeOf(one), sizeOf(point)) <=
    share * Math.PI * NEARBY.radius ** 2;
  /** @param {C} point */
  const hasRoom = (point) => {
    if (point.tick || point.emphasised || point.logo) return true;
    if (isEssential(point)) return fits(point, NEARBY.firstMayCover);
    if (point.isLast) return false;
    const isFull = AT_ONE_SPOT.some(({ radius, most }) => around(point, radius).length >= most);
    return !isFull && fits(point, NEARBY.mayCover);
  };
  let covered = 0;
  for (const point of points) {
    const isFirst = point.tick || isEssential(point);
    if (chosen.length >= (isFirst ? MOST_LIMIT : limit)) break;
    if (!hasRoom(point)) continue;
    covered += sizeOf(point);
    if (covered > (isFirst ? FIRST_MAY_COVER : mayCover) * room) break;
    chosen.push(point);
  }
  return chosen;
}

/**
 * Gives a test of whether a place has hardly any of these points near it.
 * @param {Box} area
 * @param {(count: (x: number, y: number) => void) => void} eachPoint calls `count` for every point
 * @returns {(x: number, y: number) => boolean}
 */
export function isolationIn({ left, right, top, bottom }, eachPoint) {
  const [columns, rows] = [right - left, bottom - top].map((side) => Math.ceil(side / CELL) + 3);
  const counts = new Uint32Array(columns * rows);
  /** @type {(x: number, y: number) => number} */
  const cellOf = (x, y) =>
    Math.floor((x - left) / CELL + 1) + columns * Math.floor((y - top) / CELL + 1);
  eachPoint((x, y) => counts[cellOf(x, y)]++);
  const steps = [-columns, 0, columns].flatMap((step) => [step - 1, step, step + 1]);
  return (x, y) => {
    const cell = cellOf(x, y);
    if (counts[cell] > MOST_AROUND) return false;
    return steps.reduce((sum, step) => sum + counts[cell + step], 0) <= MOST_AROUND;
  };
}

/**
 * Cuts a label to `longest` letters, between words if it can. Long labels often differ only at
 * the end, so the last word stays.
 * @param {string} text
 * @param {number} longest
 */
export function shortened(text, longest) {
  const letters = [...text];
  if (letters.length <= longest) return text;
  const last = [...(text.match(/\s\S+\s*$/)?.[0] ?? "")];
  const tail = last.length && last.length < longest / 2 ? last : letters.slice(-8);
  const head = letters.slice(0, longest - tail.length).join("");
  const words = head.replace(/[\s,;:]+\S*$/, "");
  const start = words !== head && words.length >= longest / 4 ? words : [...head].slice(0, -1);
  return `${[...start].join("")}…${tail.join("")}`;
}

/** The words that fit in `longest` letters, with "…" for the rest. @type {typeof shortened} */
function startOf(text, longest) {
  const letters = [...text];
  if (letters.length <= longest) return text;
  const words = letters
    .slice(0, longest)
    .join("")
    .replace(/[\s,;:]+\S*$/, "");
  return `${[...words].slice(0, longest - 1).join("")}…`;
}

/** In "question: answer" the question gives way first. @type {typeof shortened} */
function shortenedQuestion(text, longest) {
  const [, question, answer] = text.match(/^(.+): (.+)$/) ?? [];
  if (!answer || [...text].length <= longest) return shortened(text, longest);
  const start = startOf(question, Math.max(LEAST_OF_A_QUESTION, longest - [...answer].length - 2));
  return `${start}: ${startOf(answer, Math.max(SHORT_ANSWER, longest - [...start].length - 2))}`;
}

/**
 * The `cut` labels, with a `fallback` for those that read the same as another.
 * @param {string[]} texts
 * @param {string[]} cut
 * @param {(text: string) => string} fallback
 */
function apart(texts, cut, fallback) {
  /** @type {Map<string, Set<string>>} */
  const sources = new Map();
  for (const [k, text] of cut.entries())
    sources.set(text, (sources.get(text) ?? new Set()).add(texts[k]));
  return cut.map((text, k) => (sources.get(text)?.size === 1 ? text : fallback(texts[k])));
}

/**
 * Cuts every label. Those that would then read the same keep their last word.
 * @param {string[]} texts
 * @param {number} longest
 */
export function shortenedAll(texts, longest) {
  const cut = texts.map((text) => shortenedQuestion(text, longest));
  return apart(texts, cut, (text) => shortened(text, longest));
}

/**
 * Cuts each label, bar those that would then read the same as another.
 * @param {string[]} texts
 * @param {number} longest
 */
export function shortenedApart(texts, longest) {
  const cut = texts.map((text) => shortenedQuestion(text, longest));
  return apart(texts, cut, (text) => text);
}
