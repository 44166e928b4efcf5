// An upload has expired and there is no copy: the user gives its files again, and keeps every edit.
import { recordOf } from "./copy-store.mjs";

const ca = window.caExplorer;

/** @typedef {{study: Study, name?: string}} Expired */
/** That for which files were asked. @type {Expired | undefined} */
let askedFor;
let nameOnShow = "";

/** @param {Expired} expired */
const described = ({ study, name }) => ({ ...study, name, record: recordOf(study.table) });

/**
 * What a request to read files says of the study that they may be for. The server decides whether
 * the one on show has expired.
 * @returns {object}
 */
function forLoading() {
  if (askedFor) return { study: null, resume: { ...described(askedFor), is_asked_for: true } };
  const study = ca.study.accepted();
  const isUpload = study?.table.startsWith("upload:");
  return { study, resume: isUpload ? described({ study, name: nameOnShow }) : undefined };
}

/** Whatever files come next are not for the expired study. */
function forget() {
  askedFor = undefined;
}

/** @param {Expired} expired */
function askFor({ study, name }) {
  const isOnShow = study.table === ca.study.accepted()?.table;
  askedFor = { study, name: name ?? (isOnShow ? nameOnShow : "") };
}

document.addEventListener("ca-reply", (event) => {
  const { study, name, before } = /** @type {CustomEvent} */ (event).detail;
  if (!study) return;
  nameOnShow = name;
  if (study.table !== before?.table) forget();
});

ca.actions.chooseAgain = (/** @type {Expired} */ expired) => {
  askFor(expired);
  document.getElementById("file-again")?.click();
};

ca.actions.pasteAgain = (/** @type {Expired} */ expired) => {
  ca.actions.askForCells("again");
  askFor(expired);
};

ca.choosingAgain = { forLoading, forget };
