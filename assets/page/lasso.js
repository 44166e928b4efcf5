// Selects the points within a drawn loop: after "Select several", or with Shift held.
((ca) => {
  const LEAST_DRAG = 4; // pixels
  const NEAR = 6;

  const armedArea = () => document.querySelector(".map-area[data-lasso]");

  function arm(area) {
    const before = armedArea();
    before?.removeAttribute("data-lasso");
    before?.closest("figure").querySelector(".lasso").removeAttribute("aria-pressed");
    if (!area || area === before) return;
    area.setAttribute("data-lasso", "");
    area.closest("figure").querySelector(".lasso").ariaPressed = true;
  }

  // A ray from a point inside crosses the loop an odd number of times.
  function isInside({ x, y }, loop) {
    let isOdd = false;
    for (let k = 0, from = loop.at(-1); k < loop.length; from = loop[k++]) {
      const to = loop[k];
      if (from[1] > y === to[1] > y) continue;
      if (x < to[0] + ((from[0] - to[0]) * (y - to[1])) / (from[1] - to[1])) isOdd = !isOdd;
    }
    return isOdd;
  }

  // The places of a crowd's points in the box round the loop.
  function nearLoop(crowd, { area, unit, xRange, yRange }, loop) {
    const ends = (values) => [Math.min(...values), Math.max(...values)];
    return crowd.within(
      ends(loop.map(([x]) => xRange[0] + (x - area.left) * unit)),
      ends(loop.map(([, y]) => yRange[1] - (y - area.top) * unit)),
    );
  }

  function clicked(plot, target, [x, y]) {
    const gap = (item) => Math.hypot(item.x - x, item.y - y) - item.radius;
    const near = plot.items.filter((item) => !item.tick && gap(item) < NEAR);
    return (
      plot.labels.find(({ node }) => node.contains(target)) ??
      (near.some((item) => gap(item) < 0) ? null : ca.crowd.nearest(plot, x, y)?.item) ??
      near.sort((a, b) => gap(a) - gap(b))[0]
    );
  }

  function begin(down, plot) {
    const { host } = plot;
    const { left, top } = host.getBoundingClientRect();
    const at = ({ clientX, clientY }) => [clientX - left, clientY - top];
    const loop = [at(down)];
    const outline = ca.svg.element(plot.layer, "polygon", { class: "lasso-loop" });
    const end = () => {
      Object.assign(host, { onpointermove: null, onpointerup: null, onpointercancel: null });
      outline.remove();
    };
    host.setPointerCapture(down.pointerId);
    host.onpointercancel = end;
    host.onpointermove = (move) => {
      loop.push(at(move));
      outline.setAttribute("points", loop.join(" "));
    };
    host.onpointerup = () => {
      end();
      if (loop.every(([x, y]) => Math.hypot(x - loop[0][0], y - loop[0][1]) < LEAST_DRAG)) {
        const item = clicked(plot, down.target, loop[0]);
        if (item) ca.selection.toggle(item.key);
        return;
      }
      const area = ca.view.areaOf(plot);
      const keys = [
        ...plot.items,
        ...ca.crowd.items(plot, (crowd, frame) => nearLoop(crowd, frame, loop)),
      ]
        .filter((item) => !item.tick && ca.view.contains(area, item) && isInside(item, loop))
        .map(({ key }) => key);
      ca.selection.select(down.shiftKey ? [...ca.selection.keys(), ...keys] : keys, plot);
      arm(null);
    };
  }

  // Caught on the way down, before Plotly can start to pan or a label to move.
  function intercept(event) {
    const area = event.target.closest?.(".plot")?.closest(".map-area");
    if (!area || event.button || !(event.shiftKey || area === armedArea())) return;
    event.stopPropagation();
    if (event.type !== "pointerdown") return;
    event.preventDefault();
    begin(event, ca.plots.beside(area));
  }

  for (const type of ["pointerdown", "touchstart"])
    document.addEventListener(type, intercept, true);
  document.addEventListener("keydown", (event) => {
    if (event.key !== "Escape" || !armedArea()) return;
    event.stopImmediatePropagation();
    arm(null);
  });
  ca.actions.lasso = (map) => arm(ca.edits.plotOf(map).host.closest(".map-area"));
})(window.caExplorer);
