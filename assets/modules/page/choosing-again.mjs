// An upload has expired and there is no copy: the user gives its files again, and keeps every edit.
import { recordOf } from "./copy-store.mjs";
import { versions } from "./saving.mjs";

const ca = window.caExplorer;

/** @typedef {{study: Study}} Expired */
/** @typedef {{file: string}[]} Files */
/** The study for which files were last asked. @type {Expired | undefined} */
let askedFor;
/** By key, as a file may first go through the preview. @type {Map<string, Expired>} */
const givenFor = new Map();

/** @param {string} table */
function savedName(table) {
  try {
    const saved = versions().all();
    return saved.filter(({ study }) => study.table === table).at(-1)?.name;
  } catch {
    return undefined; // storage is blocked
  }
}

/** @param {Expired} expired */
function described({ study }) {
  return { ...study, name: savedName(study.table), record: recordOf(study.table) };
}

/** @param {Files} files */
function given(files) {
  if (askedFor) for (const { file } of files) givenFor.set(file, askedFor);
}

/**
 * The study that files are for. The server decides whether the one on show has expired.
 * @param {{files?: Files, parts?: Files}} request
 */
function studyFor({ files, parts }) {
  const expired = [...(files ?? []), ...(parts ?? [])]
    .map((x) => givenFor.get(x.file))
    .find(Boolean);
  if (expired) return { study: null, resume: { ...described(expired), is_asked_for: true } };
  const study = ca.study.accepted();
  return { study, resume: study?.table.startsWith("upload:") ? described({ study }) : undefined };
}

ca.actions.chooseAgain = (/** @type {Expired} */ expired) => {
  askedFor = expired;
  document.getElementById("file-again")?.click();
};

ca.actions.pasteAgain = (/** @type {Expired} */ expired) => {
  askedFor = expired;
  ca.actions.askForCells("again");
};

ca.choosingAgain = { given, studyFor, done: () => givenFor.clear() };
