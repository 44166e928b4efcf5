// Lists of words as users type them, and merges of words as the settings hold them.

const SEPARATORS = /[\n\r\t,;，、；]+/;

/**
 * The entries of a pasted list. As in published stop lists, "#" or "|" starts a comment.
 * @param {string} text
 * @param {boolean} arePhrases Whether a space belongs to an entry.
 */
export function entriesIn(text, arePhrases) {
  const parts = text.replace(/(^|\s)(#\s|\|).*/gm, "\n").split(SEPARATORS);
  const entries = parts
    .flatMap((part) => (arePhrases ? [part.replace(/\s+/g, " ")] : part.split(/\s+/)))
    .map((entry) => entry.trim().replace(/^["“«](.*)["”»]$|^'(.*)'$/, "$1$2"));
  return [...new Set(entries.filter(Boolean))];
}

/**
 * The merges with these words under one name. A word that names a merge brings its members.
 * @param {Record<string, string[]>} merges
 * @param {string[]} words
 * @param {string} name
 */
export function withMerge(merges, words, name) {
  const groups = new Map(Object.entries(merges));
  const members = new Set(groups.get(name));
  for (const word of words) {
    for (const member of groups.get(word) ?? [word]) members.add(member);
    groups.delete(word);
  }
  const others = [...groups]
    .map(([other, own]) => [other, own.filter((word) => !members.has(word))])
    .filter(([, own]) => own.length);
  return Object.fromEntries([...others, [name, [...members]]]);
}
