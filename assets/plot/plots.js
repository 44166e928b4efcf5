// Draws every element that carries a Plotly figure in `data-figure`, on the page and in reports.
// The page does not use dcc.Graph: it would put Dash's renderer inside every frame of a β drag.

(function (ca) {
  "use strict";

  const CONFIG = { displayModeBar: false, doubleClick: false, showTips: false };
  const OUT_OF_SIGHT_MS = 120;
  const plots = new Map();

  const sizes = new ResizeObserver((entries) => {
    for (const { target } of entries) {
      const plot = plots.get(target);
      if (plot?.width !== undefined && (plot.width !== target.clientWidth || plot.height !== target.clientHeight)) {
        if (!plot.zoomed) plot.view = null;
        requestAnimationFrame(() => draw(plot));
      }
    }
  });

  function draw(plot) {
    plot.width = plot.host.clientWidth;
    plot.height = plot.host.clientHeight;
    if (!plot.width || !plot.height) return;
    if (plot.figure.layout.meta?.matrix) ca.matrix.draw(plot);
    else if (plot.figure.layout.meta?.map) ca.maps.draw(plot);
    else render(plot, plot.figure.data, structuredClone(plot.figure.layout));
    document.dispatchEvent(new Event("ca-drawn"));
  }

  function render(plot, data, layout) {
    Object.assign(layout, { width: plot.width, height: plot.height });
    Plotly.react(plot.graph, data, layout, CONFIG);
    if (plot.listening) return;
    plot.listening = true;
    plot.graph.on("plotly_click", ({ points: [point] }) => {
      const action = point.data.meta?.actions?.[point.pointIndex];
      if (action) ca.act?.(action);
    });
  }

  function mount(host) {
    let plot = plots.get(host);
    if (!plot) {
      plot = { host, graph: host.appendChild(document.createElement("div")) };
      plots.set(host, plot);
      sizes.observe(host);
    }
    if (plot.source === host.dataset.figure) return;
    plot.source = host.dataset.figure;
    plot.figure = JSON.parse(plot.source);
    // Maps come first, then the charts in sight, and those below the window's edge last.
    if (plot.figure.layout.meta?.map) return draw(plot);
    requestAnimationFrame(() => {
      const inSight = host.getBoundingClientRect().top < innerHeight;
      setTimeout(() => draw(plot), inSight ? 0 : OUT_OF_SIGHT_MS);
    });
  }

  function sweep() {
    for (const [host, plot] of plots) {
      if (host.isConnected) continue;
      sizes.unobserve(host);
      Plotly.purge(plot.graph);
      plots.delete(host);
    }
    document.querySelectorAll("[data-figure]").forEach(mount);
  }

  const isPlotlysOwn = ({ target }) => target.parentElement?.closest("[data-figure], .ag-root");
  new MutationObserver((changes) => changes.every(isPlotlysOwn) || sweep()).observe(document.body, {
    subtree: true,
    childList: true,
    attributeFilter: ["data-figure"],
  });
  document.addEventListener("DOMContentLoaded", sweep);

  ca.plots = {
    draw,
    render,
    all: () => [...plots.values()],
    beside: (element) => plots.get(element.closest("figure").querySelector("[data-figure]")),
  };
})(window.caExplorer);
