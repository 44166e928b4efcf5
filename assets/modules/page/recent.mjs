// The Recent dialog: this browser's studies and links, to reopen, rename or delete.
import { button, byId, element, listen } from "./elements.mjs";
import { saveAgain, sayNotSaved, versions } from "./saving.mjs";
import { contentsOf, differenceOf, titleOf } from "./version-words.mjs";
import { mainOf, withNewestData } from "./versions.mjs";

const ca = window.caExplorer;
const HOUR_MS = 3_600_000;
const STUDIES_A_PAGE = 30;
const FEWEST_TO_SEARCH = 7;

/** @typedef {import("./versions.mjs").Version} Version */
/** @typedef {{family: string, versions: Version[], used: number}} Listed */

let mostListed = STUDIES_A_PAGE;
/** The studies whose versions are on show. @type {Set<string>} */
const unfolded = new Set();

const searchBox = () => /** @type {HTMLInputElement} */ (byId("recent-search"));
/** @param {number} count @param {string} noun */
const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
/** @param {number} [time] @param {"short" | "medium"} [timeStyle] */
const when = (time, timeStyle = "short") =>
  time && new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle });

/** @param {string} text @param {string} ariaLabel @param {Action | (() => void)} does */
const labelledButton = (text, ariaLabel, does, className = "") =>
  Object.assign(button(text, does, className), { ariaLabel });

/** @param {string} name @param {unknown[]} facts @param {(Node | string)[]} buttons */
function line(name, facts, ...buttons) {
  const said = facts.filter(Boolean).join(" · ");
  const hint = element("span", { className: "hint", title: said }, said);
  const text = element("div", {}, element("strong", { title: name }, name), hint);
  return element("div", { className: "line" }, text, ...buttons);
}

/**
 * Nothing brings a deleted thing back, so this only asks. Keep then takes its place.
 * @param {string} name
 * @param {string} warning What will go.
 * @param {() => void} remove
 */
function deleteButton(name, warning, remove) {
  const asks = labelledButton("Delete", `Delete ${name}`, ask, "quiet");
  function ask() {
    const row = /** @type {HTMLElement} */ (asks.parentElement);
    const confirm = labelledButton("Delete for good", `Delete ${name} for good`, remove, "danger");
    const keep = labelledButton("Keep", `Keep ${name}`, restore, "keep");
    const about = /** @type {HTMLElement} */ (row.firstChild?.cloneNode(true));
    about.append(element("span", { className: "hint warning" }, warning));
    const question = element("div", { className: "line asking" }, about, confirm, keep);
    function restore() {
      question.replaceWith(row);
      asks.focus();
    }
    row.replaceWith(question);
    keep.focus();
  }
  return asks;
}

/** @param {Version} version */
function renameButton(version) {
  const opens = labelledButton("Rename", `Rename ${version.name}`, ask, "quiet");
  function ask() {
    const box = element("input", { type: "text", value: version.name, maxLength: 200 });
    box.setAttribute("aria-label", "The study's name");
    const save = () => rename(version, box.value.trim());
    box.onkeydown = (event) => {
      if (event.key === "Enter") save();
      if (event.key === "Escape") redraw();
      if (event.key === "Enter" || event.key === "Escape") event.preventDefault();
    };
    const parts = [
      element("div", { className: "field" }, box),
      labelledButton("Save", "Save the name", save, "primary"),
      labelledButton("Cancel", "Cancel", redraw, "quiet"),
    ];
    opens.parentElement?.replaceWith(element("div", { className: "line" }, ...parts));
    box.focus();
    box.select();
  }
  return opens;
}

/** @param {Version} version */
const isOnShow = ({ study }) =>
  !!ca.study.accepted() && versions().isSame(study, ca.study.accepted());

/** @param {Version} version @param {string} name */
function rename(version, name) {
  try {
    if (name === version.name) return;
    const wasOnShow = isOnShow(version);
    if (name) versions().rename(version, name);
    if (!wasOnShow) return;
    const { table, settings } = ca.study.accepted();
    ca.study.open({ table, settings: { ...settings, study_name: name } });
  } catch (error) {
    sayNotSaved(error);
  } finally {
    redraw();
  }
}

