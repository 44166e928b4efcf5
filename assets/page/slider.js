// Follows the β slider. The server sends keyframes ahead; this only interpolates them, once per
// animation frame, and asks for the exact result when the thumb rests.
(function (ca) {
  "use strict";

  const REST_MS = { held: 200, free: 60 };
  // The points trail the thumb by about this long, which turns its steps into a glide.
  const LAG_MS = 30;
  let path = null;
  let askedFor = null;
  let hiddenThen = ""; // the keyframes' bounds leave out the hidden points
  let target = null; // the β under the thumb, while the exact map is of another
  let shown = null; // the β that the points are at, on their way there
  let held = false;
  let frame = 0;
  let resting = 0;

  // Dash's own box reports every keystroke, and keeps showing a value that was refused.
  const box = Object.assign(document.createElement("input"), { type: "number", min: 0, step: "any" });
  box.setAttribute("aria-label", "β, typed");
  box.addEventListener("beforeinput", (event) => {
    if (event.data !== ",") return;
    event.preventDefault(); // "0,2" would otherwise become 2
    document.execCommand("insertText", false, ".");
  });
  box.addEventListener("change", () => {
    if (box.value && box.validity.valid) return dash_clientside.set_props("beta", { value: box.valueAsNumber });
    ca.alert(`β must be a number from 0 to ${box.max}.`);
    box.value = sliderValue();
  });

  const thumb = () => document.querySelector("#beta [role=slider]");
  const sliderValue = () => Number(thumb().getAttribute("aria-valuenow"));
  const between = (from, to, share) => from + (to - from) * share;

  function animate(before = performance.now() - 16) {
    frame ||= requestAnimationFrame((now) => {
      frame = 0;
      const plot = ca.plots.all().find(({ figure }) => figure.layout.meta?.path);
      if (!plot) return;
      shown = between(shown ?? plot.figure.layout.meta.beta, target, 1 - Math.exp(-Math.max(now - before, 4) / LAG_MS));
      if (target === null || Math.abs(shown - target) < 0.002) shown = target;
      else animate(now);
      if (plot.motion || frameFor(plot.figure)) ca.maps.draw(plot);
    });
  }

  function rest() {
    clearTimeout(resting);
    resting = 0;
    if (sliderValue() !== ca.study.setting("beta", 1)) ca.study.change({ beta: sliderValue() });
    else if (!held && document.body.dataset.busy !== "true") {
      target = shown = null;
      animate();
    }
  }

  function release() {
    if (!held) return;
    held = false;
    shown = target; // the glide ends at once, leaving the processor to the exact result
    rest();
  }

  function moved() {
    box.value = sliderValue();
    if (target === null && sliderValue() === ca.study.setting("beta", 1)) return;
    target = sliderValue();
    animate();
    clearTimeout(resting);
    resting = setTimeout(rest, held ? REST_MS.held : REST_MS.free);
  }

  // Where the points are at the moment, or null when the figure itself is the right one.
  function frameFor(figure) {
    const { meta } = figure.layout;
    if (target === null || shown === null || !meta.path || path?.key !== meta.path) return null;
    if (target === meta.beta && Math.abs(shown - target) < 0.02) return null;
    const { frames, places } = path;
    const beta = Math.max(shown, frames[0].beta);
    const next = Math.max(1, frames.findIndex((candidate) => candidate.beta >= beta));
    const [from, to] = [frames[next - 1], frames[next]];
    const share = (beta - from.beta) / (to.beta - from.beta);
    const mixed = (name) => (k) => between(from[name][k], to[name][k], share);
    return {
      beta: shown,
      places,
      from,
      to,
      share,
      x: mixed("x"),
      y: mixed("y"),
      centroids: [0, 1, 2, 3].map(mixed("centroids")),
      bounds: [0, 1, 2, 3].map(mixed("bounds")),
      titles: path.axes.map((name, k) => (path.withShares ? `${name} (${(100 * mixed("shares")(k)).toFixed(1)}%)` : name)),
    };
  }

  function unpacked(frame) {
    if (!frame.step) return frame;
    const values = (text) => new Float32Array(ca.packing.unpacked(text, Int16Array)).map((steps) => steps * frame.step);
    return { ...frame, x: values(frame.x), y: values(frame.y) };
  }

  function receive(reply) {
    if (!reply?.frames || reply.key !== askedFor) return;
    path = { ...reply, frames: reply.frames.map(unpacked), places: new Map(reply.keys.map((key, k) => [key, k])) };
    document.getElementById("beta-box").dataset.keyframes = reply.frames.length;
    if (reply.coarse) ca.send("path-request", { study: ca.study.accepted(), finer: true });
    if (target !== null) animate();
  }

  document.addEventListener("ca-reply", ({ detail: reply }) => {
    const hidden = JSON.stringify(ca.study.setting("hidden", []));
    if (reply.path && (reply.path !== askedFor || hidden !== hiddenThen)) {
      askedFor = reply.path;
      hiddenThen = hidden;
      delete document.getElementById("beta-box").dataset.keyframes;
      ca.send("path-request", { study: reply.study, finer: false });
    }
    if (held || resting) return;
    const beta = ca.study.setting("beta", 1);
    // After a refusal the points are back where they were, so the view that followed them goes too.
    if (target !== null && target !== beta) for (const plot of ca.plots.all()) if (!plot.zoomed) plot.view = null;
    target = shown = null;
    if (!thumb() || sliderValue() !== beta) dash_clientside.set_props("beta", { value: beta });
    animate();
  });

  // Dash loads its slider late, and gives it no accessible name.
  const arrival = new MutationObserver(() => {
    if (!thumb()) return;
    arrival.disconnect();
    thumb().setAttribute("aria-label", "β");
    Object.assign(box, { max: thumb().getAttribute("aria-valuemax"), value: sliderValue() });
    document.getElementById("beta-box").append(box);
    new MutationObserver(moved).observe(thumb(), { attributeFilter: ["aria-valuenow"] });
  });
  arrival.observe(document.body, { subtree: true, childList: true });
  document.addEventListener("pointerdown", (event) => (held = !!event.target.closest?.("#beta")), true);
  for (const type of ["pointerup", "pointercancel"]) {
    document.addEventListener(type, release, true);
  }

  ca.glide = { frameFor, receive };
})(window.caExplorer);
