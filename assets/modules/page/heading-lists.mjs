// The setting `headings`, which lists the questions under each heading.

/**
 * The questions leave their headings, and join the one of this name if there is a name.
 * @param {Map<string, string[]>} headings
 * @param {string[]} questions
 * @param {string} name
 */
export function putUnder(headings, questions, name) {
  const moving = new Set(questions);
  const lists = new Map([...headings].map(([x, list]) => [x, list.filter((q) => !moving.has(q))]));
  if (name) lists.set(name, [...(lists.get(name) ?? []), ...moving]);
  return Object.fromEntries([...lists].filter(([, list]) => list.length));
}
