// The Share button. The address bar holds a link only while the page shows what the link does.
((ca) => {
  // The secrets that delete this browser's links, and what each shows. The server keeps no list.
  const TOKENS = "ca-explorer-links";
  const DETAILS = "ca-explorer-link-details";
  const byId = (id) => document.getElementById(id);
  const stored = (key) => ca.remembered("localStorage", key) ?? {};
  const address = (link) => `${location.origin}${ca.root()}s/${link}`;

  const seen = new Map(); // by link, {study, cases} as this page showed it
  let inDialog = null;
  let sharing = false;
  let awaitsChange = false; // Share was pressed while a change was on its way

  function setAddress(link) {
    history.replaceState(history.state, "", link ? address(link) : ca.root());
  }

  const isOnShow = (link) => ca.study.same(seen.get(link)?.study, ca.study.accepted());

  function showLink(link) {
    inDialog = link;
    document.body.dataset.ownLink = link in stored(TOKENS);
    document.body.dataset.linkCases = !!seen.get(link).cases;
    byId("link").textContent = address(link);
    byId("local-only").hidden = !["127.0.0.1", "localhost", "[::1]"].includes(location.hostname);
    byId("link-behind").hidden = isOnShow(link);
    byId("share-dialog").show();
    ca.actions.copy("link");
  }

  document.addEventListener("ca-reply", ({ detail: reply }) => {
    const link = ca.linkInAddress();
    if (link && reply.cause === "start" && reply.study?.table === `link:${link}`) {
      seen.set(link, reply);
    }
    if (link && reply.study && !isOnShow(link)) setAddress(null);
    if (inDialog && !isOnShow(inDialog)) {
      if (awaitsChange) byId("link-behind").hidden = false;
      else byId("share-dialog").close();
    }
    awaitsChange = false;
  });

  document.addEventListener("ca-lost", ({ detail: channel }) => {
    if (channel === "share-request") sharing = false;
  });

  // One at a time: Dash would drop the earlier reply, and with it the way to delete that link.
  function request(data) {
    if (sharing) return;
    sharing = true;
    ca.send("share-request", { study: ca.study.accepted(), ...data });
  }

  Object.assign(ca.actions, {
    // What is on show at the click, and never a change or a table that is still on its way.
    share(what) {
      const link = ca.linkInAddress();
      awaitsChange = document.body.dataset.busy === "true";
      if (what !== "cases" && link && isOnShow(link)) showLink(link);
      else if (ca.study.accepted()) request({ cases: what === "cases" });
    },
    unshare(which) {
      const link = typeof which === "string" ? which : inDialog;
      request({ link, token: stored(TOKENS)[link] });
    },
  });

  function store(link, token, details) {
    ca.remembered("localStorage", TOKENS, { ...stored(TOKENS), [link]: token });
    ca.remembered("localStorage", DETAILS, { ...stored(DETAILS), [link]: details });
    ca.recent.redraw();
  }

  function made({ link, token, study, cases, name }) {
    store(link, token, { study, cases, name, time: Date.now() });
    seen.set(link, { study, cases });
    if (isOnShow(link)) setAddress(link);
    showLink(link);
  }

  function deleted({ deleted: link, study, notice }) {
    store(link, undefined, undefined);
    seen.delete(link);
    if (link === inDialog) byId("share-dialog").close();
    if (link === ca.linkInAddress()) setAddress(null);
    ca.recent.forget(`link:${link}`);
    ca.history.replaceTable(`link:${link}`, study?.table);
    if (study) ca.study.open(study, { notice });
    else ca.alert(notice, [], "notice");
  }

  ca.sharing = {
    replied(reply) {
      if (!reply) return;
      sharing = false;
      if (reply.error) ca.alert(reply.error);
      else if (reply.deleted) deleted(reply);
      else made(reply);
    },
  };

  // Newest first. Links that an earlier release made have no details.
  function all() {
    const details = stored(DETAILS);
    const links = Object.keys(stored(TOKENS)).reverse();
    return links.map((link) => ({ link, address: address(link), ...details[link] }));
  }

  // A link that holds the table of this study. Without cases, it holds only one crossing of them.
  function standingFor({ table, settings }) {
    const names = () => JSON.parse(document.getElementById("page").dataset.makeTheTable);
    const isAlike = (made) => names().every((name) => ca.study.same(made[name], settings?.[name]));
    const holdsIt = ({ study, cases }) =>
      study?.table === table && (cases || isAlike(study.settings));
    return table?.startsWith("upload:") ? all().find(holdsIt)?.link : undefined;
  }

  ca.links = { all, standingFor };
})(window.caExplorer);
