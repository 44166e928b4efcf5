// What makes a figure a map: equal scales, a steady view, and picking, pointing and finding.
(function (ca) {
  "use strict";

  const PADDING = { x: 46, y: 26 };
  // The points may shrink this many times within a steady view before it closes in on them.
  const SLACK = 1.7;
  let sought = "";

  const maps = () => ca.plots.all().filter((plot) => plot.labels);
  const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

  // The margins are fixed, so that the scale is known before drawing; a long legend gets more.
  function marginOf({ width, figure: { data, layout } }) {
    const entries = data.filter((trace) => trace.showlegend !== false).map((trace) => 48 + 6.5 * trace.name.length);
    const room = width - layout.margin.l - layout.margin.r;
    const fits = entries.reduce((sum, entry) => sum + entry, 0) <= room;
    const lines = fits ? 1 : Math.ceil(entries.length / Math.max(1, Math.floor(room / Math.max(...entries))));
    return { ...layout.margin, t: layout.margin.t + 19 * (lines - 1) };
  }

  function areaOf(plot) {
    const { width, height } = plot;
    const { l, r, t, b } = marginOf(plot);
    return { width: width - l - r, height: height - t - b };
  }

  // The view changes only as far as it must to keep the points in sight and of a readable size.
  // That makes it continuous in β, so it cannot jump during a drag or at its end.
  function viewFor(plot, [left, right, bottom, top]) {
    const area = areaOf(plot);
    const room = { x: Math.max(area.width - 2 * PADDING.x, 40), y: Math.max(area.height - 2 * PADDING.y, 40) };
    const tightest = Math.max((right - left) / room.x, (top - bottom) / room.y) || 1;
    if (!plot.view) return { x: (left + right) / 2, y: (bottom + top) / 2, unit: tightest * 1.04 };
    if (plot.zoomed) return plot.view;
    const unit = clamp(plot.view.unit, tightest, tightest * SLACK);
    return {
      x: clamp(plot.view.x, right - (unit * room.x) / 2, left + (unit * room.x) / 2),
      y: clamp(plot.view.y, top - (unit * room.y) / 2, bottom + (unit * room.y) / 2),
      unit,
    };
  }

  function draw(plot) {
    const { meta, xaxis, yaxis } = plot.figure.layout;
    if (plot.frame !== meta.frame) Object.assign(plot, { frame: meta.frame, view: null, zoomed: false });
    // A reply that comes in mid-drag waits: the marks on screen go on moving.
    const canMove = plot.view && plot.drawnFrame === meta.frame;
    const moving = canMove && ca.glide?.frameFor(plot.figure);
    plot.view = viewFor(plot, (moving || meta).bounds);
    Object.assign(plot.host.dataset, { beta: (moving || meta).beta ?? "", exact: !moving });
    if (moving) return ca.motion.draw(plot, moving, plot.view);

    if (plot.motion) ca.motion.end(plot);
    const { x, y, unit } = plot.view;
    const { width, height } = areaOf(plot);
    const axis = (base, centre, pixels) => ({ ...base, range: [centre - (unit * pixels) / 2, centre + (unit * pixels) / 2] });
    const isNew = !plot.listening;
    ca.plots.render(plot, plot.figure.data.map((trace) => ({ ...trace })), {
      ...plot.figure.layout,
      meta: undefined, // Plotly would prune its empty objects
      margin: marginOf(plot),
      datarevision: Math.random(), // marks may have been moved behind its back
      xaxis: axis(xaxis, x, width),
      yaxis: axis(yaxis, y, height),
    });
    plot.drawnFrame = meta.frame;
    if (isNew) listen(plot);
    ca.labels.arrange(plot);
  }

  function listen(plot) {
    const keyOf = ({ points: [point] }) => point.data.meta?.keys?.[point.pointIndex];
    plot.graph.on("plotly_click", (event) => keyOf(event) && pick(keyOf(event)));
    plot.graph.on("plotly_hover", (event) => point(keyOf(event)));
    plot.graph.on("plotly_unhover", () => point(null));
    plot.graph.on("plotly_doubleclick", () => zoom(plot, 0));
    plot.graph.on("plotly_relayouting", () => ca.labels.follow(plot));
    plot.graph.on("plotly_relayout", () => {
      const [x, y] = [plot.graph._fullLayout.xaxis.range, plot.graph._fullLayout.yaxis.range];
      plot.view = { x: (x[0] + x[1]) / 2, y: (y[0] + y[1]) / 2, unit: (x[1] - x[0]) / areaOf(plot).width };
      plot.zoomed = true;
      ca.labels.arrange(plot);
    });
  }

  // Closes in on the picked point, if there is one. A factor of 0 shows the whole map again.
  function zoom(plot, factor) {
    plot.zoomed = factor > 0;
    const [x, y] = plot.items.find((item) => item.selected)?.at ?? [plot.view.x, plot.view.y];
    plot.view = factor ? { x, y, unit: plot.view.unit / factor } : null;
    draw(plot);
  }

  function point(key) {
    for (const plot of maps()) ca.labels.point(plot, key);
  }

  // Maps that are read by triangles keep two points: one of each set, where there are two sets.
  function pick(key) {
    const selected = ca.study?.setting("selected", []);
    if (!selected) return;
    if (selected.includes(key)) return ca.study.change({ selected: selected.filter((other) => other !== key) });
    const plot = maps().find(({ figure }) => figure.layout.meta.pairs);
    const sideOf = (wanted) => plot.items.find((item) => item.key === wanted)?.side;
    const twoSets = plot?.items.some((item) => item.side);
    const partners = plot ? selected.filter((other) => !twoSets || sideOf(other) !== sideOf(key)) : [];
    ca.study.change({ selected: [...partners.slice(-1), key] });
  }

  function keepLabel(plot, key, offset) {
    const { meta } = plot.figure.layout;
    meta.moved[key] = offset;
    ca.labels.arrange(plot);
    ca.study?.change({ moved_labels: { ...ca.study.setting("moved_labels", {}), [meta.map]: meta.moved } });
  }

  const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

  // The items whose label holds the sought text, closest match first.
  function matching(items) {
    if (!sought) return [];
    return items
      .filter((item) => !item.tick && folded(item.text).includes(sought))
      .sort((a, b) => a.text.length - b.text.length);
  }

  function find(text) {
    sought = folded(text.trim());
    maps().forEach(ca.labels.arrange);
    return maps().flatMap((plot) => matching(plot.items));
  }

  document.addEventListener("click", ({ target }) => {
    const button = target.closest?.("[data-zoom]");
    if (button) zoom(ca.plots.beside(button), Number(button.dataset.zoom));
  });

  // Shift and an arrow key move the picked point's label, for those who cannot drag.
  document.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: [-8, 0], ArrowRight: [8, 0], ArrowUp: [0, -8], ArrowDown: [0, 8] }[event.key];
    if (!step || !event.shiftKey || event.target.closest?.("input, textarea, select, #beta, .ag-root")) return;
    const own = event.target.closest?.("figure") && ca.plots.beside(event.target);
    const plot = own?.labels ? own : maps()[0];
    const item = plot?.labels.findLast((label) => label.selected);
    if (!item) return;
    event.preventDefault();
    keepLabel(plot, item.key, [Math.round(item.spot.dx + step[0]), Math.round(item.spot.dy + step[1])]);
  });

  ca.maps = { draw, pick, point, find, matching, keepLabel };
})(window.caExplorer);
