// Moves the points while β moves. The server sends keyframes ahead; this only interpolates them,
// once per animation frame, and asks for the exact result when the thumb rests.
(function (ca) {
  "use strict";

  const REST_MS = { held: 250, free: 60, typing: 450 };
  let path = null;
  let askedFor = null;
  let target = null; // the β under the thumb, while the exact map is of another
  let held = false;
  let frame = 0;
  let resting = 0;

  const thumb = () => document.querySelector("#beta [role=slider]");
  const sliderValue = () => Number(thumb().getAttribute("aria-valuenow"));
  const between = (from, to, share) => from + (to - from) * share;

  function redraw() {
    frame ||= requestAnimationFrame(() => {
      frame = 0;
      for (const plot of ca.plots.all()) if (plot.figure.layout.meta?.path) ca.plots.draw(plot);
    });
  }

  function rest() {
    clearTimeout(resting);
    resting = 0;
    if (sliderValue() !== ca.study.setting("beta", 1)) ca.study.change({ beta: sliderValue() });
    else if (!held && document.body.dataset.busy !== "true") target = null;
  }

  function moved() {
    if (target === null && sliderValue() === ca.study.setting("beta", 1)) return;
    target = sliderValue();
    redraw();
    clearTimeout(resting);
    const typing = document.activeElement.matches("#beta input");
    resting = setTimeout(rest, held ? REST_MS.held : typing ? REST_MS.typing : REST_MS.free);
  }

  // The figure's traces at the thumb's β, or null when the figure itself is the right one.
  function frameFor(figure) {
    const { meta } = figure.layout;
    if (target === null || target === meta.beta || !meta.path || path?.key !== meta.path) return null;
    const { frames } = path;
    const beta = Math.max(target, frames[0].beta);
    const next = Math.max(1, frames.findIndex((candidate) => candidate.beta >= beta));
    const [from, to] = [frames[next - 1], frames[next]];
    const share = (beta - from.beta) / (to.beta - from.beta);
    const mixed = (name, k) => between(from[name][k], to[name][k], share);

    const data = [];
    for (const trace of figure.data) {
      const places = trace.meta?.keys?.map((key) => path.places.get(key));
      if (places) {
        // A large map moves its leading points only.
        const kept = [...places.keys()].filter((k) => places[k] !== undefined);
        const some = (values) => (Array.isArray(values) ? kept.map((k) => values[k]) : values);
        data.push({
          ...trace,
          x: kept.map((k) => mixed("x", places[k])),
          y: kept.map((k) => mixed("y", places[k])),
          hovertext: "",
          marker: { ...trace.marker, size: some(trace.marker.size), opacity: some(trace.marker.opacity) },
          meta: { ...trace.meta, keys: some(trace.meta.keys) },
        });
      } else if (trace.meta?.centroids) {
        const [x, y] = [0, 1].map((k) => [mixed("centroids", k), mixed("centroids", k + 2)]);
        data.push({ ...trace, x, y, visible: true });
      }
    }
    const titles = path.axes.map((axis, k) => `Axis ${axis} (${(100 * mixed("shares", k)).toFixed(1)}%)`);
    return { data, titles, beta: target, bounds: [0, 1, 2, 3].map((k) => mixed("bounds", k)) };
  }

  function receive(reply) {
    if (!reply?.frames || reply.key !== askedFor) return;
    path = { ...reply, places: new Map(reply.keys.map((key, k) => [key, k])) };
    document.getElementById("beta").dataset.keyframes = reply.frames.length;
    if (reply.coarse) ca.send("path-request", { study: ca.study.accepted(), finer: true });
    if (target !== null) redraw();
  }

  document.addEventListener("ca-reply", ({ detail: reply }) => {
    if (reply.path && reply.path !== askedFor) {
      askedFor = reply.path;
      delete document.getElementById("beta")?.dataset.keyframes;
      ca.send("path-request", { study: reply.study, finer: false });
    }
    if (held || resting) return;
    const beta = ca.study.setting("beta", 1);
    const wasElsewhere = target !== null && target !== beta;
    target = null;
    if (!thumb() || sliderValue() !== beta) dash_clientside.set_props("beta", { value: beta });
    if (wasElsewhere) redraw();
  });

  new MutationObserver((changes) => changes.some((change) => change.target === thumb()) && moved()).observe(
    document.body,
    { subtree: true, attributeFilter: ["aria-valuenow"] },
  );
  document.addEventListener("pointerdown", (event) => (held = !!event.target.closest?.("#beta")), true);
  for (const type of ["pointerup", "pointercancel"]) {
    document.addEventListener(type, () => {
      if (!held) return;
      held = false;
      clearTimeout(resting);
      resting = setTimeout(rest, 0);
    });
  }

  ca.glide = { frameFor, receive };
})(window.caExplorer);
