// Which uploads and raw files a request needs the server to have. A raw file is named "file:KEY".

/**
 * @typedef {{file: string, name: string}} NamedFile
 * @typedef {object} PageRequest
 * @property {{table?: string} | null} [study]
 * @property {NamedFile[]} [files] Just sent.
 * @property {NamedFile[]} [parts]
 * @property {NamedFile[] | null} [annotations]
 */

/** @param {CopyRecord | undefined} record */
export const filesOf = (record) => Object.keys(record?.sizes ?? {}).map((key) => `file:${key}`);

/**
 * @param {PageRequest | null | undefined} request
 * @param {(reference: string) => CopyRecord | undefined} recordOf
 * @returns {string[]}
 */
export function needsOf(request, recordOf) {
  const { study, files, parts, annotations } = request ?? {};
  const named = [files, parts, annotations].flatMap((list) => list ?? []);
  const needs = named.map(({ file }) => `file:${file}`);
  if (study?.table?.startsWith("upload:")) {
    // New files may join those of the study, as waves or as annotations.
    if (needs.length) needs.push(...filesOf(recordOf(study.table)));
    needs.unshift(study.table);
  }
  return [...new Set(needs)];
}

/**
 * Whether the user asked for something of the table on show, other than to see it.
 * @param {string} channel
 * @param {{second?: boolean, link?: string}} request One with a `link` deletes that link.
 */
export function isUsersAction(channel, { second, link }) {
  if (channel === "load-request") return !!second;
  return !link && !["request", "path-request", "job-request"].includes(channel);
}
