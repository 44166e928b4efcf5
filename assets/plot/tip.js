// Names and picks what lies under the pointer, for the points that Plotly does not draw.
((ca) => {
  const OFFSET = 14; // pixels from the pointer
  const LEAST_DRAG = 4;

  function show(plot, lines, x, y) {
    plot.tip?.replaceChildren();
    if (!lines) return;
    plot.tip ??= plot.host.appendChild(
      Object.assign(document.createElement("p"), { className: "map-tip" }),
    );
    for (const [k, line] of lines.entries())
      plot.tip.appendChild(document.createElement(k ? "span" : "b")).textContent = line;
    const { offsetWidth: width, offsetHeight: height } = plot.tip;
    const left = x + OFFSET + width > plot.width ? x - OFFSET - width : x + OFFSET;
    const top = Math.min(y - height / 2, plot.height - height);
    Object.assign(plot.tip.style, { left: `${Math.max(0, left)}px`, top: `${Math.max(0, top)}px` });
  }

  function listen(plot) {
    const { graph, host } = plot;
    let isPlotlys = false;
    const placeOf = ({ clientX, clientY, target }) => {
      const { left, top } = host.getBoundingClientRect();
      const place = { x: clientX - left, y: clientY - top };
      const isFree = plot.backdrop && !plot.motion && !isPlotlys && !target.closest(".point-label");
      return isFree && ca.view.contains(ca.view.areaOf(plot), place) ? place : null;
    };
    const leave = () => {
      show(plot, null);
      if (plot.isOnDot) ca.maps.point(null);
      plot.isOnDot = false;
    };
    graph.on("plotly_hover", () => {
      isPlotlys = true;
      show(plot, null);
      plot.isOnDot = false;
    });
    graph.on("plotly_unhover", () => {
      isPlotlys = false;
    });
    host.addEventListener("pointerleave", leave);
    host.addEventListener("pointermove", (event) => {
      const at = !event.buttons && placeOf(event);
      const dot = at && ca.crowd.nearest(plot, at.x, at.y);
      if (!dot) leave();
      if (!at) return;
      plot.isOnDot = Boolean(dot);
      if (dot) ca.maps.point(dot.item.key);
      const lines = dot
        ? ca.crowd.describe(dot)
        : plot.cloud && ca.cloud.describe(plot.cloud, at.x, at.y);
      show(plot, lines, at.x, at.y);
    });
    // Plotly covers the page while a button is down, so the release is not the host's to hear.
    host.addEventListener("pointerdown", (down) => {
      const at = !down.button && placeOf(down);
      const dot = at && ca.crowd.nearest(plot, at.x, at.y);
      const release = ({ clientX, clientY }) => {
        const isClick = Math.hypot(clientX - down.clientX, clientY - down.clientY) < LEAST_DRAG;
        if (isClick) ca.maps.pick(dot.item.key);
      };
      if (dot) addEventListener("pointerup", release, { once: true, capture: true });
    });
  }

  ca.tip = { hide: (plot) => show(plot, null), listen, show };
})(window.caExplorer);