/** @param {Version[]} going */
async function remove(going) {
  const uploads = versions().uploadsOnlyOf(going);
  // The server's refusal is said behind this dialog.
  if (!(await ca.deleteUploads(uploads))) return ca.act({ close: "recent-dialog" });
  const shown = ca.study.accepted();
  let wasOnShow = going.some(isOnShow);
  versions().remove(going);
  for (const upload of uploads) versions().replaceTable(upload); // another tab may have saved one
  const needed = versions()
    .all()
    .flatMap(({ tables }) => tables);
  const unneeded = going.map(({ study }) => study.table).filter((x) => !needed.includes(x));
  const gone = new Set([...uploads, ...unneeded]);
  for (const table of gone) {
    ca.history.replaceTable(table);
    ca.links.forgetTable(table);
  }
  wasOnShow ||= gone.has(shown?.table) && !shown.table.startsWith("example:");
  if (wasOnShow) {
    const left = savedStudies().find(({ family }) => family === going[0].family);
    ca.study.open(left ? mainOf(left.versions).study : null, { keepAlert: true });
  } else if (gone.has(shown?.table)) {
    ca.study.open(shown, { keepAlert: true }); // an unchanged example stays, and needs a step again
  } else saveAgain();
  redraw();
}

/** @param {Version} version @param {number} used */
function stateOf(version, used) {
  const { study } = version;
  if (ca.links.isDeleted(study.table)) return "its link was deleted, so it no longer opens";
  if (study.table.startsWith("link:"))
    return `${isOnShow(version) ? "on show · " : ""}lasts only as long as its link`;
  if (isOnShow(version)) return "on show";
  const lifetime = Number(byId("recent-studies").dataset.hours) * HOUR_MS;
  const isOld = study.table.startsWith("upload:") && Date.now() - used > lifetime;
  if (!isOld || ca.copies.has(study.table)) return "";
  return ca.links.standingFor(study) ? "opens from its link" : "expired: needs its file again";
}

/** @param {Version} version @param {string} label */
const openButton = ({ study }, label) =>
  ca.links.isDeleted(study.table)
    ? ""
    : labelledButton("Open", `Open ${label}`, { study, close: "recent-dialog" });

/** @param {Version[]} going */
function warningFor(going) {
  const what = going.length > 1 ? `All ${going.length} versions go` : "It goes";
  const hasUpload = going.some(({ study }) => study.table.startsWith("upload:"));
  const warning = `${what}${hasUpload ? ", and so do the uploaded data" : ""}. There is no undo.`;
  const links = ca.links.countOf(going.flatMap(({ tables }) => tables));
  if (!links) return warning;
  const stay =
    links > 1 ? `${links} links stay until you delete them` : "link stays until you delete it";
  return `${warning} Its ${stay} below.`;
}

/** @param {Listed} listed @param {boolean} isFound Whether a search found it by another version. */
function studyItem({ family, versions: all, used }, isFound) {
  const main = mainOf(all);
  const waves = (main.waves ?? 1) > 1 && !main.name.includes(main.source ?? "") && main.source;
  const head = line(
    main.name,
    [when(main.time), stateOf(main, used), waves, main.size, main.method],
    openButton(main, main.name),
    renameButton(main),
    deleteButton(main.name, warningFor(all), () => remove(all)),
  );
  if (all.length === 1) return element("li", {}, head);

  // What its Open passes over is said in sight.
  const newest = withNewestData(all);
  const passedOver = new Map([
    [newest, "has newer data"],
    [all[0], "was changed last"],
  ]);
  passedOver.delete(main);
  if (newest.study.table === main.study.table) passedOver.delete(newest);

  /** @param {Version} version */
  function versionLine(version) {
    const [contents, time] = [contentsOf(version, main), when(version.time, "medium")];
    const label = `${contents}, of ${time}`;
    const differs = differenceOf(version, main, versions().differences(version, main));
    const standing = version === main ? "the study opens as this" : passedOver.get(version);
    return line(
      contents,
      [time, stateOf(version, used), standing, version.size, differs],
      openButton(version, label),
      deleteButton(label, "Only this version goes. There is no undo.", () => remove([version])),
    );
  }
  const fold = element("details", { open: isFound || unfolded.has(family) });
  fold.ontoggle = () => unfolded[fold.open ? "add" : "delete"](family);
  const signs = [...passedOver].map(([x, sign]) => `${x.source ?? "another"} ${sign}`);
  const summary = element("summary", {}, [counted(all.length, "version"), ...signs].join(" · "));
  fold.append(summary, ...all.map(versionLine));
  return element("li", {}, head, fold);
}

