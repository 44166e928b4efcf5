// Lays maps out afresh for an export of a given size, as a plain list of shapes in pixels.
// layouts/exports/scene.py describes the shapes; scene-svg.js, pdf.py and slides.py draw them.
((ca) => {
  // These three have the same widths, so a layout made here holds in PowerPoint and in a PDF.
  const FAMILY = 'Arial, "Liberation Sans", Helvetica, sans-serif';
  const [INK, MUTED, RULE, BORDER, LEADER] = [
    "#1b2733",
    "#566372",
    "#c5ccd4",
    "#d5dbe1",
    "#8793a1",
  ];
  // In pixels at 96 an inch: a 16:9 slide, and a journal's column (90 mm) and page (190 mm).
  const SIZES = {
    slide: { width: 1280, height: 720 },
    column: { width: 340, height: 420 },
    page: { width: 718, height: 540 },
  };
  const TYPE = {
    large: {
      margin: 36,
      title: 26,
      subtitle: 16,
      body: 13,
      small: 11,
      marks: 1.15,
      labels: [15, 14, 13, 12, 11, 10],
    },
    medium: {
      margin: 12,
      title: 17,
      subtitle: 13,
      body: 12,
      small: 10,
      marks: 0.9,
      labels: [12, 11, 10, 9],
    },
    small: {
      margin: 5,
      title: 12,
      subtitle: 10,
      body: 9,
      small: 8,
      marks: 0.55,
      labels: [10, 9, 8, 7],
    },
  };

  // Plotly's strings have their markup characters written as entities.
  const ENTITIES = { "&lt;": "<", "&gt;": ">", "&amp;": "&", "&#123;": "{", "&#36;": "$" };
  const plain = (text = "") =>
    text.replace(/&(lt|gt|amp|#123|#36);/g, (entity) => ENTITIES[entity]);

  const widthOf = (words, style) => ca.lettering.widthOf(words, { family: FAMILY, ...style });

  function text(lines, x, y, style) {
    const width = Math.max(...lines.map((line) => widthOf(line, style)));
    return {
      kind: "text",
      lines,
      x,
      y,
      width,
      anchor: "start",
      colour: INK,
      leading: 1.2,
      ...style,
    };
  }

  // Broken at spaces, or anywhere in a word that is wider than the room.
  function wrapped(words, room, style) {
    const pieces = words
      .split(/(?<=\s)/)
      .flatMap((word) => (widthOf(word, style) > room ? [...word] : word));
    const lines = [""];
    for (const piece of pieces) {
      if (widthOf(lines.at(-1) + piece, style) > room) lines.push(piece);
      else lines[lines.length - 1] += piece;
    }
    return lines;
  }

  // Writes a paragraph at the top or the foot of `box`, and takes its room from the box.
  function paragraph(words, box, style, atFoot = false) {
    if (!words) return [];
    const lines = wrapped(words, box.right - box.left, style);
    const height = style.size * (1.2 * lines.length + 0.35);
    const y = atFoot ? box.bottom - height + 1.3 * style.size : box.top + style.size;
    if (atFoot) box.bottom -= height;
    else box.top += height;
    return [text(lines, box.left, y, style)];
  }

  function legend(figure, box, left, size) {
    const entries = figure.layout.showlegend
      ? figure.data.filter((trace) => trace.showlegend !== false)
      : [];
    if (!entries.length) return [];
    let x = left;
    box.top += 1.6 * size;
    return entries.flatMap((trace) => {
      const width = 16 + widthOf(plain(trace.name), { size });
      if (x > left && x + width > box.right) {
        x = left;
        box.top += 1.4 * size;
      }
      const [start, y] = [x, box.top - 0.9 * size];
      x += width + 1.5 * size;
      const stroke = [start, start + 12].map((end) => [end, y]);
      const key = trace.marker
        ? ca.sceneShapes.markerOf(
            { marker: { ...trace.marker, size: 0.75 * size, opacity: 1 } },
            0,
            start + 6,
            y,
          )
        : [ca.sceneShapes.line(stroke, ca.sceneShapes.hex(trace.line.color), trace.line.width)];
      return [...key, text([plain(trace.name)], start + 16, y + 0.35 * size, { size })];
    });
  }

  function axes({ layout }, { area, unit, xRange, yRange, across, down }, box, type) {
    const { left, right, top, bottom } = area;
    const rule = (x1, y1, x2, y2, colour) => {
      const ends = [x1, x2].map((x, k) => [x, k ? y2 : y1]);
      return ca.sceneShapes.cutLine(ends, box).map((run) => ca.sceneShapes.line(run, colour));
    };
    const corners = [left, right, right, left].map((x, k) => [x, k < 2 ? top : bottom]);
    const shapes = [ca.sceneShapes.line(corners, BORDER, 1, { closed: true })];
    if (across(0) > left && across(0) < right)
      shapes.push(...rule(across(0), top, across(0), bottom, RULE));
    if (down(0) > top && down(0) < bottom)
      shapes.push(...rule(left, down(0), right, down(0), RULE));

    const tick = { size: type.small, colour: MUTED };
    const ticksOf = (axis, range) =>
      axis.showticklabels === false ? [] : ca.view.ticks(range, unit, 8 * type.small);
    for (const { value, text: words } of ticksOf(layout.xaxis, xRange)) {
      shapes.push(...rule(across(value), bottom, across(value), bottom + 3, MUTED));
      shapes.push(
        text([words], across(value), bottom + 4 + tick.size, { ...tick, anchor: "middle" }),
      );
    }
    for (const { value, text: words } of ticksOf(layout.yaxis, yRange)) {
      shapes.push(...rule(left - 3, down(value), left, down(value), MUTED));
      shapes.push(
        text([words], left - 5, down(value) + 0.35 * tick.size, { ...tick, anchor: "end" }),
      );
    }
    const title = { size: type.body, anchor: "middle" };
    const [xTitle, yTitle] = [layout.xaxis, layout.yaxis].map((axis) => plain(axis.title.text));
    if (xTitle)
      shapes.push(text([xTitle], (left + right) / 2, box.bottom - 0.5 * type.body, title));
    if (yTitle)
      shapes.push(
        text([yTitle], box.left + type.body, (top + bottom) / 2, { ...title, upright: true }),
      );
    return shapes;
  }

  function labelShapes(labels) {
    const { hex, line } = ca.sceneShapes;
    const leaders = labels
      .filter(({ spot }) => spot.leader)
      .map(({ spot }) => {
        const ends = [spot.x1, spot.x2].map((x, k) => [x, k ? spot.y2 : spot.y1]);
        return line(ends, LEADER, 0.8, { role: "leader" });
      });
    const texts = labels.map((item) => {
      const { x, y, anchor } = ca.lettering.anchorOf(item);
      const { size, bold, italic } = item.font;
      const colour = hex(item.colour, item.faint && !item.wanted ? 0.5 : 1);
      const style = { size, bold, italic, anchor, colour, leading: ca.lettering.LEADING };
      return text(item.spot.shape.lines, x, y, { ...style, role: item.tick ? "tick" : "label" });
    });
    const rings = labels
      .filter((item) => item.selected)
      .map(({ x, y, radius }) => ({
        kind: "marker",
        symbol: "circle",
        x,
        y,
        size: 2 * radius,
        stroke: INK,
        width: 1.5,
      }));
    return [...leaders, ...rings, ...texts];
  }

  // A map that was zoomed or panned keeps in sight all that was in sight on the page.
  function viewFor(plot, area) {
    if (!plot.zoomed) return ca.view.fitted(area, plot.figure.layout.meta.bounds);
    const { xRange, yRange } = ca.view.frameOf(plot);
    const [across, down] = [xRange[1] - xRange[0], yRange[1] - yRange[0]];
    return {
      ...plot.view,
      unit: Math.max(across / (area.right - area.left), down / (area.bottom - area.top)),
    };
  }

  function withMarksScaled({ data, layout }, factor) {
    const scaled = (size) => (Array.isArray(size) ? size.map(scaled) : size * factor);
    const resized = (trace) => ({
      ...trace,
      marker: { ...trace.marker, size: scaled(trace.marker.size) },
    });
    return { data: data.map((trace) => (trace.marker ? resized(trace) : trace)), layout };
  }

  function panel(plot, box, type, heading) {
    const figure = withMarksScaled(plot.figure, type.marks);
    const left = box.left + 1.5 * type.body + 3.2 * type.small;
    const head = [
      ...paragraph(heading, box, { size: type.body, bold: true }),
      ...legend(figure, box, left, type.body),
    ];
    const area = {
      left,
      right: box.right,
      top: box.top + 2,
      bottom: box.bottom - 2 * type.body - 1.5 * type.small,
    };
    if (area.right - area.left < 60 || area.bottom - area.top < 60) {
      throw new RangeError(
        "This size leaves no room for the map. Choose a larger one, or shorten the titles.",
      );
    }
    const frame = ca.view.frame(area, viewFor(plot, area));
    const options = { family: FAMILY, sizes: type.labels, all: plot.allLabels, thorough: true };
    const { labels, dropped } = ca.lettering.layOut(figure, frame, options);
    const marks = ca.traces.of(figure).flatMap((trace) => ca.sceneShapes.ofTrace(trace, frame));
    return {
      shapes: [...head, ...axes(figure, frame, box, type), ...marks, ...labelShapes(labels)],
      dropped,
    };
  }

  // `plots` are one or two of `caExplorer.plots.all()`, or just {figure, title}. Gives
  // {width, height, shapes, dropped}, where `dropped` counts the labels that found no room.
  function of(plots, options) {
    const scene = layOut(plots, options, "");
    // Saying so takes a line from the map, which can cost more labels; the note gives no count.
    const noted = scene.dropped
      ? layOut(plots, options, "Some points have no label, for lack of room.")
      : scene;
    // As plain JSON, and no more precise than can be seen.
    const rounded = (_, value) =>
      typeof value === "number" ? Math.round(100 * value) / 100 : value;
    return JSON.parse(JSON.stringify(noted, rounded));
  }

  function layOut(plots, { width, height, title, subtitle, footnote }, note) {
    const type =
      width >= 1000 && height >= 600 ? TYPE.large : width >= 480 ? TYPE.medium : TYPE.small;
    const box = {
      left: type.margin,
      right: width - type.margin,
      top: 0.7 * type.margin,
      bottom: height - type.margin / 2,
    };
    const foot = [footnote, note].filter(Boolean).join(" ");
    const words = [
      ...paragraph(title, box, { size: type.title, bold: true, role: "title" }),
      ...paragraph(subtitle, box, { size: type.subtitle, colour: MUTED }),
      ...paragraph(foot, box, { size: type.small, colour: MUTED }, true),
    ];
    const [from, to] = width >= height ? ["left", "right"] : ["top", "bottom"];
    const step = (box[to] - box[from] + type.margin) / plots.length;
    const panels = plots.map((plot, k) => {
      const own = {
        ...box,
        [from]: box[from] + k * step,
        [to]: box[from] + (k + 1) * step - type.margin,
      };
      return panel(plot, own, type, plots.length > 1 ? (plot.title ?? plot.host?.ariaLabel) : "");
    });
    const dropped = panels.reduce((sum, part) => sum + part.dropped, 0);
    return { width, height, dropped, shapes: [...words, ...panels.flatMap((part) => part.shapes)] };
  }

  ca.scene = { FAMILY, SIZES, of };
})(window.caExplorer);
