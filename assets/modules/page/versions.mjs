// The saved versions of this browser's studies, and the one rule by which a page adds to them:
//
//   A page's changes go into a draft of its own. Opening anything ends that draft for good.
//
// So no page ever writes a version that another page, or an earlier sitting, has saved. Each version
// has a key of its own in the storage, so tabs that write at once need no lock.
import { canonical, workOf } from "./work.mjs";

const VERSION = "ca-explorer-version:";
const OPENED = "ca-explorer-opened:"; // by study, when it was last on show
const OLD_LIST = "ca-explorer-recent"; // format 2 kept all in one list, which now only shrinks

/**
 * @typedef {{name: string, method?: string, size?: string, source?: string, waves?: number}} Facts
 * @typedef {object} Saved
 * @property {string} id
 * @property {string} family Shared by the versions of one study.
 * @property {Study} study
 * @property {number} time Of its last change.
 * @property {number} [since] When its data were first saved.
 * @property {string[]} tables Its own, and in format 2 its earlier readings and waves.
 * @typedef {Saved & Facts} Version
 * @typedef {Pick<Storage, "length" | "key" | "getItem" | "setItem" | "removeItem">} Store
 */

/** @param {string | null} text */
function parsed(text) {
  try {
    return JSON.parse(text ?? "null");
  } catch {
    return null; // one damaged entry must not hide the rest
  }
}

const isEntry = (/** @type {any} */ entry) =>
  typeof entry?.study?.table === "string" && Array.isArray(entry.tables);

/** @param {any} entry @returns {Version} */
function upgraded(entry) {
  const { table, settings = {} } = entry.study;
  // Format 2 chose its segments by another rule.
  const rule = !entry.format && settings.segments === "auto" ? { segments: "auto-from-3" } : {};
  const study = { table, settings: { ...settings, ...rule } };
  // It gets its full name when it is next opened.
  const name = settings.titles?.map ?? (entry.name === "Pasted cells" ? "Untitled" : entry.name);
  return { ...entry, id: `old ${table}`, family: entry.tables[0], study, name };
}

/**
 * The version that a study opens as: the one last changed, among those with the most waves.
 * @param {Version[]} versions Newest first.
 */
export const mainOf = (versions) =>
  versions.reduce((best, x) => ((x.waves ?? 1) > (best.waves ?? 1) ? x : best));

/**
 * The latest version of the data that came last.
 * @param {Version[]} versions Newest first.
 */
export const withNewestData = (versions) =>
  versions.reduce((best, x) => ((x.since ?? 0) > (best.since ?? 0) ? x : best));

/** Any method throws if the storage is blocked, and those that write throw if it is full. */
export class Versions {
  /**
   * @param {Store} store
   * @param {string[]} looking Settings whose change is no work, such as the open tab.
   * @param {{now(): number, newId(): string}} source
   */
  constructor(store, looking, source) {
    this.store = store;
    this.looking = looking;
    this.source = source;
    /** What this page last opened. @type {Study | null} */
    this.opened = null;
    /** Whether that was an example or a link, which needs no version. */
    this.isAsPublished = false;
    /** Where its changes since then go. @type {Version | null} */
    this.draft = null;
  }

  /** Newest first. @returns {Version[]} */
  all() {
    const keys = Array.from({ length: this.store.length }, (_, k) => this.store.key(k) ?? "");
    const own = keys.filter((key) => key.startsWith(VERSION));
    const versions = own.map((key) => parsed(this.store.getItem(key))).filter(isEntry);
    return [...versions, ...this.oldList().map(upgraded)].sort((a, b) => b.time - a.time);
  }

  /** Each study's versions, with the same work listed once. The study last on show comes first. */
  studies() {
    /** @type {Map<string, Map<string, Version>>} */
    const families = new Map();
    for (const version of this.all()) {
      const byWork = families.get(version.family) ?? new Map();
      const work = this.workOf(version.study);
      families.set(version.family, byWork.set(work, byWork.get(work) ?? version));
    }
    const studies = [...families].map(([family, byWork]) => {
      const versions = [...byWork.values()];
      const opened = Number(this.store.getItem(OPENED + family));
      return { family, versions, used: Math.max(opened, versions[0].time) };
    });
    return studies.sort((a, b) => b.used - a.used);
  }

  /**
   * The page has opened a study. It is saved unless it can be opened again as it is.
   * @param {Study} study
   * @param {Facts} facts
   * @param {object} [how]
   * @param {string} [how.follows] The table of which this one is a new reading, or has more waves.
   * @param {boolean} [how.isChanged] The user changed it before it came on show.
   */
  open(study, facts, { follows, isChanged } = {}) {
    this.draft = null;
    this.opened = study;
    const all = this.all();
    const held = all.find((version) => this.isSame(version.study, study));
    const relative = held ?? all.find(({ tables }) => tables.includes(study.table));
    // A link is listed once, and an example only with changes. Neither may bury those changes.
    const isAsPublished =
      !(follows || isChanged) &&
      (study.table.startsWith("example:") || (study.table.startsWith("link:") && relative));
    this.isAsPublished = !held && !!isAsPublished;
    if (!held && !isAsPublished) {
      this.opened = null; // only the draft will hold it
      this.write(study, facts, this.familyOf(study.table, follows));
    } else if (relative) {
      if (held?.id.startsWith("old ")) this.rewrite(held, facts);
      this.store.setItem(OPENED + relative.family, String(this.source.now()));
    }
  }

