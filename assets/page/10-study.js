// The study on this page: what the user wants, what the server last accepted, and the way between.
// A study is {table: a reference, settings: those that differ from the defaults}.
(function (ca) {
  "use strict";

  const KEPT = "ca-explorer-study";
  let accepted = null;
  let wanted = null;
  let serial = 0;

  // Writes to a Dash store. The stamp makes a repeated request count as a new one.
  const send = (store, data) => dash_clientside.set_props(store, { data: { ...data, stamp: Math.random() } });

  const root = () => JSON.parse(document.getElementById("_dash-config").textContent).requests_pathname_prefix;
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

  function requestFor(study, extra) {
    wanted = study;
    document.body.dataset.busy = true;
    return { study, fallback: accepted, serial: ++serial, ...extra };
  }

  const open = (study, extra) => send("request", requestFor(study, extra));
  const setting = (name, otherwise) => wanted?.settings?.[name] ?? otherwise;

  function change(settings) {
    if (wanted?.settings) open({ ...wanted, settings: { ...wanted.settings, ...settings } });
  }

  function start() {
    const link = linkInAddress();
    return requestFor(link ? { table: `link:${link}` } : remembered("sessionStorage", KEPT));
  }

  function receive(reply) {
    if (reply.serial !== serial) return;
    accepted = wanted = reply.study ?? accepted;
    document.body.dataset.busy = false;
    if (reply.study) remembered("sessionStorage", KEPT, accepted);
    if (reply.study) document.body.dataset.method = setting("method", "ca");
    if (reply.study) document.body.dataset.cases = reply.cases;
    document.dispatchEvent(new CustomEvent("ca-reply", { detail: reply }));
  }

  // Dash tells a page nothing when a request is lost, so the page would seem to ignore its user.
  const plainFetch = window.fetch;
  window.fetch = async (address, options) => {
    if (!String(address).includes("_dash-update-component")) return plainFetch(address, options);
    const fail = (message) => {
      wanted = accepted;
      document.body.dataset.busy = document.body.dataset.loading = false;
      ca.alert(message);
    };
    try {
      const response = await plainFetch(address, options);
      const isOurs = response.headers.get("Content-Type")?.startsWith("text/plain");
      if (!response.ok) fail(isOurs ? await response.clone().text() : "The server could not answer. Try again.");
      return response;
    } catch (error) {
      if (error.name !== "AbortError") fail("The server cannot be reached. Your work is still here: try again.");
      throw error;
    }
  };

  Object.assign(ca, { send, remembered, root, linkInAddress });
  ca.study = { start, receive, open, change, setting, accepted: () => accepted };
})(window.caExplorer);
