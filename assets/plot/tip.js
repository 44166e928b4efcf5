// Says what lies under the pointer, for the points that Plotly does not draw.
((ca) => {
  const OFFSET = 14; // pixels from the pointer

  function show(plot, lines, x, y) {
    plot.tip?.remove();
    if (!lines) return;
    plot.tip = Object.assign(document.createElement("p"), { className: "map-tip" });
    for (const [k, line] of lines.entries())
      plot.tip.appendChild(document.createElement(k ? "span" : "b")).textContent = line;
    plot.host.append(plot.tip);
    const { offsetWidth: width, offsetHeight: height } = plot.tip;
    const left = x + OFFSET + width > plot.width ? x - OFFSET - width : x + OFFSET;
    const top = Math.min(y - height / 2, plot.height - height);
    Object.assign(plot.tip.style, { left: `${Math.max(0, left)}px`, top: `${Math.max(0, top)}px` });
  }

  function listen(plot) {
    let isPlotlys = false;
    plot.graph.on("plotly_hover", () => {
      isPlotlys = true;
      show(plot, null);
    });
    plot.graph.on("plotly_unhover", () => {
      isPlotlys = false;
    });
    plot.host.addEventListener("pointerleave", () => show(plot, null));
    plot.host.addEventListener("pointermove", ({ clientX, clientY, buttons }) => {
      if (!plot.cloud) return;
      const { left, top } = plot.host.getBoundingClientRect();
      const [x, y] = [clientX - left, clientY - top];
      const isFree = !buttons && !isPlotlys && ca.view.contains(ca.view.areaOf(plot), { x, y });
      show(plot, isFree && ca.cloud.describe(plot.cloud, x, y), x, y);
    });
  }

  ca.tip = { hide: (plot) => show(plot, null), listen };
})(window.caExplorer);
