// Deletes uploads from the server, and tells the caller whether that worked.
const ca = window.caExplorer;

/** @type {(isDeleted: boolean) => void} */
let settle = () => {};
// One request at a time, as Dash drops the reply to an earlier one.
let last = Promise.resolve(true);

/** @param {string[]} tables */
async function request(tables) {
  const isDeleted = await new Promise((resolve) => {
    settle = resolve;
    ca.send("drop-request", { tables });
  });
  if (isDeleted) document.dispatchEvent(new CustomEvent("ca-deleted", { detail: tables }));
  return isDeleted;
}

ca.deleteUploads = (references) => {
  last = last.then(() => !references.length || request(references));
  return last;
};

ca.uploadsDeleted = (reply) => {
  if (reply.error) ca.alert(reply.error);
  if (reply.notice) ca.alert(reply.notice, [], "notice");
  settle(!reply.error);
};

document.addEventListener("ca-lost", ({ detail: channel }) => {
  if (channel === "drop-request") settle(false);
});
