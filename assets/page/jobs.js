// Starts the background job that a reply asks for, shows its progress, and cancels it.
// A page runs one job at a time. A more urgent one sets it aside, and it starts again afterwards.
((ca) => {
  const BY_URGENCY = "copy load preview export map-file map-words share view path".split(" ");
  const POLL_MS = 300;
  // A poll that gets no answer in this time is sent again.
  const SILENCE_MS = 5000;

  const needs = new Map(); // by kind: {key, label, request, done, ended, outcome}
  let job = null; // {kind, need, study, id}
  let polling = 0;
  let lastDone = null;
  let lacking = null; // the need of the page on show, until a later page replaces that
  let sending = null; // {label, fraction, cancel} of a file on its way, which has the bar meanwhile
  let shown = ["none"];

  const mostUrgent = (test) => BY_URGENCY.find((kind) => needs.has(kind) && test(needs.get(kind)));
  const stopped = () => needs.get(mostUrgent((need) => need.outcome));

  function show(...status) {
    shown = status;
    if (sending) draw("running", sending.label, sending.fraction);
    else draw(...status);
  }

  function transfer(progress) {
    sending = progress;
    show(...shown);
  }

  function draw(state, label = "", fraction = 0) {
    const bar = document.getElementById("job");
    bar.dataset.state = state;
    bar.dataset.kind = sending ? "load" : (job?.kind ?? "");
    ca.svg.rewrite(bar.querySelector(".label"), label);
    for (const progress of document.querySelectorAll("#job progress, #preview progress")) {
      if (fraction) progress.value = fraction;
      else progress.removeAttribute("value"); // which shows work of unknown length
    }
  }

  function advance() {
    const kind = mostUrgent((need) => !need.outcome);
    const need = needs.get(kind);
    if (job && job.need === need) return;
    clearTimeout(polling);
    if (job?.id) ca.send("job-cancel", { id: job.id });
    job = need ? { kind, need, study: ca.study.accepted() } : null;
    if (need) {
      show("running", `${need.label}…`);
      const request = need.request ?? { study: job.study };
      ca.send("job-request", { ...request, task: kind, key: need.key });
    } else if (stopped()) show("stopped", stopped().outcome);
    else show("none");
  }

  // `pending` is the work that a reply lacked, or nothing. `done` asks again, `ended` gives up.
  function need(kind, pending, handlers) {
    const known = needs.get(kind);
    const done = () => ca.send(`${kind}-request`, { ...pending.request, collect: true });
    if (!pending) needs.delete(kind);
    else if (known?.key !== pending.key) needs.set(kind, { done, ...pending, ...handlers });
    advance();
  }

  function end(error) {
    const { kind, need } = job;
    const outcome = error ?? `${need.label}: cancelled.`;
    // The others lack nothing that is on show, so they leave no bar behind.
    if (kind === "view" || (kind === "path" && error)) need.outcome = outcome;
    else if (kind === "path") need.outcome = `${outcome} The slider works without gliding.`;
    else needs.delete(kind);
    need.ended?.(error);
    advance();
  }

  document.addEventListener("ca-reply", ({ detail: reply }) => {
    if (!reply.study) {
      // The page that a job made possible did not come, and nothing else would ask for it.
      if (lacking && !needs.has("view"))
        need("view", lacking, { outcome: "The result could not be fetched." });
      return;
    }
    const { pending } = reply;
    if (!reply.waiting && needs.get("path")?.path !== reply.path) needs.delete("path");
    const ended = (error) => {
      if (!error && Object.keys(pending.without).length) ca.study.change(pending.without);
    };
    const wasNotKept = reply.cause === "refresh" && pending?.key === lastDone;
    const outcome = wasNotKept ? "The server had no room to keep the result." : undefined;
    need("view", pending, { done: ca.study.refresh, ended, outcome });
    lacking = needs.get("view");
  });

  document.addEventListener("ca-lost", ({ detail: channel }) => {
    if (channel === "job-request" && job && !job.id) end("The work could not be started.");
  });

  Object.assign(ca.actions, {
    retry() {
      if (stopped()) stopped().outcome = undefined;
      advance();
    },
    cancel: () => (sending ? sending.cancel() : job && end()),
  });

  function poll() {
    ca.send("job-poll", { id: job.id });
    polling = setTimeout(poll, SILENCE_MS);
  }

  function polled(status) {
    if (!status || !job?.id || status.id !== job.id) return;
    const { kind, need } = job;
    clearTimeout(polling);
    if (status.state === "running") {
      show("running", `${status.label || need.label}…`, status.fraction);
      polling = setTimeout(poll, POLL_MS);
      return;
    }
    job.id = null;
    if (status.state === "done") {
      needs.delete(kind);
      // A job redraws only its own study's stored page, so another's may ask for the same work.
      lastDone = ca.study.same(job.study, ca.study.accepted()) ? need.key : null;
      need.done();
      advance();
    } else if (status.interrupted && !need.restarted) {
      need.restarted = true; // once, as the job itself may be what stops its process
      job = null;
      advance();
    } else end(status.error);
  }

  function started(claim) {
    if (!claim) return;
    if (claim.key !== job?.need.key || job.id) {
      if (claim.id) ca.send("job-cancel", { id: claim.id });
    } else if (claim.id) {
      job.id = claim.id;
      polled({ id: claim.id, state: "running" });
    } else end(claim.error);
  }

  function pathReplied(reply) {
    ca.glide.receive(reply);
    if (reply?.pending) need("path", reply.pending, { path: reply.key });
  }

  function exported(reply) {
    if (reply?.address)
      Object.assign(document.createElement("a"), { href: reply.address, download: "" }).click();
    if (reply?.latex) {
      document.getElementById("latex").textContent = reply.latex;
      ca.act({ dialog: "latex-dialog", copy: "latex" });
    }
    const everything = reply?.lacksData ? [["Save one with every case", { export: "cases" }]] : [];
    if (reply?.lacksTexts && document.body.dataset.texts === "shown") everything.length = 0;
    if (reply?.lacksTexts) everything.push(["Include the texts", { export: "texts" }]);
    if (reply?.holds) ca.alert(reply.holds, everything, "notice");
    const ended = (error) => error && ca.alert(error);
    if (reply?.pending) need("export", reply.pending, { ended });
  }

  // Why the maps on show are not yet the whole result, if they are not.
  function unfinished() {
    if (!lacking) return "";
    return needs.get("view")?.outcome
      ? "The analysis has not finished. Press Run again, and export it afterwards."
      : "The analysis is still running. Export it when it has finished, or cancel it.";
  }

  ca.jobs = { need, unfinished, transfer, started, polled, pathReplied, exported };
})(window.caExplorer);
