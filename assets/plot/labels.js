// A map's labels on the page: an SVG layer over Plotly's. Labels are set as text, never as markup.
((ca) => {
  const SIZES = [15, 14, 13, 12, 11];
  const NARROW = 420; // a map's width, under which its letters are smaller
  const FOUND_MARKED = 25;
  const LEADER = "#8793a1";
  const FOUND_COLOUR = "#e0a100";

  // Without a place inside Plotly's drawing, the labels lie over it, and over its hover labels too.
  function layerOf(plot) {
    if (plot.layer?.isConnected) return plot.layer;
    const canvas =
      ca.internals.canvasOf(plot.graph) ??
      ca.svg.element(plot.host, "svg", { class: "label-canvas" });
    plot.layer = ca.svg.element(canvas, "g", { class: "map-labels" });
    return plot.layer;
  }

  function positionText(item) {
    const { anchor, x, y } = ca.lettering.anchorOf(item);
    ca.svg.set(item.node, { x: x.toFixed(1), y: y.toFixed(1), "text-anchor": anchor });
    for (const line of item.node.children) line.setAttribute("x", x.toFixed(1));
  }

  function positionLogo(item) {
    const { left, top, shape } = item.spot;
    const [, plate, image, caption] = item.node.children;
    ca.svg.set(plate, { x: left, y: top, width: shape.width, height: shape.height });
    ca.svg.set(image, ca.lettering.logoBox(item));
    const { x, y } = ca.lettering.anchorOf(item);
    if (caption) ca.svg.set(caption, { x, y });
  }

  function position(item) {
    (item.logo ? positionLogo : positionText)(item);
    const [x1, y1, x2, y2] = ["x1", "y1", "x2", "y2"].map((end) => item.spot[end].toFixed(1));
    item.line.setAttribute("d", item.spot.leader ? `M${x1},${y1}L${x2},${y2}` : "");
  }

  function ring(parent, { x, y, radius, wanted }, colour) {
    const r = wanted ? radius : radius + ca.lettering.RING;
    return ca.svg.element(parent, "circle", {
      cx: x,
      cy: y,
      r,
      fill: "none",
      stroke: colour,
      "stroke-width": 2,
    });
  }

  function write(parent, { tick, key, colour, font, faint, wanted, spot }) {
    const node = ca.svg.element(parent, "text", {
      class: tick ? `tick-label${key ? " arrow-label" : ""}` : "point-label",
      fill: colour,
      "font-size": font.size,
      "font-weight": font.bold ? 700 : 400,
      "font-style": font.italic ? "italic" : "normal",
      opacity: faint && !wanted ? 0.5 : 1,
    });
    return ca.svg.writeLines(node, spot.shape.lines, font.size * ca.lettering.LEADING);
  }

  function drawLogo(parent, { text, logo, colour, font, faint, wanted }) {
    const node = ca.svg.element(parent, "g", {
      class: "point-label logo-label",
      role: "img",
      opacity: faint && !wanted ? 0.5 : 1,
    });
    ca.svg.element(node, "title").textContent = text;
    ca.svg.element(node, "rect", { rx: 3 });
    ca.svg.element(node, "image", { href: logo.image });
    const style = { fill: colour, "font-size": font.size, "text-anchor": "middle" };
    if (logo.caption) ca.svg.element(node, "text", style).textContent = logo.caption;
    return node;
  }

  function arrange(plot) {
    if (!plot.view) return; // it was just resized, and is about to be drawn again
    const { family } = plot.figure.layout.font;
    const find = (items) => ca.maps.matching(items).slice(0, FOUND_MARKED);
    const frame = ca.view.frameOf(plot);
    const wanted = find(ca.maps.foundInCrowds(plot, FOUND_MARKED)).map(({ key }) => key);
    const leading = ca.crowd.leading(plot.figure, frame, { wanted, all: plot.allLabels });
    const all = plot.allLabels && !leading.passedOver;
    const [sizes, captionSize] = plot.width < NARROW ? [SIZES.slice(2), 12] : [SIZES, 13];
    const options = { family, sizes, captionSize, all, find, isLive: true };
    Object.assign(plot, ca.lettering.layOut(leading.figure, frame, options));
    plot.dropped += leading.passedOver;
    plot.needsZoom = leading.inSight > ca.crowd.MOST_AS_SHAPES;
    const marks = ca.crowd.marksOf(leading.figure, plot.labels);

    const layer = ca.svg.set(layerOf(plot), { "font-family": family });
    layer.replaceChildren();
    ca.backdrop.draw(plot, frame);
    ca.axes.draw(plot, frame);
    const lines = ca.svg.element(layer, "g", {
      stroke: plot.cloud ? ca.sceneText.INK : LEADER,
      "stroke-width": plot.cloud ? 1.2 : 0.8,
      fill: "none",
    });
    const crowdMarks = ca.svg.element(layer, "g", { class: "crowd-marks" });
    plot.rings = ca.svg.element(layer, "g");
    const texts = ca.svg.element(layer, "g", ca.svg.HALO);
    plot.logos = ca.svg.element(layer, "g");
    for (const item of plot.labels) {
      item.line = ca.svg.element(lines, "path");
      item.node = item.logo ? drawLogo(plot.logos, item) : write(texts, item);
      if (marks.has(item.key)) {
        item.mark = ca.svg.element(crowdMarks, "g");
        item.markAt = { x: item.x, y: item.y };
        ca.sceneSvg.draw(item.mark, marks.get(item.key));
      }
      if (item.key) makeDraggable(plot, item);
      if (item.wanted) ring(plot.rings, item, item.selected ? "#1b2733" : FOUND_COLOUR);
      position(item);
    }
    ca.tools.update(plot);
    ca.selection?.update(plot);
  }

  const nodesOf = ({ node, line, mark }) => (mark ? [node, line, mark] : [node, line]);

  // During a pan, labels keep their offsets: placing them anew each frame would flicker.
  function follow(plot, view) {
    const frame = ca.view.frame(ca.view.areaOf(plot), view);
    const { area, across, down } = frame;
    ca.backdrop.draw(plot, frame);
    ca.axes.follow(plot, frame);
    plot.rings.replaceChildren();
    for (const item of plot.labels) {
      Object.assign(item, { x: across(item.at[0]), y: down(item.at[1]) });
      for (const node of nodesOf(item))
        node.style.display = ca.view.contains(area, item) ? "" : "none";
      item.mark?.setAttribute(
        "transform",
        `translate(${item.x - item.markAt.x},${item.y - item.markAt.y})`,
      );
      item.spot = ca.placement.spotAt(item, item.spot.dx, item.spot.dy);
      position(item);
    }
  }

  function point(plot, key) {
    plot.pointed?.remove();
    const [item] = key && plot.items ? ca.maps.itemsOf(plot, new Set([key])) : [];
    plot.pointed = item
      ? ca.svg.set(ring(plot.rings, item, FOUND_COLOUR), { class: "pointed" })
      : null;
  }

  function makeDraggable(plot, item) {
    const { node } = item;
    node.addEventListener("pointerenter", () => ca.maps.point(item.key));
    node.addEventListener("pointerleave", () => ca.maps.point(null));
    node.addEventListener("pointerdown", (down) => {
      const { dx, dy } = item.spot;
      let dragged = false;
      down.preventDefault();
      node.setPointerCapture(down.pointerId);
      node.onpointermove = (move) => {
        const [across, up] = [move.clientX - down.clientX, move.clientY - down.clientY];
        dragged ||= Math.hypot(across, up) > 3;
        if (!dragged) return;
        item.spot = ca.placement.spotAt(item, Math.round(dx + across), Math.round(dy + up));
        position(item);
      };
      node.onpointerup = () => {
        node.onpointermove = null;
        node.onpointerup = null;
        if (dragged) ca.maps.keepLabel(plot, item, [item.spot.dx, item.spot.dy]);
        else if (!item.tick) ca.maps.pick(item.key);
      };
    });
  }

  ca.labels = { LEADER, arrange, follow, point, ring };
})(window.caExplorer);
