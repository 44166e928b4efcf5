// A map's buttons whose state only the browser knows: dropped labels, and filling the window.
((ca) => {
  const filling = () => document.querySelector("figure[data-fills-window]");

  function button(name, onclick) {
    return Object.assign(document.createElement("button"), {
      type: "button",
      className: name,
      onclick,
    });
  }

  function fillWindow(plot, fills) {
    plot.host.closest("figure").toggleAttribute("data-fills-window", fills);
    update(plot);
  }

  function add(plot) {
    const labels = button("dropped-labels", () => {
      if (plot.needsZoom) return ca.maps.zoom(plot, 2);
      plot.allLabels = !plot.allLabels;
      ca.labels.arrange(plot);
    });
    const fill = button("fill-window", () => fillWindow(plot, !filling()));
    const figure = plot.host.closest("figure");
    figure.querySelector(".edit-tools").before(labels);
    figure.querySelector(".tools").append(fill);
    return { labels, fill };
  }

  function update(plot) {
    plot.tools ??= add(plot);
    const { labels, fill } = plot.tools;
    const count = `${plot.dropped.toLocaleString("en")} ${plot.dropped === 1 ? "label" : "labels"}`;
    const say = (node, text) => node.textContent === text || node.replaceChildren(text);
    labels.hidden = !plot.dropped && !plot.allLabels;
    const offer = plot.allLabels ? "Hide labels that do not fit" : `${count} hidden: show all`;
    labels.ariaLabel = plot.needsZoom ? "Zoom in for more labels" : offer;
    // Beside another map there is little room, and the title needs it.
    const brief = plot.allLabels && !plot.needsZoom ? "Fewer labels" : "More labels";
    const isPaired = plot.host.closest("figure").matches(":has(+ figure), figure + figure");
    say(labels, isPaired ? brief : labels.ariaLabel);
    labels.title = plot.needsZoom ? "Or hold Ctrl and scroll over the map" : labels.ariaLabel;
    ca.labelOffers?.update(labels, plot.dropped && !plot.allLabels ? count : "");
    say(fill, filling()?.contains(fill) ? "Close (Esc)" : "Fill window");
  }

  function leave() {
    if (filling()) fillWindow(ca.plots.beside(filling()), false);
  }

  document.addEventListener("keydown", ({ key, target }) => {
    if (key === "Escape" && !target.closest?.("dialog")) leave();
  });
  // The keyboard must not end up on controls that the map hides.
  document.addEventListener("focusin", ({ target }) => {
    if (!target.closest("figure[data-fills-window], dialog, #alert, #picked")) leave();
  });

  ca.tools = { update, fillWindow };
})(window.caExplorer);
