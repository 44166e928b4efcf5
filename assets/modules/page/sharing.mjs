// The Share button. The address bar holds a link only while the page shows the study it was made of.
import { copied } from "./clipboard.mjs";
import { byId } from "./elements.mjs";
import { askAboutLink } from "./link-contents.mjs";
import { deleteFragment, OwnLinks } from "./own-links.mjs";
import { askToUnshare, keepLink, shareDialog, showLink, showReview } from "./share-dialog.mjs";

/** @typedef {import("./own-links.mjs").Wish} Wish */
/** @typedef {import("./share-dialog.mjs").Remedy} Remedy */

const ca = window.caExplorer;
const own = new OwnLinks(() => localStorage);

/** @type {Map<string, Study>} By link, the study that this page showed for it. */
const shown = new Map();
/** @type {string | null} */
let inDialog = null;
/** @type {Wish | null} What was last asked for, and is under review or being made. */
let wish = null;
let isAsking = false;
let awaitsChange = false; // Share was pressed while a change was on its way
let awaitsRemedy = false;
/** @type {Remedy[]} */
let onOffer = [];
/** @type {Remedy | undefined} The remedy that made the study under review. */
let mended;
/** @type {Set<string>} Links that the server no longer has. */
let deletedElsewhere = new Set();

/** @param {string} link */
const address = (link) => `${location.origin}${ca.root()}s/${link}`;

/** @param {string} link */
function deleteAddress(link) {
  const token = own.tokenOf(link);
  return token && `${location.origin}${ca.root()}delete-link#${deleteFragment(link, token)}`;
}

/** @param {string | null} link */
function setAddress(link) {
  history.replaceState(history.state, "", link ? address(link) : ca.root());
}

/** @param {Study | undefined} study */
function isOnShow(study) {
  const { table, settings } = ca.study.accepted() ?? {};
  return ca.study.same([study?.table, study?.settings], [table, settings]);
}

/** @param {string} link @param {Study | undefined} study */
function isMadeOf(link, study) {
  if (!study) return false;
  const links = [own.madeOf(study, false), own.madeOf(study, true), own.madeOf(study, true, true)];
  return links.includes(link);
}

/** This browser's live links that were made of these tables, or are one. @param {string[]} tables */
function countOf(tables) {
  const live = own.all().filter(({ link }) => !deletedElsewhere.has(link));
  return live.filter((x) => tables.some((t) => t === x.study?.table || t === `link:${x.link}`))
    .length;
}

/** @param {string} link @param {Study} study @param {any} about */
function present(link, study, about) {
  inDialog = link;
  shown.set(link, study);
  if (isOnShow(study)) setAddress(link);
  const isBehind = !isOnShow(study);
  const differs = own.all().find((x) => x.link === link)?.differs;
  showLink(
    { address: address(link), deleteAddress: deleteAddress(link), isBehind, differs },
    about,
  );
  ca.actions.copy("link");
}

// One at a time, as Dash would drop the earlier reply.
/** @param {object} data */
function request(data) {
  if (isAsking) return;
  isAsking = true;
  ca.send("share-request", data);
}

/** @param {Wish} wished @param {{seen?: string, review?: boolean, collect?: boolean}} more */
function ask(wished, more = {}) {
  if (isAsking) return;
  wish = wished;
  request({ ...wish, ...more, token: own.tokenFor(wish) });
}

/**
 * What is on show at the click, and never a change or a table that is still on its way.
 * @param {unknown} what
 */
async function share(what) {
  const [study, cases, texts] = [ca.study.accepted(), what === "cases", what === "texts"];
  if (!study || isAsking) return;
  mended = undefined;
  awaitsChange = document.body.dataset.busy === "true";
  const inAddress = ca.linkInAddress();
  const isThatLink = !cases && !texts && inAddress && isOnShow(shown.get(inAddress));
  const link = isThatLink ? inAddress : own.madeOf(study, cases, texts);
  if (link) {
    isAsking = true;
    const about = await askAboutLink(ca.root(), "about", { link });
    isAsking = false;
    if (about.error) return ca.alert(about.error);
    if (!about.gone) return present(link, study, about);
    own.forget(link); // deleted elsewhere; its address must not come back to life
  }
  ask({ study, cases, texts, numbered: false });
}

/**
 * A job prepares what is slow to share. Only the request that collects it can make the link.
 * @param {{request: {seen?: string, review?: boolean}}} [pending] With none, any such job is ended.
 */
function awaitDraft(pending) {
  const [wished, { seen, review }] = [wish, pending?.request ?? {}];
  ca.jobs.need("share", undefined); // an earlier job would be collected for an earlier request
  ca.jobs.need("share", pending, {
    done: () => wished && ask(wished, { seen, review, collect: true }),
    ended: (/** @type {string | undefined} */ error) => error && ca.alert(error),
  });
}

/** @param {any} review */
function reviewed(review) {
  inDialog = null;
  onOffer = review.remedies;
  /** @type {[string, Action][]} */
  const waysOut = onOffer.map(({ label }, k) => [label, { shareAfter: k }]);
  if (review.numbering) waysOut.unshift(["Replace the labels with numbers", { shareNumbered: 1 }]);
  const earlier = countOf(wish ? [wish.study.table] : []);
  showReview({ ...review, mended, earlier }, waysOut, { shareSeen: review.review });
}

/** @param {any} reply */
function made(reply) {
  const { token, link, study, cases, texts, name, differs } = reply;
  own.made(token, link, { study, cases, texts, name, differs });
  ca.recent.redraw();
  present(link, study, reply);
}

