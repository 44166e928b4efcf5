// The words by which Recent tells a study's versions apart.

const MOST_DIFFERENCES = 3;
const LONGEST_QUOTE = 40;
/** Settings whose own names would say little. @type {Record<string, string>} */
const WORDS = {
  beta: "β",
  flip_x: "direction",
  flip_y: "direction",
  hidden: "hidden points",
  left_out: "what is left out",
  on_right: "direction",
  segment_colours: "segments",
  segments_of: "segments",
};

/** @typedef {import("./versions.mjs").Version} Version */

/** @param {string} text */
function quoted(text) {
  const letters = [...text];
  return `“${letters.slice(0, LONGEST_QUOTE).join("")}${letters.length > LONGEST_QUOTE ? "…" : ""}”`;
}

/** The title that was typed on its map, if any was. @param {Version} version @returns {string} */
export function titleOf({ study: { settings } }) {
  const titles = /** @type {Record<string, string>} */ (settings.titles ?? {});
  return titles.map ?? Object.values(titles)[0] ?? "";
}

/**
 * Its data, its title, and its name unless the study's line has that.
 * @param {Version} version
 * @param {Version} main
 */
export function contentsOf(version, main) {
  const [title, data] = [titleOf(version), version.source ?? version.name];
  const name =
    ![main.name, title, data].includes(version.name) && version.study.settings.study_name;
  return [data !== title && data, title && `“${title}”`, name && `named ${name}`]
    .filter(Boolean)
    .join(" · ");
}

/**
 * Its method and typed words where they are not the main version's, and what else differs.
 * @param {Version} version
 * @param {Version} main
 * @param {string[]} names The settings that differ.
 */
export function differenceOf(version, main, names) {
  const { table, settings } = version.study;
  const [subtitle] = Object.values(settings.subtitles ?? {});
  /** @type {Record<string, unknown>} */
  const values = {
    method: version.method,
    beta: typeof settings.beta === "number" && `β = ${settings.beta}`,
    subtitles: subtitle && `subtitle ${quoted(subtitle)}`,
    footnote: settings.footnote && `footnote ${quoted(String(settings.footnote))}`,
  };
  const isSaid = (/** @type {string} */ name) =>
    values[name] ||
    (name === "titles" && titleOf(version) !== titleOf(main)) ||
    name === "study_name";
  const rest = names.filter((name) => !isSaid(name));
  const words = [...new Set(rest.map((name) => WORDS[name] ?? name.replaceAll("_", " ")))];
  const seemsSame = version.source === main.source && version.size === main.size;
  if (table !== main.study.table && seemsSame) words.unshift("data");
  const more = words.length > MOST_DIFFERENCES ? "…" : "";
  const others = words.length && `differs in ${words.slice(0, MOST_DIFFERENCES).join(", ")}${more}`;
  return [...names.map((name) => values[name]), others].filter(Boolean).join(" · ");
}
