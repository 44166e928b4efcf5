// A map's labels: an SVG layer over Plotly's. Labels are set as text, never as markup.
(function (ca) {
  "use strict";

  const LONGEST = 72;
  const LINE_LETTERS = 24;
  const LEADING = 1.12;
  const FOUND_MARKED = 25;
  const RING = 4;
  const ruler = document.createElement("canvas").getContext("2d");

  const element = (...parts) => ca.svg.element(...parts);
  const set = (...parts) => ca.svg.set(...parts);

  // Long labels often differ only at the end, so the cut is made near it, not at it.
  function shortened(text) {
    const letters = [...text];
    if (letters.length <= LONGEST) return text;
    return `${letters.slice(0, LONGEST - 9).join("")}…${letters.slice(-8).join("")}`;
  }

  // Lines of about equal length, broken at spaces. Joined again, they are the text.
  function wrapped(text) {
    const goal = text.length / Math.ceil(text.length / LINE_LETTERS);
    const lines = [""];
    for (const word of text.split(/(?<=\s)/)) {
      const line = lines.at(-1);
      if (line && line.length + word.length / 2 > goal + 1) lines.push(word);
      else lines[lines.length - 1] += word;
    }
    return lines;
  }

  function frameOf(plot, view = plot.view) {
    const { area, across, down } = ca.view.frame(ca.view.areaOf(plot), view);
    return { area, pixels: (x, y) => ({ x: across(x), y: down(y) }) };
  }

  function itemsOf({ data, layout: { meta } }) {
    const points = data
      .filter((trace) => trace.meta?.labels)
      .flatMap((trace) =>
        trace.meta.keys.map((key, k) => ({
          key,
          text: trace.meta.labels[k],
          at: [trace.x[k], trace.y[k]],
          radius: (trace.marker.size[k] ?? trace.marker.size) / 2 + 1,
          priority: trace.meta.priorities[k],
          colour: trace.meta.colour,
          italic: trace.meta.italic,
          faint: trace.marker.opacity?.[k] < 0.5,
          lean: meta.oneAxis ? { x: 0, y: trace.meta.side ? 1 : -1 } : null,
          side: trace.meta.side,
          moved: meta.moved[key],
          selected: meta.selected.includes(key),
        })),
      );
    const ticks = meta.ticks.map((tick) => ({ ...tick, tick: true, radius: 4, priority: 0 }));
    return [...points, ...ticks];
  }

  // Without a place inside Plotly's drawing, the labels lie over it, and over its hover labels too.
  function layerOf(plot) {
    if (plot.layer?.isConnected) return plot.layer;
    const canvas = ca.internals.canvasOf(plot.graph) ?? element(plot.host, "svg", { class: "label-canvas" });
    plot.layer = element(canvas, "g", { class: "map-labels" });
    return plot.layer;
  }

  function position(item) {
    const { left, right, top, bottom, leader } = item.spot;
    const x = ((left + right) / 2).toFixed(1);
    const firstLine = (top + bottom) / 2 + item.size * (0.35 - (LEADING * (item.lines.length - 1)) / 2);
    set(item.node, { x, y: firstLine.toFixed(1) });
    for (const line of item.node.children) line.setAttribute("x", x);
    const [x1, y1, x2, y2] = leader?.map((value) => value.toFixed(1)) ?? [];
    item.line.setAttribute("d", leader ? `M${x1},${y1}L${x2},${y2}` : "");
  }

  function ring(parent, { x, y, radius, wanted }, colour) {
    const r = wanted ? radius : radius + RING;
    return element(parent, "circle", { cx: x, cy: y, r, fill: "none", stroke: colour, "stroke-width": 2 });
  }

  function arrange(plot) {
    const { area, pixels } = frameOf(plot);
    const family = plot.figure.layout.font.family;
    const items = itemsOf(plot.figure);
    const narrow = area.right - area.left < 520;
    const size = items.length > 45 || (narrow && items.length > 24) ? 11 : 12;
    const found = new Set(ca.maps.matching(items).slice(0, FOUND_MARKED));
    for (const item of items) {
      Object.assign(item, pixels(...item.at), { wanted: item.selected || found.has(item) });
      if (item.wanted) item.radius += RING;
    }
    plot.items = items;
    plot.labels = ca.placement.place(items, area, (item) => {
      item.size = item.tick ? 10.5 : size;
      item.lines = wrapped(shortened(item.text));
      ruler.font = `${item.italic ? "italic" : ""} ${item.wanted ? 700 : 400} ${item.size}px ${family}`;
      item.width = Math.max(...item.lines.map((line) => ruler.measureText(line).width)) + 4;
      item.height = item.size * (1.25 + LEADING * (item.lines.length - 1)) + 1;
    });

    const layer = set(layerOf(plot), { "font-family": family, "text-anchor": "middle" });
    layer.replaceChildren();
    const lines = element(layer, "g", { stroke: "#8793a1", "stroke-width": 0.8, fill: "none" });
    plot.rings = element(layer, "g");
    const halo = { stroke: "#fff", "stroke-width": 3, "stroke-opacity": 0.85, "stroke-linejoin": "round" };
    const texts = element(layer, "g", { ...halo, "paint-order": "stroke" });
    for (const item of plot.labels) {
      item.line = element(lines, "path");
      item.node = element(texts, "text", {
        class: item.tick ? "tick-label" : "point-label",
        fill: item.colour,
        "font-size": item.size,
        "font-weight": item.wanted ? 700 : 400,
        "font-style": item.italic ? "italic" : "normal",
        opacity: item.faint && !item.wanted ? 0.5 : 1,
      });
      item.node.textContent = item.lines[0];
      for (const line of item.lines.slice(1)) element(item.node, "tspan", { dy: item.size * LEADING }).textContent = line;
      if (!item.tick) makeDraggable(plot, item);
      if (item.wanted) ring(plot.rings, item, item.selected ? "#1b2733" : "#e0a100");
      position(item);
    }
  }

  // During a pan, labels keep their offsets: placing them anew each frame would flicker.
  function follow(plot, view) {
    const { area, pixels } = frameOf(plot, view);
    plot.rings.replaceChildren();
    for (const item of plot.labels) {
      const { x, y } = Object.assign(item, pixels(...item.at));
      const inside = x >= area.left && x <= area.right && y >= area.top && y <= area.bottom;
      item.node.style.display = item.line.style.display = inside ? "" : "none";
      item.spot = ca.placement.spotAt(item, item.spot.dx, item.spot.dy);
      position(item);
    }
  }

  function point(plot, key) {
    plot.pointed?.remove();
    const item = key && plot.items?.find((candidate) => candidate.key === key);
    plot.pointed = item ? set(ring(plot.rings, item, "#e0a100"), { class: "pointed" }) : null;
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
        node.onpointermove = node.onpointerup = null;
        if (dragged) ca.maps.keepLabel(plot, item.key, [item.spot.dx, item.spot.dy]);
        else ca.maps.pick(item.key);
      };
    });
  }

  ca.labels = { arrange, follow, point, layerOf };
})(window.caExplorer);
