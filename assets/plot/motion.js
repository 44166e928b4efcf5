// Draws one frame of a β drag by moving the marks that Plotly has already drawn.
// Asking Plotly to redraw takes several screen frames each time, so that is only the fallback.
((ca) => {
  const MOST_MARKS = 70; // of more, the frames are painted
  const move = (node, x, y) =>
    node.setAttribute("transform", `translate(${x.toFixed(1)},${y.toFixed(1)})`);

  // Collects what will move, and hides what will not, or what is painted instead.
  function begin(plot, places) {
    const parts = ca.internals.partsOf(plot.graph);
    const count = plot.figure.data.reduce((sum, { meta }) => sum + (meta?.keys?.length ?? 0), 0);
    const isPainted = ca.crowd.allOf(plot.figure).length || (parts && count > MOST_MARKS);
    const motion = {
      parts,
      points: [],
      centroids: [],
      ticks: { x: [], y: [] },
      hidden: isPainted ? [...plot.layer.children].filter((x) => x !== plot.logos) : [plot.rings],
      labels: plot.labels.filter((item) => places.has(item.key)),
    };
    for (const { group, trace, nodes } of parts?.traces ?? []) {
      if (trace.meta?.centroids) motion.centroids = nodes;
      else if (!trace.meta?.keys || isPainted) motion.hidden.push(group);
      else {
        Object.assign(trace, { x: [...trace.x], y: [...trace.y] });
        for (const [k, key] of trace.meta.keys.entries()) {
          if (places.has(key))
            motion.points.push({ node: nodes[k], trace, k, place: places.get(key) });
          else motion.hidden.push(nodes[k]);
        }
      }
    }
    if (isPainted) {
      const traces = (parts?.traces ?? [])
        .map(({ trace }) => trace)
        .filter(({ meta }) => meta?.keys);
      motion.painted = ca.paintedMotion.begin(plot, places, traces, motion.labels);
    }
    for (const item of plot.labels)
      if (!places.has(item.key)) motion.hidden.push(item.node, item.line);
    motion.hidden.push(...(parts?.ticks ?? []));
    for (const node of motion.hidden) node.style.display = "none";
    for (const node of motion.centroids) node.style.opacity = 1;
    plot.host.classList.add("moving");
    return motion;
  }

  function end(plot) {
    for (const node of plot.motion.hidden) node.style.display = "";
    for (const line of plot.motion.parts?.zeroLines ?? []) line?.style.removeProperty("translate");
    plot.host.classList.remove("moving");
    plot.motion = null;
  }

  // Plotly's own ticks are hidden while the view slides; these stand in for them.
  function drawTicks(plot, name, ticks, position) {
    const pool = plot.motion.ticks[name];
    for (const [k, { value, text }] of ticks.entries()) {
      pool[k] ??= ca.svg.element(plot.layer, "text", { class: `moving-tick ${name}` });
      ca.svg.rewrite(pool[k], text);
      move(pool[k], ...position(value).map(Math.round));
    }
    for (const spare of pool.splice(ticks.length)) spare.remove();
  }

  function moveMarks(plot, step, { area, unit, xRange, yRange, across, down }) {
    const { parts, points, centroids } = plot.motion;
    const moveTo = (node, x, y) => move(node, across(x) - area.left, down(y) - area.top);
    for (const { node, trace, k, place } of points) {
      trace.x[k] = step.x(place);
      trace.y[k] = step.y(place);
      moveTo(node, trace.x[k], trace.y[k]);
    }
    for (const [k, node] of centroids.entries())
      moveTo(node, step.centroids[2 * k], step.centroids[2 * k + 1]);
    parts.zeroLines[0]?.style.setProperty("translate", `${across(0) - plot.drawn.across(0)}px 0`);
    parts.zeroLines[1]?.style.setProperty("translate", `0 ${down(0) - plot.drawn.down(0)}px`);
    if (parts.ticks.length) {
      drawTicks(plot, "x", ca.view.ticks(xRange, unit), (x) => [across(x), area.bottom + 16]);
      drawTicks(plot, "y", ca.view.ticks(yRange, unit), (y) => [area.left - 5, down(y) + 4]);
    }
  }

  // The figure at this step of the drag, for Plotly to draw by its public functions.
  function figureAt({ data, layout }, step) {
    const traces = data
      .filter(({ meta }) => meta?.keys || meta?.centroids)
      .map((trace) => {
        if (trace.meta.centroids) {
          const [x0, y0, x1, y1] = step.centroids;
          return { ...trace, x: [x0, x1], y: [y0, y1], marker: { ...trace.marker, opacity: 1 } };
        }
        const along = (at) =>
          trace.meta.keys.map((key) => (step.places.has(key) ? at(step.places.get(key)) : null));
        return { ...trace, x: along(step.x), y: along(step.y) };
      });
    return { data: traces, layout };
  }

  // `step` gives x(place), y(place), the centroids and the axes' titles at one β, which lies a
  // `share` of the way between the keyframes `from` and `to`.
  function draw(plot, step) {
    plot.motion ??= begin(plot, step.places);
    const frame = ca.view.frameOf(plot);
    if (plot.motion.parts) moveMarks(plot, step, frame);
    else ca.maps.render(plot, figureAt(plot.figure, step));
    ca.axes.follow(plot, frame, step.titles);
    ca.glide.trail(plot, frame, step.beta);
    const { labels, painted } = plot.motion;
    // Whole pixels, so that the letters need not be drawn anew.
    const shifts = labels.map(({ key, x, y }) => {
      const place = step.places.get(key);
      return [frame.across(step.x(place)) - x, frame.down(step.y(place)) - y].map(Math.round);
    });
    if (painted) ca.paintedMotion.draw(painted, step, frame, shifts);
    for (const [k, { node, line, spot, logo }] of labels.entries()) {
      if (painted && !logo) continue; // logos are few, and are never painted
      move(node, ...shifts[k]);
      if (spot.leader) move(line, ...shifts[k]);
    }
  }

  ca.motion = { draw, end };
})(window.caExplorer);