/** @param {{deleted: string, study?: Study, notice: string}} reply */
function deleted({ deleted: link, study, notice }) {
  own.forget(link);
  own.forgetTable(`link:${link}`);
  shown.delete(link);
  if (link === inDialog) shareDialog().close();
  if (link === ca.linkInAddress()) setAddress(null);
  ca.recent.replaceTable(`link:${link}`, study?.table);
  ca.history.replaceTable(`link:${link}`, study?.table);
  if (study) ca.study.open(study, { notice });
  else ca.alert(notice, [], "notice");
}

// Finds the links whose replies never came.
async function recover() {
  for (const token of own.unanswered()) {
    const { link, gone } = await askAboutLink(ca.root(), "about", { token });
    if (gone) own.notMade(token);
    if (!link) continue;
    own.made(token, link, {});
    ca.recent.redraw();
  }
}

/**
 * Finds the links that were deleted elsewhere, and says whether that is news.
 * @param {string[]} tables Those that are links are asked about, besides this browser's own.
 */
async function findDeleted(tables) {
  const opened = tables.flatMap((table) => table.match(/^link:(.+)/)?.[1] ?? []);
  const links = [...new Set([...own.all().map((x) => x.link), ...opened])];
  if (!links.length) return false;
  const { gone } = await askAboutLink(ca.root(), "gone", { links });
  if (!gone || ca.study.same(gone, [...deletedElsewhere])) return false;
  deletedElsewhere = new Set(gone);
  if (deletedElsewhere.has(ca.linkInAddress() ?? "")) setAddress(null);
  if (deletedElsewhere.has(inDialog ?? "")) shareDialog().close();
  return true;
}

document.addEventListener("ca-reply", ({ detail: reply }) => {
  const link = ca.linkInAddress();
  if (reply.cause === "start") recover();
  if (link && reply.cause === "start") {
    const isItsStudy = reply.study?.table === `link:${link}` || isMadeOf(link, reply.study);
    if (isItsStudy) shown.set(link, reply.study);
  }
  if (link && reply.study && !isOnShow(shown.get(link))) setAddress(null);
  if (awaitsRemedy && shareDialog().open) {
    awaitsRemedy = !!reply.waiting;
    if (!awaitsRemedy && wish) ask({ ...wish, study: ca.study.accepted() }, { review: true });
    return;
  }
  if (!isOnShow(inDialog ? shown.get(inDialog) : wish?.study)) {
    if (awaitsChange && inDialog) byId("link-behind").hidden = false;
    else shareDialog().close();
  }
  awaitsChange = awaitsRemedy = false;
});

document.addEventListener("ca-lost", ({ detail: channel }) => {
  if (channel !== "share-request") return;
  isAsking = false;
  recover();
});

Object.assign(ca.actions, {
  share,
  shareSeen: (/** @type {string} */ seen) => wish && !awaitsRemedy && ask(wish, { seen }),
  shareNumbered: () => wish && ask({ ...wish, numbered: true }, { review: true }),
  shareAfter(/** @type {number} */ place) {
    if (awaitsRemedy || !isOnShow(wish?.study)) return;
    awaitsRemedy = true;
    mended = onOffer[place];
    ca.study.change(mended.change);
  },
  askToUnshare,
  keepLink,
  unshare(/** @type {unknown} */ which) {
    const link = typeof which === "string" ? which : inDialog;
    if (link) request({ study: ca.study.accepted(), link, token: own.tokenOf(link) });
  },
  async copyDeleteLink(/** @type {unknown} */ which) {
    const link = typeof which === "string" ? which : inDialog;
    const status = byId(link === which ? "recent-copied" : "delete-copied");
    const isCopied = await copied((link && deleteAddress(link)) ?? "", status);
    status.textContent = isCopied ? "Copied. Keep it to yourself." : "Select it above to copy it.";
  },
});

ca.sharing = {
  replied(reply) {
    if (!reply) return;
    isAsking = false;
    if (reply.deleted) return deleted(reply);
    awaitDraft(reply.pending);
    if (reply.pending) return;
    if (reply.error) ca.alert(reply.error);
    else if (reply.review) reviewed(reply);
    else made(reply);
  },
};

ca.links = {
  isMadeOf,
  findDeleted,
  countOf,
  isDeleted: (table) => deletedElsewhere.has(table.replace(/^link:/, "")),
  forget: (link) => own.forget(link),
  forgetTable: (table) => own.forgetTable(table),
  all: () =>
    own.all().map((x) => ({
      ...x,
      address: address(x.link),
      isDeleted: deletedElsewhere.has(x.link),
    })),

  // A link that holds the table of this study. Without cases, it holds only one view of them.
  standingFor({ table, settings }) {
    if (!table?.startsWith("upload:")) return undefined;
    /** @type {string[]} */
    const names = JSON.parse(byId("page").dataset.makeTheTable ?? "[]");
    const isAlike = (/** @type {Settings} */ made) =>
      names.every((name) => ca.study.same(made[name], settings?.[name]));
    // A link with cases may lack the open question whose words are on show.
    const hasAll = (/** @type {Partial<Wish>} */ x) =>
      x.cases ? !settings?.text || (x.texts && x.study?.settings?.text === settings.text) : x.texts;
    return own
      .all()
      .filter((x) => !deletedElsewhere.has(x.link) && !x.numbered && !(x.cases && x.differs))
      .find(
        (x) => x.study?.table === table && (hasAll(x) || (!x.cases && isAlike(x.study.settings))),
      )?.link;
  },
};
