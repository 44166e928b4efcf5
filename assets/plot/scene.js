// Lays maps out afresh for an export of a given size, as a plain list of shapes in pixels.
// layouts/exports/scene.py describes the shapes; scene-svg.js, pdf.py and slides.py draw them.
((ca) => {
  const { FAMILY, INK, MUTED, plain, widthOf, text, paragraph } = ca.sceneText;
  const { LEADER } = ca.labels;
  const BACKING = "#ffffff80";
  const PICTURE_BACKING = "#ffffffd9";
  const MANY_LETTERS = 600;
  const PAGE_LABEL_SIZE = 12;
  const SMALLEST_TYPE = 8; // 6 pt, the least that journals take
  const LEAST_SIDE = 60; // of a map
  const LEAST_HEIGHT = 152; // of a scene: 40 mm
  const MOST_WITH_A_KEY = 150; // points
  const PIXELS_A_KEYED_POINT = 1000; // with fewer, the search is slow and cannot name them all
  // In pixels at 96 an inch: a 16:9 slide, and a journal's column (90 mm) and page (190 mm).
  // An ordered matrix takes the height that its rows need, up to `tallest` (230 mm).
  const SIZES = {
    slide: { width: 1280, height: 720 },
    column: { width: 340.16, height: 420, tallest: 869.29, hasScale: true },
    page: { width: 718.11, height: 540, tallest: 869.29, hasScale: true },
  };
  // `labels` are tried in turn. `keyed` is for a map so crowded that it needs a numbered key.
  const TYPE = {
    large: {
      margin: 36,
      title: 26,
      subtitle: 16,
      body: 13,
      small: 11,
      marks: 1.15,
      labels: [15, 14, 13, 12, 11, 10],
      keyed: { label: 12, marks: 0.9 },
    },
    medium: {
      margin: 12,
      title: 17,
      subtitle: 13,
      body: 12,
      small: 10,
      marks: 0.9,
      labels: [12, 11, 10, 9],
      keyed: { label: 9, marks: 0.65 },
    },
    small: {
      margin: 5,
      title: 12,
      subtitle: 10,
      body: 9,
      small: 8,
      marks: 0.55,
      labels: [10, 9, SMALLEST_TYPE],
      keyed: { label: SMALLEST_TYPE, marks: 0.5 },
    },
  };

  function legend(figure, box, { body: size, marks }) {
    const entries = figure.layout.showlegend
      ? figure.data.filter(
          ({ showlegend, meta }) =>
            showlegend !== false && !meta?.entry?.isNamedOnMap && !meta?.entry?.isForPage,
        )
      : [];
    if (!entries.length) return [];
    const { left } = box;
    let x = left;
    box.top += 1.6 * size;
    return entries.flatMap((trace) => {
      const [name, bold] = [plain(trace.name), Boolean(trace.meta?.entry?.isHeading)];
      const key = keyOf(trace, size, marks);
      const width = key.width + widthOf(name, { size, bold });
      // A heading stays with the start of what it heads.
      if (x > left && x + width + (bold ? 8 * size : 0) > box.right) {
        x = left;
        box.top += 1.4 * size;
      }
      const [start, y] = [x, box.top - 0.9 * size];
      x += width + (bold ? 0.6 : 1.5) * size;
      return [
        ...key.at(start, y),
        text([name], start + key.width, y + 0.35 * size, { size, bold }),
      ];
    });
  }

  // What stands before an entry's name: its width, and its shapes at a place.
  function keyOf({ marker, line: stroke, meta }, size, marks) {
    const { hex, line, markerOf } = ca.sceneShapes;
    const { isHeading, isUnmarked, scale, dash, size: own, weight = 1 } = meta?.entry ?? {};
    if (isHeading || isUnmarked) return { width: 0, at: () => [] };
    if (scale) return scaleKey(scale, size);
    const across = (x, y, length) => [x, x + length].map((end) => [end, y]);
    if (!marker)
      return { width: 16, at: (x, y) => [line(across(x, y, 12), hex(stroke.color), stroke.width)] };
    const isArrow = marker.symbol === "arrow"; // which is drawn from its tip
    const drawn = {
      ...marker,
      size: own ? own * marks : (isArrow ? 1 : 0.75 * weight) * size,
      opacity: 1,
    };
    if (dash) {
      const shaft = (x, y) =>
        line(across(x, y, 20), hex(marker.color), 1.4, { dash: ca.sceneShapes.DASHES[dash] });
      const head = { ...drawn, size: 0.7 * size };
      return {
        width: 30,
        at: (x, y) => [shaft(x, y), ...markerOf({ marker: head }, 0, x + 26, y)],
      };
    }
    if (meta?.entry?.line) {
      const style = { dash: ca.sceneShapes.DASHES[meta.entry.line] };
      const sample = (x, y) => line(across(x, y, 24), "#000000", 1, style);
      return {
        width: 40,
        at: (x, y) => [sample(x, y), ...markerOf({ marker: drawn }, 0, x + 31, y)],
      };
    }
    const room = own ? Math.max(12, drawn.size) : 12;
    return {
      width: room + 4,
      at: (x, y) => markerOf({ marker: drawn }, 0, x + (isArrow ? room : room / 2), y),
    };
  }

  function scaleKey({ from, colours }, size) {
    const [before, step] = [widthOf(from, { size }) + 5, 0.45 * size];
    const shade = (left, y, colour) => {
      const [right, top, bottom] = [left + step + 0.3, y - 0.35 * size, y + 0.35 * size];
      return ca.sceneShapes.polygon(
        [
          [left, top],
          [right, top],
          [right, bottom],
          [left, bottom],
        ],
        colour,
      );
    };
    return {
      width: before + colours.length * step + 5,
      at: (x, y) => [
        text([from], x, y + 0.35 * size, { size }),
        ...colours.map((colour, k) => shade(x + before + k * step, y, colour)),
      ],
    };
  }

  // A label that a line runs through fades it, as a halo does on the page.
  function backed(label, lines) {
    const box = ca.sceneText.boxOf(label);
    const isCrossed = lines.some(({ points }) => ca.sceneShapes.cutLine(points, box).length);
    return isCrossed ? { ...label, backing: BACKING } : label;
  }

  function labelShapes(labels, under, isOnPicture) {
    // Regions are tinted, and a white patch on them would be worse than their thin outline.
    const isTinted = under.some(({ fill, points }) => fill && points?.length > 3);
    const lines = isTinted ? [] : under.filter(({ kind, stroke }) => kind === "path" && stroke);
    const { hex, line } = ca.sceneShapes;
    const leaders = labels
      .filter(({ spot }) => spot.leader)
      .map(({ spot }) => {
        const ends = [spot.x1, spot.x2].map((x, k) => [x, k ? spot.y2 : spot.y1]);
        return line(ends, isOnPicture ? INK : LEADER, 0.8, { role: "leader" });
      });
    const logos = labels
      .filter(({ logo }) => logo)
      .map((item) => ({
        kind: "logo",
        ...ca.lettering.logoBox(item),
        image: item.logo.image,
        opacity: item.faint && !item.wanted ? 0.5 : 1,
        name: item.text.slice(0, 200),
      }));
    const texts = labels
      .filter(({ logo }) => !logo || logo.caption)
      .map((item) => {
        const { x, y, anchor } = ca.lettering.anchorOf(item);
        const { size, bold, italic } = item.font;
        const colour = hex(item.colour, item.faint && !item.wanted ? 0.5 : 1);
        const style = { size, bold, italic, anchor, colour, leading: ca.lettering.LEADING };
        const lines = item.logo ? [item.logo.caption] : item.spot.shape.lines;
        return text(lines, x, y, { ...style, role: item.tick ? "tick" : "label" });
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
    return [
      ...leaders,
      ...rings,
      ...logos,
      ...texts.map((label) =>
        isOnPicture ? { ...label, backing: PICTURE_BACKING } : backed(label, lines),
      ),
    ];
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

  // Without what the legend has hidden, and with marks and letters in proportion to the size.
  function resized({ data, layout }, type) {
    const scaled = (size) => (Array.isArray(size) ? size.map(scaled) : size * type.marks);
    const withMarks = (trace) =>
      trace.marker
        ? { ...trace, marker: { ...trace.marker, size: scaled(trace.marker.size) } }
        : trace;
    const chosen = layout.meta.fontSize;
    const fontSize = chosen
      ? Math.max(SMALLEST_TYPE, (chosen * type.labels[1]) / PAGE_LABEL_SIZE)
      : undefined;
    return {
      data: data.filter(({ visible = true }) => visible === true).map(withMarks),
      layout: { ...layout, meta: { ...layout.meta, fontSize } },
    };
  }

  // In the largest letters, many long labels would all need leaders.
  function labelSizes({ data }, type) {
    const letters = data.flatMap(({ meta }) => (meta?.crowd ?? meta)?.labels ?? []).join("").length;
    return letters > MANY_LETTERS ? type.labels.filter((size) => size <= type.body) : type.labels;
  }

  const titleOf = (plot) => plot.figure.layout.meta.title || plot.title || plot.host.ariaLabel;

  // A map's frame within `box`, and its labels' places.
  function mapIn(plot, figure, box, type, { all, ...options }) {
    const rough = ca.view.frame(box, viewFor(plot, box));
    const area = ca.sceneAxes.areaWithin(figure.layout, box, type, rough);
    if (area.right - area.left < LEAST_SIDE || area.bottom - area.top < LEAST_SIDE) {
      throw new RangeError(
        "This size leaves no room for the map. Choose a larger one, or shorten the titles.",
      );
    }
    const frame = ca.view.frame(area, viewFor(plot, area));
    const leading = ca.crowd.leading(figure, frame, { all });
    const lettered = ca.lettering.layOut(ca.sceneAxes.withoutOuterTitles(leading.figure), frame, {
      family: FAMILY,
      captionSize: type.body,
      thorough: true,
      all: all && !leading.passedOver,
      ...options,
    });
    return { frame, leading, ...lettered };
  }

  // In words alone if they fit, and otherwise with a numbered key, unless points are too many for one.
  function panel(plot, box, type, { isHeaded, allLabels, firstNumber }) {
    const { matrix } = plot.figure.layout.meta;
    if (matrix) return ca.matrix.panel(matrix, box, type);
    const all = allLabels || plot.allLabels;
    const inWords = drawnPanel(plot, { ...box }, type, isHeaded, (figure, room) =>
      mapIn(plot, figure, room, type, { all, sizes: labelSizes(figure, type) }),
    );
    const { isClean, leading, labels, missed, items } = inWords.map;
    const points = labels.filter(({ tick, isLast }) => !(tick || isLast)).length + missed;
    const pixels = (box.right - box.left) * (box.bottom - box.top);
    const most = Math.min(MOST_WITH_A_KEY, pixels / PIXELS_A_KEYED_POINT);
    if (all || isClean || leading.passedOver || points > most) return inWords;

    const dense = { ...type, marks: type.keyed.marks };
    const size = Math.min(inWords.map.size, type.keyed.label);
    const keyed = drawnPanel(plot, { ...box }, dense, isHeaded, (figure, room) =>
      ca.labelKey.withKey(
        (own, widestNumber) => mapIn(plot, figure, own, dense, { sizes: [size], widestNumber }),
        room,
        items,
        {
          size: Math.min(size, type.small),
          first: firstNumber,
          leastHeight: LEAST_SIDE + 3 * type.body, // with the ticks
        },
      ),
    );
    const stillMissed = keyed.map.missed + keyed.map.leading.passedOver;
    const isBetter = stillMissed < missed || (keyed.map.isClean && !stillMissed);
    return isBetter ? keyed : inWords;
  }

  // `mapOf(figure, box)` lays the map out in the room that its heading and legend leave.
  function drawnPanel(plot, box, type, isHeaded, mapOf) {
    const figure = resized(plot.figure, type);
    const head = [
      ...paragraph(isHeaded && titleOf(plot), box, { size: 1.15 * type.body, bold: true }),
      ...paragraph(isHeaded && figure.layout.meta.subtitle, box, {
        size: type.body,
        colour: MUTED,
      }),
      ...legend(figure, box, type),
    ];
    const map = mapOf(figure, box);
    const { frame, leading, items, labels, dropped, captions, key = [], numbered = 0 } = map;
    const axes = ca.sceneAxes.rulesAndTicks(figure.layout, frame, type);
    const backdrop = ca.backdrop.shapes(figure, frame, type);
    const marks = [
      ...(backdrop.marks ?? [...ca.crowd.marksOf(leading.figure, labels).values()].flat()),
      ...ca.traces.of(figure).flatMap((trace) => ca.sceneShapes.ofTrace(trace, frame)),
    ];
    return {
      shapes: [
        ...backdrop.picture,
        ...head,
        ...axes,
        ...marks,
        ...captions.map(ca.axes.shapeOf),
        ...backdrop.key,
        ...labelShapes(labels, [...axes, ...marks], backdrop.picture.length),
        ...key,
      ],
      map,
      numbered,
      dropped: dropped + leading.passedOver,
      isCropped:
        backdrop.isCropped ||
        leading.isCropped ||
        items.some((item) => !item.tick && !ca.view.contains(frame.area, item)),
    };
  }

  // `plots` are one or two of `caExplorer.plots.all()`, or just {figure, title}. Gives
  // {width, height, shapes, dropped, numbered, tangled}, as `Scene` in scene.py describes them.
  // With `notesApart`, what the footnote would say of the layout is not drawn, but given as `notes`.
  // `hasScale` gives each map a frame with ticks.
  function of(shown, given) {
    const plots = given.hasScale ? shown.map(ca.sceneAxes.withScale) : shown;
    const isFitted = given.tallest && plots[0].figure.layout.meta.matrix;
    const options = isFitted ? { ...given, height: given.tallest } : given;
    // A note takes room from the map, which can cost more labels, so it gives no count.
    const noteOn = ({ dropped, isCropped, ownNotes }) =>
      ownNotes ??
      [
        isCropped && "The map is zoomed in, and some points lie outside it.",
        dropped && "Some points have no label, for lack of room.",
      ].filter(Boolean);
    const first = layOut(plots, options, []);
    const notes = noteOn(first);
    const isNoted = notes.length && !options.notesApart;
    const full = isNoted ? layOut(plots, options, notes) : first;
    const { isCropped: _, ownNotes: _notes, spare, footnote, ...noted } = full;
    if (isFitted) closeUp(noted, spare, footnote);
    if (options.notesApart) noted.notes = notes;
    if (plots[0].figure.layout.meta.blackAndWhite)
      noted.shapes = noted.shapes.map(ca.sceneShapes.inGrey);
    // As plain JSON, and no more precise than can be seen.
    const rounded = (_key, value) =>
      typeof value === "number" ? Math.round(100 * value) / 100 : value;
    return JSON.parse(JSON.stringify(noted, rounded));
  }

  // Takes out the height that a matrix left empty above the footnote.
  function closeUp(scene, spare, footnote) {
    const cut = Math.min(spare, scene.height - LEAST_HEIGHT);
    scene.height -= cut;
    if (footnote) footnote.y -= cut;
  }

  // `isBare` is for the room in a template, which has its own margins and its own place for a title.
  function layOut(plots, { width, height, title, subtitle, footnote, allLabels, isBare }, notes) {
    const isLarge = isBare ? width >= 800 && height >= 420 : width >= 1000 && height >= 600;
    const type = isLarge ? TYPE.large : width >= 480 ? TYPE.medium : TYPE.small;
    const margin = isBare ? 2 : type.margin;
    const box = {
      left: margin,
      right: width - margin,
      top: 0.7 * margin,
      bottom: height - margin / 2,
    };
    const foot = [footnote, ...notes].filter(Boolean).join(" ");
    const words = [
      ...paragraph(title, isBare ? { ...box } : box, {
        size: type.title,
        bold: true,
        role: "title",
      }),
      ...paragraph(subtitle, box, { size: type.subtitle, colour: MUTED }),
      ...paragraph(foot, box, { size: type.small, colour: MUTED }, true),
    ];
    if (title || subtitle) box.top += 0.4 * type.body;
    const [from, to] = width >= height ? ["left", "right"] : ["top", "bottom"];
    const step = (box[to] - box[from] + type.margin) / plots.length;
    let firstNumber = 1; // Numbers run on from one map to the next.
    const panels = plots.map((plot, k) => {
      const own = {
        ...box,
        [from]: box[from] + k * step,
        [to]: box[from] + (k + 1) * step - type.margin,
      };
      const part = panel(plot, own, type, { isHeaded: plots.length > 1, allLabels, firstNumber });
      firstNumber += part.numbered;
      return part;
    });
    const dropped = panels.reduce((sum, part) => sum + part.dropped, 0);
    const shapes = [...words, ...panels.flatMap((part) => part.shapes)];
    const tangled = panels.some((part) => part.numbered && part.map.isTangled);
    const numbered = firstNumber - 1;
    return {
      width,
      height,
      dropped,
      numbered,
      tangled,
      shapes,
      isCropped: panels.some((part) => part.isCropped),
      ownNotes: panels[0].notes,
      spare: panels[0].spare,
      footnote: foot ? words.at(-1) : undefined,
    };
  }

  ca.scene = { SIZES, of, titleOf };
})(window.caExplorer);
