// The Share button. The address bar holds a link only while the page shows what the link does.
(function (ca) {
  "use strict";

  // The secrets that delete this browser's links. The server keeps no list.
  const TOKENS = "ca-explorer-links";
  const byId = (id) => document.getElementById(id);
  const tokens = () => ca.remembered("localStorage", TOKENS) ?? {};
  let linked = null; // the study behind the address, as JSON

  function setAddress(link, study, withCases) {
    linked = link ? JSON.stringify(study) : null;
    history.replaceState(null, "", ca.root() + (link ? `s/${link}` : ""));
    document.body.dataset.ownLink = !!link && link in tokens();
    document.body.dataset.linkCases = !!withCases;
    if (!link) byId("share-dialog").close();
  }

  function showLink() {
    byId("link").textContent = location.href;
    byId("local-only").hidden = !["127.0.0.1", "localhost", "[::1]"].includes(location.hostname);
    byId("share-dialog").show();
    ca.copy("link");
  }

  document.addEventListener("ca-reply", ({ detail: reply }) => {
    const link = ca.linkInAddress();
    if (!link || !reply.study) return;
    if (linked === null && reply.study.table === `link:${link}`) setAddress(link, reply.study, reply.cases);
    else if (linked !== JSON.stringify(reply.study)) setAddress(null);
  });

  Object.assign(ca.actions, {
    share(what) {
      // A change that is on its way belongs in the link, unless it is refused.
      if (document.body.dataset.busy === "true") {
        return document.addEventListener("ca-reply", () => ca.actions.share(what), { once: true });
      }
      const study = ca.study.accepted();
      if (what !== "cases" && ca.linkInAddress() && linked === JSON.stringify(study)) showLink();
      else ca.send("share-request", { study, cases: what === "cases" });
    },
    unshare() {
      const link = ca.linkInAddress();
      ca.send("share-request", { study: ca.study.accepted(), link, token: tokens()[link] });
    },
  });

  ca.sharing = {
    replied(reply) {
      if (!reply) return;
      if (reply.error) return ca.alert(reply.error);
      const { [reply.deleted]: _, ...kept } = tokens();
      ca.remembered("localStorage", TOKENS, reply.link ? { ...kept, [reply.link]: reply.token } : kept);
      setAddress(reply.link, reply.study, reply.cases);
      if (reply.link) showLink();
      else ca.study.open(reply.study, { notice: "The link is deleted. It no longer opens for anyone." });
    },
  };
})(window.caExplorer);
