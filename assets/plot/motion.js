// Draws one frame of a β drag by moving the marks that Plotly has already drawn.
// Asking Plotly to redraw instead takes several screen frames each time.
(function (ca) {
  "use strict";

  const TICK_PIXELS = 110;

  // Collects what will move, and hides what will not: overlays, and the lesser points of a crowd.
  function begin(plot, places) {
    const motion = { points: [], hidden: [], ticks: { x: [], y: [] }, labels: [] };
    const hide = (node) => motion.hidden.push(node);
    const labelled = new Map(plot.labels.map((item) => [item.key, item]));
    for (const group of plot.graph.querySelectorAll(".scatterlayer .trace")) {
      const trace = plot.graph.data[group.__data__[0].trace.index];
      const nodes = [...group.querySelectorAll(".point")];
      if (trace.meta?.centroids) motion.centroids = nodes;
      else if (!trace.meta?.keys) hide(group);
      else Object.assign(trace, { x: [...trace.x], y: [...trace.y] });
      trace.meta?.keys?.forEach((key, k) => {
        if (!places.has(key)) return hide(nodes[k]);
        motion.points.push({ node: nodes[k], trace, k, place: places.get(key), label: labelled.get(key) });
      });
    }
    for (const item of plot.labels) if (!places.has(item.key)) motion.hidden.push(item.node, item.line);
    motion.hidden.push(plot.rings);
    for (const node of motion.hidden) node.style.display = "none";
    for (const node of motion.centroids ?? []) node.style.opacity = 1;
    plot.host.classList.add("moving");
    return motion;
  }

  function end(plot) {
    for (const node of plot.motion.hidden) node.style.display = "";
    for (const line of plot.graph.querySelectorAll(".zl")) line.style.translate = "";
    plot.host.classList.remove("moving");
    plot.motion = null;
  }

  function roundStep(rough) {
    const decade = 10 ** Math.floor(Math.log10(rough));
    return decade * [1, 2, 5, 10].find((factor) => decade * factor >= rough * 0.7);
  }

  // Plotly's own ticks are hidden while the view slides; these stand in for them.
  function drawTicks(plot, name, low, high, unit, position) {
    const step = roundStep(TICK_PIXELS * unit);
    const pool = plot.motion.ticks[name];
    let used = 0;
    for (let k = Math.ceil(low / step); k * step <= high; k++, used++) {
      pool[used] ??= ca.labels.element(ca.labels.layerOf(plot), "text", { class: `moving-tick ${name}` });
      const text = String(Number((k * step).toPrecision(6))).replace("-", "−");
      if (pool[used].textContent !== text) pool[used].textContent = text;
      pool[used].setAttribute("transform", `translate(${position(k * step)})`);
    }
    for (const spare of pool.splice(used)) spare.remove();
  }

  // `frame` gives x(place), y(place), centroids and axis titles; `view` is the centre and the unit.
  function draw(plot, frame, view) {
    const motion = (plot.motion ??= begin(plot, frame.places));
    const { xaxis, yaxis } = plot.graph._fullLayout;
    const [width, height, left, top] = [xaxis._length, yaxis._length, xaxis._offset, yaxis._offset];
    const across = (x) => width / 2 + (x - view.x) / view.unit;
    const down = (y) => height / 2 - (y - view.y) / view.unit;
    const move = (node, x, y) => node.setAttribute("transform", `translate(${x.toFixed(1)},${y.toFixed(1)})`);

    for (const { node, trace, k, place, label } of motion.points) {
      const [x, y] = [across((trace.x[k] = frame.x(place))), down((trace.y[k] = frame.y(place)))];
      move(node, x, y);
      if (!label) continue;
      // Whole pixels, so that the letters need not be drawn anew.
      const shift = [Math.round(left + x - label.x), Math.round(top + y - label.y)];
      move(label.node, ...shift);
      if (label.spot.leader) move(label.line, ...shift);
    }
    motion.centroids?.forEach((node, k) => move(node, across(frame.centroids[2 * k]), down(frame.centroids[2 * k + 1])));

    const slide = (selector, x, y) => plot.graph.querySelector(selector)?.style.setProperty("translate", `${x}px ${y}px`);
    slide(".xzl", across(0) - xaxis.l2p(0), 0);
    slide(".yzl", 0, down(0) - yaxis.l2p(0));
    const [halfWidth, halfHeight] = [(view.unit * width) / 2, (view.unit * height) / 2];
    drawTicks(plot, "x", view.x - halfWidth, view.x + halfWidth, view.unit, (x) => [Math.round(left + across(x)), top + height + 16]);
    drawTicks(plot, "y", view.y - halfHeight, view.y + halfHeight, view.unit, (y) => [left - 5, Math.round(top + down(y)) + 4]);
    frame.titles.forEach((title, k) => {
      const node = plot.graph.querySelector(k ? ".ytitle" : ".xtitle");
      if (node && node.textContent !== title) Object.assign(node, { textContent: title }).removeAttribute("data-unformatted");
    });
  }

  ca.motion = { draw, end };
})(window.caExplorer);
