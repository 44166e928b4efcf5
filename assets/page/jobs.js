// Starts the background job that a reply asks for, shows its progress, and cancels it.
(function (ca) {
  "use strict";

  const POLL_MS = 300;
  let pending = null; // the slow work that the study on show lacks
  let job = null; // {key, id, stopped}
  let polling = 0;

  function show(state, label = "", fraction = 0) {
    const bar = document.getElementById("job");
    bar.dataset.state = state;
    bar.querySelector(".label").textContent = label;
    bar.querySelector("progress").value = fraction;
  }

  function start() {
    job = { key: pending.key };
    show("running", `${pending.label}…`);
    ca.send("job-request", { key: pending.key, study: ca.study.accepted() });
  }

  function stop() {
    clearTimeout(polling);
    if (job?.id && !job.stopped) ca.send("job-cancel", { id: job.id });
    if (job) job.stopped = true;
  }

  document.addEventListener("ca-reply", ({ detail: reply }) => {
    if (!reply.study) return;
    pending = reply.pending;
    if (pending && job?.key === pending.key) return;
    stop();
    job = null;
    if (pending) start();
    else show("none");
  });

  Object.assign(ca.actions, {
    retry: start,
    cancel() {
      stop();
      show("stopped", `${pending.label}: cancelled.`);
      if (Object.keys(pending.without).length) ca.study.change(pending.without);
    },
  });

  ca.jobs = {
    started(claim) {
      if (!claim) return dash_clientside.no_update;
      if (claim.key !== job?.key || job.stopped) {
        if (claim.id) ca.send("job-cancel", { id: claim.id });
        return dash_clientside.no_update;
      }
      job.id = claim.id;
      ca.jobs.polled({ id: claim.id, state: claim.id ? "running" : "failed", error: claim.error });
      return claim.id ?? dash_clientside.no_update;
    },
    polled(status) {
      if (!status || !job || job.stopped || status.id !== job.id) return;
      if (status.state === "running") {
        show("running", `${status.label || pending.label}…`, status.fraction);
        polling = setTimeout(() => ca.send("job-poll", { id: job.id }), POLL_MS);
        return;
      }
      job.stopped = true;
      if (status.state === "done") ca.study.change({});
      else show("stopped", status.error ?? `${pending.label}: cancelled.`);
    },
  };
})(window.caExplorer);
