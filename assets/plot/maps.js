// What makes a figure a map: equal scales, a steady view, and picking, pointing and finding.
((ca) => {
  const CLEAR = "rgba(0,0,0,0)";
  const WHEEL_PIXELS_TO_DOUBLE = 200;
  const WHEEL_REST_MS = 140;
  let sought = "";

  const maps = () => ca.plots.all().filter((plot) => plot.labels);

  function draw(plot) {
    const { meta } = plot.figure.layout;
    if (plot.frame !== meta.frame) {
      Object.assign(plot, { frame: meta.frame, view: null, zoomed: false, allLabels: false });
    }
    // A reply that comes in mid-drag waits: the marks on screen go on moving.
    const canMove = plot.view && plot.drawnFrame === meta.frame;
    const moving = canMove && ca.glide?.frameFor(plot.figure);
    if (!plot.zoomed)
      plot.view = ca.view.fitted(ca.view.areaOf(plot), (moving || meta).bounds, plot.view);
    plot.host.dataset.beta = (moving || meta).beta ?? "";
    if (plot.host.dataset.exact !== String(!moving)) plot.host.dataset.exact = !moving;
    if (moving) return ca.motion.draw(plot, moving);

    if (plot.motion) ca.motion.end(plot);
    const isNew = !plot.listening;
    render(plot, plot.figure);
    plot.drawnFrame = meta.frame;
    if (isNew) listen(plot);
    ca.labels.arrange(plot);
  }

  function render(plot, { data, layout }) {
    plot.drawn = ca.view.frameOf(plot);
    ca.plots.render(plot, ca.traces.of({ data }), {
      ...layout,
      meta: undefined, // Plotly would prune its empty objects
      showlegend: false, // the page has its own, which the keyboard can reach
      margin: { ...layout.margin },
      paper_bgcolor: CLEAR, // for the backdrop to show through
      plot_bgcolor: CLEAR,
      ...(ca.crowd.allOf(plot.figure).length && { hoverdistance: 2 }), // or it would hide the dots' tips
      datarevision: Math.random(), // marks may have been moved behind its back
      // The axes' titles are drawn with the labels.
      xaxis: { ...layout.xaxis, title: null, range: [...plot.drawn.xRange] },
      yaxis: { ...layout.yaxis, title: null, range: [...plot.drawn.yRange] },
    });
  }

  function listen(plot) {
    const keyOf = ({ points: [point] }) => point.data.meta?.keys?.[point.pointIndex];
    ca.tip.listen(plot);
    plot.host.addEventListener("wheel", (event) => event.ctrlKey && wheel(plot, event), {
      passive: false,
    });
    plot.graph.on("plotly_click", (event) => keyOf(event) && pick(keyOf(event)));
    plot.graph.on("plotly_hover", (event) => point(keyOf(event)));
    plot.graph.on("plotly_unhover", () => point(null));
    plot.graph.on("plotly_doubleclick", () => zoom(plot, 0));
    plot.graph.on("plotly_relayouting", (update) =>
      ca.labels.follow(plot, ca.view.afterRelayout(plot, update)),
    );
    plot.graph.on("plotly_relayout", (update) => {
      plot.view = ca.view.afterRelayout(plot, update);
      plot.drawn = ca.view.frameOf(plot);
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

  // Ctrl and the wheel, or a pinch on a trackpad, zoom about the pointer.
  function wheel(plot, event) {
    event.preventDefault();
    const box = plot.host.getBoundingClientRect();
    const { left, right, top, bottom } = ca.view.areaOf(plot);
    const across = event.clientX - box.left - (left + right) / 2;
    const up = (top + bottom) / 2 - (event.clientY - box.top);
    const { x, y, unit: before } = plot.view;
    const unit = before * 2 ** Math.max(-1, Math.min(1, event.deltaY / WHEEL_PIXELS_TO_DOUBLE));
    plot.view = { x: x + across * (before - unit), y: y + up * (before - unit), unit };
    plot.zoomed = true;
    ca.tip.hide(plot);
    cancelAnimationFrame(plot.wheelFrame);
    plot.wheelFrame = requestAnimationFrame(() => {
      render(plot, plot.figure);
      ca.labels.follow(plot, plot.view);
    });
    clearTimeout(plot.wheelRest);
    plot.wheelRest = setTimeout(() => draw(plot), WHEEL_REST_MS);
  }

  // The points of these keys, whether they are a crowd's or not.
  function itemsOf(plot, keys) {
    const plain = plot.items.filter(({ key }) => keys.has(key));
    const known = new Set(plain.map(({ key }) => key));
    const rest = [...keys].filter((key) => !known.has(key));
    return [...plain, ...ca.crowd.items(plot, (crowd) => crowd.placesOf(rest))];
  }

  // A point that is picked by its name or in a table may lie outside a zoomed map.
  function bringIntoSight(plot, key) {
    const [item] = itemsOf(plot, new Set([key]));
    if (!item || !plot.zoomed || ca.view.contains(ca.view.areaOf(plot), item)) return;
    plot.view = { ...plot.view, x: item.at[0], y: item.at[1] };
    draw(plot);
  }

  function point(key) {
    for (const plot of maps()) ca.labels.point(plot, key);
    document.dispatchEvent(new CustomEvent("ca-point", { detail: key ?? null }));
  }

  // Maps that are read by triangles keep two points: one of each set, where there are two sets.
  function pick(key, { staysPicked = false } = {}) {
    const selected = ca.study?.setting("selected", []);
    if (!selected) return;
    ca.selection.select([]);
    if (selected.includes(key) && !staysPicked)
      return ca.study.change({ selected: selected.filter((other) => other !== key) });
    for (const one of maps()) bringIntoSight(one, key);
    if (selected.includes(key)) return;
    const plot = maps().find(({ figure }) => figure.layout.meta.pairs);
    const sideOf = (wanted) => itemsOf(plot, new Set([wanted]))[0]?.side;
    const twoSets = plot?.items.some((item) => item.side);
    const partners = plot
      ? selected.filter((other) => !twoSets || sideOf(other) !== sideOf(key))
      : [];
    ca.study.change({ selected: [...partners.slice(-1), key] });
  }

  function keepLabel(plot, { key, font }, offset) {
    const { meta } = plot.figure.layout;
    meta.moved[key] = ca.labelOffset.stored(offset, ca.view.areaOf(plot), font.size);
    ca.labels.arrange(plot);
    ca.study?.change({
      moved_labels: { ...ca.study.setting("moved_labels", {}), [meta.map]: meta.moved },
    });
  }

  const unaccented = (text) => text.normalize("NFD").replace(/\p{M}/gu, "");
  const folded = (text) => (/[^ -~]/.test(text) ? unaccented(text) : text).toLowerCase();

  // The items whose label holds the sought text, closest match first.
  function matching(items) {
    if (!sought) return [];
    return items
      .filter((item) => !item.tick && folded(item.text).includes(sought))
      .sort((a, b) => a.text.length - b.text.length);
  }

  const foundInCrowds = (plot, most) =>
    sought ? ca.crowd.items(plot, (crowd) => crowd.matching(sought).slice(0, most)) : [];

  function foundIn(plot) {
    const byKey = [...foundInCrowds(plot), ...matching(plot.items)].map((one) => [one.key, one]);
    return [...new Map(byKey).values()].sort((a, b) => a.text.length - b.text.length);
  }

  const found = () => [...maps().flatMap(foundIn), ...ca.matrix.found()];

  function find(text) {
    sought = folded(text.trim());
    maps().forEach(ca.labels.arrange);
    ca.matrix.find(sought);
    return found();
  }

  document.addEventListener("click", ({ target }) => {
    const button = target.closest?.("[data-zoom]");
    if (button) zoom(ca.plots.beside(button), Number(button.dataset.zoom));
  });

  // Shift and an arrow key move the picked point's label, for those who cannot drag.
  document.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: [-8, 0], ArrowRight: [8, 0], ArrowUp: [0, -8], ArrowDown: [0, 8] }[
      event.key
    ];
    if (
      !step ||
      !event.shiftKey ||
      event.target.closest?.("input, textarea, select, #beta, .ag-root")
    )
      return;
    const own = event.target.closest?.("figure") && ca.plots.beside(event.target);
    const plot = own?.labels ? own : maps()[0];
    const item = plot?.labels.findLast((label) => label.selected);
    if (!item) return;
    event.preventDefault();
    keepLabel(plot, item, [Math.round(item.spot.dx + step[0]), Math.round(item.spot.dy + step[1])]);
  });

  ca.maps = {
    found,
    draw,
    render,
    zoom,
    itemsOf,
    pick,
    point,
    find,
    folded,
    foundInCrowds,
    matching,
    keepLabel,
  };
})(window.caExplorer);