/** @param {string} link @param {string} name @param {number} [time] */
function deletedLinkItem(link, name, time) {
  function forget() {
    ca.links.forget(link);
    redraw();
  }
  const clears = labelledButton(
    "Take off the list",
    `Take the link to ${name} off the list`,
    forget,
    "quiet",
  );
  return element(
    "li",
    {},
    line(name, ["Deleted: it opens for no one", when(time, "medium")], clears),
  );
}

/** @param {OwnLink} link @param {Listed[]} studies */
function linkItem({ link, address, name = "A link", time, cases, numbered, isDeleted }, studies) {
  if (isDeleted) return deletedLinkItem(link, name, time);
  const table = `link:${link}`;
  const label = `the link to ${name}`;
  const saved = studies.flatMap((x) => x.versions).filter(({ study }) => study.table === table);
  const isKept = !saved.length || ca.study.accepted()?.table === table;
  const also = isKept ? "" : `, and ${counted(saved.length, "version")} opened from it will go`;
  const row = line(
    name,
    [when(time, "medium"), cases && "holds every case", numbered && "numbers for labels"],
    labelledButton("Open", `Open ${label}`, { study: { table }, close: "recent-dialog" }),
    labelledButton(
      "Copy delete link",
      `Copy the delete link of ${name}`,
      { copyDeleteLink: link },
      "quiet",
    ),
    deleteButton(label, `It will open for no one${also}.`, () => ca.act({ unshare: link })),
  );
  row.firstChild?.appendChild(element("a", { href: address, className: "hint" }, address));
  return element("li", {}, row);
}

/** @returns {Listed[]} */
function savedStudies() {
  try {
    return versions().studies();
  } catch (error) {
    sayNotSaved(error);
    return [];
  }
}

function listMore() {
  mostListed += STUDIES_A_PAGE;
  redraw();
}

/** @param {string} [typed] */
function redraw(typed = searchBox().value) {
  const dialog = /** @type {HTMLDialogElement} */ (byId("recent-dialog"));
  if (!dialog.open) return;
  const studies = savedStudies();
  const { folded } = ca.maps;
  const words = folded(typed).split(/\s+/).filter(Boolean);
  const matches = (/** @type {{name?: string, method?: string, time?: number}} */ x) =>
    words.every((word) => folded(`${x.name} ${x.method ?? ""} ${when(x.time)}`).includes(word));
  const holds = (/** @type {Version} */ x) =>
    matches({ ...x, name: `${x.name} ${x.source ?? ""} ${titleOf(x)}` });
  const found = studies.filter((study) => study.versions.some(holds));
  const items = found.slice(0, mostListed).map((x) => studyItem(x, !holds(mainOf(x.versions))));
  if (found.length > mostListed) {
    const text = `Show more (${found.length - mostListed} left)`;
    items.push(element("li", {}, labelledButton(text, text, listMore, "link")));
  }
  const hadFocus = dialog.contains(document.activeElement);
  dialog.dataset.search = studies.length < FEWEST_TO_SEARCH ? "needless" : "";
  if (words.length) dialog.dataset.search = "typed";
  byId("recent-studies").replaceChildren(...items);
  const links = ca.links.all().filter(matches);
  byId("recent-links").replaceChildren(...links.map((link) => linkItem(link, studies)));
  if (hadFocus && !dialog.contains(document.activeElement)) dialog.querySelector("button")?.focus();
}

/** Not from under a user who is typing a name or being asked. */
function refresh() {
  if (!document.querySelector(".recent :is(input, .asking)")) redraw();
}

listen("ca-reply", refresh);
window.addEventListener("storage", refresh);
document.addEventListener("input", ({ target }) => target === searchBox() && redraw());

ca.actions.recent = () => {
  mostListed = STUDIES_A_PAGE;
  unfolded.clear();
  byId("recent-copied").textContent = "";
  window.dash_clientside.set_props("recent-search", { value: "" });
  ca.actions.dialog("recent-dialog");
  const tables = savedStudies().flatMap((x) => x.versions.map(({ study }) => study.table));
  ca.links.findDeleted(tables).then((isNews) => isNews && refresh());
  redraw("");
  searchBox().focus();
};

ca.recent = {
  redraw,
  replaceTable(old, table) {
    try {
      versions().replaceTable(old, table);
    } catch (error) {
      sayNotSaved(error);
    }
    redraw();
  },
};
