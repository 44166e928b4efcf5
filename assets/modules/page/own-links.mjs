// This browser's links, with the tokens that delete them. The server keeps no such list.
const TOKENS = "ca-explorer-links";
const DETAILS = "ca-explorer-link-details";
// Tokens are kept here before they are sent, so that a lost reply loses no link.
const REQUESTS = "ca-explorer-link-requests";
const LONGEST_REQUEST_MS = 3_600_000;

/**
 * What a link is asked to hold. A survey's texts come with its cases.
 * @typedef {{study: Study, cases: boolean, texts?: boolean, numbered: boolean}} Wish
 */
/** @typedef {Partial<Wish> & {name?: string, time?: number, differs?: string}} Details */
/** @typedef {Pick<Storage, "getItem" | "setItem">} Shelf */

/** @param {Details} wish */
const keyOf = ({ study, cases, texts, numbered }) =>
  JSON.stringify([study?.table, study?.settings, texts ? "texts" : !!cases, !!numbered]);

function newToken() {
  const bytes = crypto.getRandomValues(new Uint8Array(18));
  return [...bytes].map((byte) => byte.toString(16).padStart(2, "0")).join("");
}

export class OwnLinks {
  /** @type {Record<string, Record<string, any>>} What the storage would not take. */
  #unsaved = {};
  #storage;

  /** @param {() => Shelf} storage It throws where storage is blocked. */
  constructor(storage) {
    this.#storage = storage;
  }

  /** @param {string} name @returns {Record<string, any>} */
  #read(name) {
    try {
      return { ...JSON.parse(this.#storage().getItem(name) ?? "{}"), ...this.#unsaved[name] };
    } catch {
      return { ...this.#unsaved[name] };
    }
  }

  /** @param {string} name @param {string} key @param {unknown} value None removes the entry. */
  #write(name, key, value) {
    const entries = { ...this.#read(name), [key]: value };
    if (value === undefined) delete entries[key];
    try {
      this.#storage().setItem(name, JSON.stringify(entries));
      delete this.#unsaved[name];
    } catch {
      this.#unsaved[name] = entries;
    }
  }

  /** @param {string} link @returns {string | undefined} */
  tokenOf(link) {
    return this.#read(TOKENS)[link];
  }

  /**
   * Newest first. Links that an earlier release made have no details.
   * @returns {(Details & {link: string, token: string})[]}
   */
  all() {
    const details = this.#read(DETAILS);
    const links = Object.entries(this.#read(TOKENS)).reverse();
    return links.map(([link, token]) => ({ link, token, ...details[link] }));
  }

  /**
   * The link that this study has, with or without its cases or texts. One of an earlier release,
   * which has no `numbered`, holds more than a new one would.
   * @param {Study} study
   * @param {boolean} cases
   */
  madeOf(study, cases, texts = false) {
    const key = keyOf({ study, cases, texts });
    return this.all().find((x) => "numbered" in x && keyOf({ ...x, numbered: false }) === key)
      ?.link;
  }

  /** The same token for the same wish, until its link is known. @param {Wish} wish */
  tokenFor(wish, now = Date.now()) {
    const asked = Object.entries(this.#read(REQUESTS)).find(([, x]) => keyOf(x) === keyOf(wish));
    const token = asked?.[0] ?? newToken();
    this.#write(REQUESTS, token, { ...wish, time: now });
    return token;
  }

  /** The tokens of the requests that may have made a link. */
  unanswered() {
    return Object.keys(this.#read(REQUESTS));
  }

  /** @param {string} token @param {string} link @param {Details} details */
  made(token, link, details) {
    const known = { ...this.#read(DETAILS)[link], ...this.#read(REQUESTS)[token] };
    this.#write(TOKENS, link, token);
    this.#write(DETAILS, link, { ...known, ...details });
    this.#write(REQUESTS, token, undefined);
  }

  /** A token has no link. A recent one stays, as its request may be on its way. @param {string} token */
  notMade(token, now = Date.now()) {
    const isOld = now - this.#read(REQUESTS)[token]?.time > LONGEST_REQUEST_MS;
    if (isOld) this.#write(REQUESTS, token, undefined);
  }

  /** Drops the studies of a deleted table. Their tokens stay. @param {string} table */
  forgetTable(table) {
    for (const name of [REQUESTS, DETAILS])
      for (const [key, { study, differs: _, ...rest }] of Object.entries(this.#read(name)))
        if (study?.table === table) this.#write(name, key, rest);
  }

  /** @param {string} link */
  forget(link) {
    this.#write(TOKENS, link, undefined);
    this.#write(DETAILS, link, undefined);
  }
}

/** What follows # in a delete link. @param {string} link @param {string} token */
export const deleteFragment = (link, token) => `${link}.${token}`;

/** @param {string} hash */
export function readDeleteFragment(hash) {
  const [, link, token] = hash.match(/^#([\w-]+)\.([\w-]+)$/) ?? [];
  return link ? { link, token } : null;
}