  /**
   * The page has changed what it opened, or has only looked at it in another way.
   * @param {Study} study
   * @param {Facts} facts
   */
  change(study, facts) {
    const { draft, opened } = this;
    const isAsOpened = opened && this.isSame(opened, study);
    if (isAsOpened && !draft) return;
    if (isAsOpened && draft && this.canReopen(study)) {
      this.store.removeItem(VERSION + draft.id);
      this.draft = null;
    } else if (!draft || !this.isSame(draft.study, study)) {
      this.write(study, facts, draft?.family ?? this.familyOf(study.table));
    } else if (this.store.getItem(VERSION + draft.id)) {
      // It is only looking, which must not bring back what another tab has deleted.
      this.write(study, facts, draft.family, draft.time);
    }
  }

  /**
   * The uploads that only these versions need.
   * @param {Version[]} going
   */
  uploadsOnlyOf(going) {
    const ids = new Set(this.withTwins(going).map(({ id }) => id));
    const staying = this.all().filter(({ id }) => !ids.has(id));
    const needed = new Set(staying.flatMap(({ tables }) => tables));
    const tables = new Set(this.withTwins(going).flatMap((version) => version.tables));
    return [...tables].filter((table) => table.startsWith("upload:") && !needed.has(table));
  }

  /** @param {Version[]} going */
  remove(going) {
    this.removeExactly(this.withTwins(going));
    const left = new Set(this.all().map(({ family }) => family));
    for (const { family } of going) if (!left.has(family)) this.store.removeItem(OPENED + family);
  }

  /** @param {Version} version @param {string} name */
  rename(version, name) {
    const { table, settings } = version.study;
    const twins = this.withTwins([version]).filter(({ id }) => id !== version.id);
    this.rewrite(version, { name, study: { table, settings: { ...settings, study_name: name } } });
    this.removeExactly(twins);
  }

  /**
   * When a table gets another reference, or with none given, when it is deleted.
   * @param {string} old
   * @param {string} [table]
   */
  replaceTable(old, table) {
    const versions = this.all().filter(({ study }) => study.table === old);
    if (!table) this.remove(versions);
    else
      for (const version of versions)
        this.rewrite(version, { study: { ...version.study, table }, tables: [table] });
  }

  /**
   * The settings in which two versions differ.
   * @param {Version} one
   * @param {Version} other
   */
  differences({ study: { settings: one } }, { study: { settings: other } }) {
    const names = Object.keys({ ...one, ...other }).filter((name) => !this.looking.includes(name));
    return names.filter((name) => canonical(one[name]) !== canonical(other[name]));
  }

  /** @param {Study} one @param {Study} other */
  isSame(one, other) {
    return one.table === other.table && this.workOf(one) === this.workOf(other);
  }

  /** @param {Study} study */
  workOf(study) {
    return workOf(study, this.looking);
  }

  /** @param {Study} study */
  canReopen(study) {
    const others = this.all().filter(({ id }) => id !== this.draft?.id);
    return this.isAsPublished || others.some((x) => this.isSame(x.study, study));
  }

  /** @param {string} table @param {string} [follows] */
  familyOf(table, follows) {
    const all = this.all();
    const holding = (/** @type {string} */ x) => all.find(({ tables }) => tables.includes(x));
    return (holding(table) ?? holding(follows ?? table))?.family ?? table;
  }

  /** @param {Study} study @param {Facts} facts @param {string} family @param {number} [time] */
  write(study, facts, family, time = this.source.now()) {
    const id = this.draft?.id ?? this.source.newId();
    const known = this.draft ? [this.draft] : this.all();
    const earlier = known.find((x) => x.study.table === study.table);
    const since = earlier ? earlier.since : time;
    const tables = [study.table];
    const version = { ...facts, id, family, study, time, since, tables, format: 3 };
    this.store.setItem(VERSION + id, JSON.stringify(version));
    this.draft = version;
  }

  /** Under a new key, as the old one may be another tab's draft. @param {Version} version */
  rewrite(version, /** @type {Partial<Version>} */ change) {
    const id = this.source.newId();
    this.store.setItem(VERSION + id, JSON.stringify({ ...version, ...change, id, format: 3 }));
    this.removeExactly([version]);
  }

  /** With those that hold the same work, which the list does not show. @param {Version[]} some */
  withTwins(some) {
    const works = new Set(some.map(({ study }) => this.workOf(study)));
    return this.all().filter(({ study }) => works.has(this.workOf(study)));
  }

  /** @param {Version[]} going */
  removeExactly(going) {
    for (const { id } of going) this.store.removeItem(VERSION + id);
    const old = this.oldList();
    const left = old.filter((entry) => !going.some(({ id }) => id === upgraded(entry).id));
    if (!left.length) this.store.removeItem(OLD_LIST);
    else if (left.length < old.length) this.store.setItem(OLD_LIST, JSON.stringify(left));
  }

  /** @returns {object[]} */
  oldList() {
    const list = parsed(this.store.getItem(OLD_LIST));
    return Array.isArray(list) ? list.filter(isEntry) : [];
  }
}
