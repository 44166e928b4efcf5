// Sends this browser's copy when a request needs an upload that has expired, and then repeats the
// request. It wraps `fetch`, so it serves every channel, and none of them knows.
import { dropCopies, hasCopy, hold, sentFiles, withdrawWarning } from "./copy-keeping.mjs";
import { filesOf, isUsersAction, needsOf } from "./copy-needs.mjs";
import { say, unsay, uploadHours } from "./copy-notice.mjs";
import { contentOf, recordOf, saveRecord } from "./copy-store.mjs";

/** @typedef {{time: number, cause: string, unshown?: Study}} Refusal */

const ca = window.caExplorer;
const innerFetch = window.fetch;
// After a refusal, the requests that follow do not each send the copy again.
const REST_MS = 60_000;

/** With the last study that was not shown for it. @type {Map<string, Refusal>} */
const refusals = new Map();
/** By channel, as only a channel's last request is still wanted. @type {Map<string, object>} */
const newest = new Map();
/** @type {{serial: number, resolve(value: unknown): void, reject(error: Error): void} | undefined} */
let awaited;
let serial = 0;
/** One copy goes at a time, and the requests that need it wait. @type {Promise<unknown>} */
let queue = Promise.resolve();

/** @param {Response} response @param {string} header */
const listed = (response, header) => response.headers.get(header)?.split(" ") ?? [];

/** Those that have expired. @param {string[]} names */
async function expiredAmong(names) {
  const headers = { "CA-Needs": names.join(" ") };
  const response = await fetch(`${ca.root()}copy/check`, { method: "POST", headers }).catch(() => {
    throw new Error("The connection was lost.");
  });
  if (!response.ok) throw new Error(await response.text());
  return response.headers.has("CA-Deleted") ? [] : listed(response, "CA-Expired");
}

/** @param {object} copy */
const takeBack = (copy) =>
  new Promise((resolve, reject) => {
    serial += 1;
    awaited = { serial, resolve, reject };
    ca.send("copy-request", { ...copy, serial });
  });

/** @param {{serial: number, pending?: object, error?: string} | null} reply */
function replied(reply) {
  if (!reply || reply.serial !== awaited?.serial) return;
  const { resolve, reject } = awaited;
  const ended = (/** @type {string=} */ error) => reject(new Error(error ?? "You cancelled it."));
  ca.jobs.need("copy", reply.pending, { ended });
  if (reply.error) ended(reply.error);
  else if (!reply.pending) resolve(undefined);
}

document.addEventListener("ca-lost", ({ detail: channel }) => {
  if (channel === "copy-request") awaited?.reject(new Error("The server could not answer."));
});

/**
 * Sends what this browser has of those that are still missing.
 * @param {string | undefined} table An upload, or none for files that are in no study yet.
 * @param {string[]} files
 */
async function resend(table, files) {
  const record = table ? recordOf(table) : undefined;
  const own = table && record?.isWhole ? [table, ...filesOf(record)] : [];
  const names = [];
  const contents = [];
  for (const name of await expiredAmong([...new Set([...own, ...files])])) {
    const content = (await contentOf(name)) ?? sentFiles.get(name);
    if (content) {
      names.push(name);
      contents.push(content);
    } else if (name === table && record) {
      saveRecord(table, { ...record, isWhole: false }); // the browser has cleared its contents
      return;
    }
  }
  if (!names.length) return;
  const keys = names.map((name) => (name === table ? undefined : name.slice("file:".length)));
  const sent = await ca.sendFilesAgain(contents, `${record?.name ?? "your file"} again`, keys);
  if (table && names.includes(table))
    await takeBack({ version: record?.version, table, file: sent[names.indexOf(table)].file });
}

/**
 * Whether the server refused what was sent, which the page then says.
 * @param {string[]} expired
 * @param {string | undefined} table
 * @param {Study | undefined} toShow
 */
async function isRefused(expired, table, toShow) {
  const subject = table ?? expired[0];
  const files = expired.filter((name) => name !== table);
  let refusal = refusals.get(subject);
  if (!refusal || Date.now() - refusal.time > REST_MS) {
    try {
      await resend(table, files);
      if (refusals.delete(subject)) unsay((about) => about === subject);
      return false;
    } catch (error) {
      // Another tab may have got there first.
      if (!(await expiredAmong(expired).catch(() => expired)).length) return false;
      refusal = { time: Date.now(), cause: /** @type {Error} */ (error).message.trim() };
      refusals.set(subject, refusal);
    }
  }
  refusal.unshown = toShow ?? refusal.unshown;
  const name = (table && recordOf(table)?.name) ?? "your file";
  const message =
    `The server has dropped ${name}, and this browser's copy did not get back to it. ` +
    `${refusal.cause} The copy is still here.`;
  say(subject, message, ["Try again", { resendCopy: subject }], "alert");
  return true;
}

window.fetch = async (address, options) => {
  if (!options || !String(address).includes("_dash-update-component"))
    return innerFetch(address, options);
  /** @param {Record<string, string>} more */
  const fetchWith = (more) =>
    innerFetch(address, { ...options, headers: { ...options.headers, ...more } });
  const [{ id: channel, value: request }] = JSON.parse(String(options.body)).inputs;
  newest.set(channel, options);
  const needs = needsOf(request, recordOf);
  if (!needs.length || !(uploadHours() || needs.some(recordOf)))
    return innerFetch(address, options);

  const response = await fetchWith({ "CA-Needs": needs.join(" ") });
  const [expired, deleted] = ["CA-Expired", "CA-Deleted"].map((x) => listed(response, x));
  if (!expired.length && !deleted.length) return response;
  const table = needs.find((name) => name.startsWith("upload:"));
  if (table && expired.includes(table)) withdrawWarning(table);
  let wasRefused = false;
  if (deleted.length) await dropCopies(deleted);
  else {
    const toShow = channel === "request" ? request.study : undefined;
    const turn = queue.then(() => isRefused(expired, table, toShow));
    queue = turn;
    wasRefused = await turn;
  }
  if (newest.get(channel) !== options) return response;
  // Without the list, it runs whatever is still missing. So it is never sent a third time.
  const answer = await fetchWith(wasRefused ? { "CA-Not-Taken-Back": "1" } : {});
  const isLost = table && expired.includes(table) && !hasCopy(table) && !request.study.link;
  // Only the reply to a view offers to choose the file.
  if (isLost && isUsersAction(channel, request)) setTimeout(ca.study.refresh);
  return answer;
};

ca.actions.resendCopy = (/** @type {string} */ subject) => {
  const study = refusals.get(subject)?.unshown ?? ca.study.accepted();
  refusals.delete(subject);
  unsay(() => true);
  ca.study.open(study);
};

ca.copies = { has: hasCopy, hold, replied };
