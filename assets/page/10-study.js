// The study on this page: what the user wants, what the server last accepted, and the way between.
// A study is {table: a reference, settings: those that differ from the defaults}.
((ca) => {
  const KEPT = "ca-explorer-study";
  const UNANSWERED = "ca-explorer-unanswered";
  let accepted = null;
  let drawn = null; // the last one accepted that was not waiting for a job, which may yet refuse it
  let wanted = null;
  let since; // the settings that the changes in `wanted` were made to
  let serial = 0;
  let asked = {}; // what the page knows of its last request, handed on with the reply

  // The server falls back on this browser's link to a table whose upload has expired.
  const withLink = (study) => study && { ...study, link: ca.links.standingFor(study) };

  // Writes to a Dash store. The stamp makes a repeated request count as a new one.
  function send(store, data) {
    const stamped = { ...data, study: withLink(data.study), stamp: Math.random() };
    dash_clientside.set_props(store, { data: stamped });
  }

  const linkInAddress = () => location.pathname.match(/\/s\/([\w-]+)$/)?.[1];

  // Storage can be blocked or full; the page then works without its memory.
  function remembered(area, key, value) {
    try {
      if (value !== undefined) window[area].setItem(key, JSON.stringify(value));
      return JSON.parse(window[area].getItem(key));
    } catch {
      return value ?? null;
    }
  }

  // `cause` and `gesture` stay on the page; the rest, such as a notice, goes to the server.
  // The cause is "change" for a change to the study on show. Most others open another.
  function requestFor(study, { cause, gesture = ca.history.gesture(), isRepeat, ...extra } = {}) {
    wanted = study;
    since = extra.since ?? study?.settings;
    asked = { cause };
    document.body.dataset.busy = true;
    serial += 1;
    if (!isRepeat)
      document.dispatchEvent(new CustomEvent("ca-request", { detail: { study, cause, gesture } }));
    return { study: withLink(study), fallback: withLink(drawn), serial, ...extra };
  }

  const open = (study, extra) => send("request", requestFor(study, extra));
  const setting = (name, otherwise) => wanted?.settings?.[name] ?? otherwise;

  // Changes that share a `gesture` are one step to undo.
  function change(settings, { gesture, notice } = {}) {
    if (!wanted?.settings) return;
    const study = { ...wanted, settings: { ...wanted.settings, ...settings } };
    open(study, { cause: "change", gesture, since, notice });
  }

  // Asks again after a job. It is no change of the user's, so what the page was saying stays.
  function refresh() {
    const cause = document.body.dataset.busy === "true" ? asked.cause : "refresh";
    open(wanted, { cause, since, keepAlert: true, isRepeat: true });
  }

  function start() {
    const link = linkInAddress();
    const last = history.state?.study ?? remembered("sessionStorage", KEPT);
    // A link holds less than the study that it was made of, which its maker's reload must keep.
    if (link && !ca.links.isMadeOf(link, history.state?.study)) {
      return requestFor({ table: `link:${link}` }, { cause: "start" });
    }
    const { study, after } = remembered("sessionStorage", UNANSWERED) ?? {};
    remembered("sessionStorage", UNANSWERED, null);
    if (!study || !same(after, last)) return requestFor(last, { cause: "start" });
    const request = requestFor(study, { cause: "change", since: last.settings });
    return { ...request, fallback: withLink(last) };
  }

  // A reload does not lose a change that was still on its way.
  window.addEventListener("pagehide", () => {
    document.dispatchEvent(new CustomEvent("ca-leaving"));
    if (asked.cause === "change" && wanted !== accepted)
      remembered("sessionStorage", UNANSWERED, { study: wanted, after: accepted });
  });

  function receive(reply) {
    if (reply.serial !== serial) return;
    const before = accepted;
    accepted = reply.study ?? accepted;
    wanted = accepted;
    since = accepted?.settings;
    document.body.dataset.busy = false;
    if (reply.study) {
      if (!reply.waiting) drawn = accepted;
      remembered("sessionStorage", KEPT, accepted);
      const { cases, texts } = reply;
      Object.assign(document.body.dataset, { method: setting("method", "ca"), cases, texts });
    }
    document.dispatchEvent(new CustomEvent("ca-reply", { detail: { ...reply, ...asked, before } }));
  }

  document.addEventListener("ca-lost", ({ detail: channel }) => {
    if (channel === "request") receive({ serial });
  });

  const same = (one, other) => JSON.stringify(one) === JSON.stringify(other);

  Object.assign(ca, { send, remembered, linkInAddress });
  ca.study = { start, receive, open, change, refresh, setting, same, accepted: () => accepted };
})(window.caExplorer);
