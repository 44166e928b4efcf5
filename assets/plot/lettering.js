// A figure's labels as text of known size, laid out in a frame. The page and the exports share it.
((ca) => {
  const LONGEST = 72; // letters
  const LONGEST_IN_A_CROWD = 44;
  const LINE_LETTERS = 24;
  const LEADING = 1.12;
  const RING = 4;
  const TICK_SIZE = 0.9; // of the axes' titles
  const OTHER_WRAPPING_COST = 6;
  const OFF_ITS_LINE_COST = 40;
  const LEADING_SET_LARGER = 2; // pixels
  const MANY_POINTS = 45;
  const MOST_ARROWS = 160;
  const USUAL_SIZE = 12;
  const COMFORTABLY_COVERED = 0.24; // of the plotting area, by labels of the usual size or less
  const LESS_A_PIXEL = 0.65; // larger letters are for emptier maps
  // In heights of the letters: the side of a square logo, and the longest side of any.
  const LOGO = { side: 2.4, longest: 6.5 };
  const LOGO_MARGIN = 2; // pixels
  // What it costs to put a number for a label: more than a long leader, and less than any fault.
  const NUMBER_COST = { least: 130, ofImportance: 45, ofShortness: 20 };
  const ruler = document.createElement("canvas").getContext("2d");
  let rulerFont = "";

  const cssFont = ({ family, size, bold, italic }) =>
    `${italic ? "italic " : ""}${bold ? 700 : 400} ${size}px ${family}`;

  function widthOf(text, style) {
    const font = cssFont(style);
    if (font !== rulerFont) ruler.font = font;
    rulerFont = font;
    return ruler.measureText(text.trimEnd()).width;
  }

  const shortened = (text) => ca.labelChoice.shortened(text, LONGEST);

  // About `count` lines of about equal length, broken at spaces. Joined again, they are the text.
  function wrapped(text, count) {
    const lines = [""];
    for (const word of text.split(/(?<=\s)/)) {
      const line = lines.at(-1);
      if (line && lines.length < count && line.length + word.length / 2 > text.length / count + 1)
        lines.push(word);
      else lines[lines.length - 1] += word;
    }
    return lines;
  }

  // The usual wrapping first, then a narrower and a wider one for the search to fall back on.
  // A point that has a line to itself is best named on that line.
  function shapesOf(label, font, hasOwnLine) {
    const text = shortened(label);
    const usual = Math.ceil(text.length / LINE_LETTERS) || 1;
    const counts = [usual];
    if (text.length / (usual + 1) >= 9) counts.push(usual + 1);
    if (usual > 1 && text.length / (usual - 1) <= 34) counts.push(usual - 1);
    const otherCost = hasOwnLine ? OFF_ITS_LINE_COST : OTHER_WRAPPING_COST;
    return (hasOwnLine ? [...new Set([1, usual])] : counts).map((count, k) => {
      const lines = wrapped(text, count);
      return {
        lines,
        width: Math.max(...lines.map((line) => widthOf(line, font))) + 5,
        height: font.size * ((hasOwnLine ? 1.1 : 1.25) + LEADING * (lines.length - 1)) + 1,
        cost: k ? otherCost : 0,
      };
    });
  }

  // A panel's heading or number: on one line, or on two where that is wider than its `room`.
  function fixedShape(text, font, room) {
    const lines = wrapped(text, widthOf(text, font) > room ? 2 : 1);
    const width = Math.max(...lines.map((line) => widthOf(line, font))) + 3;
    return { lines, width, height: font.size * LEADING * lines.length + 1, cost: 0 };
  }

  // Wide, tall and square logos get the same area, so that none outweighs the others.
  // A `caption`, such as a mean, stands under the picture.
  function logoShape({ aspect, scale, caption }, font) {
    const stretch = Math.sqrt(aspect);
    const heights = Math.min(LOGO.side, LOGO.longest / Math.max(stretch, 1 / stretch));
    const side = scale * font.size * heights;
    const picture = { width: side * stretch, height: side / stretch };
    const width = Math.max(picture.width, caption ? widthOf(caption, font) : 0) + 2 * LOGO_MARGIN;
    const height = picture.height + (caption ? LEADING * font.size : 0) + 2 * LOGO_MARGIN;
    return { lines: [], picture, width, height, cost: 0 };
  }

  // Lets the search put a number as wide as `widest` for a label, most readily for the least
  // important and the longest. A label that the user has singled out stays in words.
  function offerNumbers(items, widest) {
    const offered = ca.labelChoice
      .ranked(items)
      .filter((item) => !(item.logo || item.emphasised || item.moved || item.wanted))
      .filter((item) => !item.unlabelled && item.shapes[0].width > widthOf(widest, item.font) + 8);
    const longest = Math.max(...offered.map(({ text }) => text.length));
    for (const [k, item] of offered.entries()) {
      const cost =
        NUMBER_COST.least +
        NUMBER_COST.ofImportance * (1 - k / offered.length) +
        NUMBER_COST.ofShortness * (1 - item.text.length / longest);
      const [width, height] = [widthOf(widest, item.font) + 4, 1.15 * item.font.size + 1.5];
      item.shapes = [...item.shapes, { lines: [widest], width, height, cost, isNumber: true }];
    }
  }

  // Where a placed logo's picture is drawn.
  const logoBox = ({ spot: { left, top, shape } }) => ({
    x: left + (shape.width - shape.picture.width) / 2,
    y: top + LOGO_MARGIN,
    ...shape.picture,
  });

  // Measured only when asked for: most points of a crowded map never get a label.
  class Item {
    #shapes = null;

    get shapes() {
      if (this.logo) this.#shapes ??= [logoShape(this.logo, this.font)];
      if (this.isFixed) this.#shapes ??= [fixedShape(this.text, this.font, this.room)];
      this.#shapes ??= shapesOf(this.isShort ? this.short : this.long, this.font, this.hasOwnLine);
      return this.#shapes;
    }

    set shapes(shapes) {
      this.#shapes = shapes;
    }

    shorten() {
      this.isShort = true;
      if (this.short !== this.long) this.#shapes = null;
    }

    // As it is drawn when picked or found: whole, bold, with a ring round its marker.
    marked() {
      const font = { ...this.font, bold: true };
      return { font, isShort: false, shapes: null, radius: this.radius + RING };
    }
  }

  // The straight steps of a map's arrows, in pixels. Of very many, no label could keep clear.
  function arrowsOf({ data }, { across, down }) {
    const step = ({ x, y }, k) =>
      k && x[k] !== null && x[k - 1] !== null
        ? [{ x1: across(x[k - 1]), y1: down(y[k - 1]), x2: across(x[k]), y2: down(y[k]) }]
        : [];
    const steps = data
      .filter(({ meta }) => meta?.repelsLabels)
      .flatMap((trace) => trace.x.flatMap((_, k) => step(trace, k)));
    return steps.length > MOST_ARROWS ? [] : steps;
  }

  // The way in which a label should stand from its point, where one is better than the others.
  function leanOf({ isDotPlot, oneAxis, rim }, { onRim, side }, x, y) {
    if (onRim) return { x: x / rim, y: -y / rim };
    if (isDotPlot) return { x: x < 0 ? -1 : 1, y: 0 };
    return oneAxis ? { x: 0, y: side ? 1 : -1 } : null;
  }

  // In units of a marker's size: corners reach further than a circle does.
  function reachOf(symbols, k) {
    const symbol = String(Array.isArray(symbols) ? symbols[k] : symbols);
    if (symbol.startsWith("diamond")) return 0.65;
    return symbol.startsWith("triangle") ? 0.58 : 0.5;
  }

  function itemsOf(figure, { across, down, unit }) {
    const { meta } = figure.layout;
    const rim = meta.rim && { x: across(0), y: down(0), radius: meta.rim / unit };
    const item = (fields) =>
      Object.assign(new Item(), fields, {
        x: across(fields.at[0]),
        y: down(fields.at[1]),
        axisY: down(0),
      });
    const first = new Map(meta.labelledFirst.map((key, k) => [key, k]));
    const logoOf = (key) => meta.logos?.[key] && { ...meta.logos[key], scale: meta.logoScale };
    const pointsOf = ({ x, y, marker, meta: set }) =>
      set.keys.map((key, k) =>
        item({
          key,
          text: set.labels[k],
          whole: set.wholeLabels?.[k],
          isMean: set.areMeans,
          logo: logoOf(key),
          ownName: set.ownNames?.[k],
          at: [x[k], y[k]],
          radius: (marker.size[k] ?? marker.size) * reachOf(marker.symbol, k) + 1,
          priority: set.priorities[k],
          first: first.get(key),
          isLast: set.areLast,
          hasOwnLine: meta.isDotPlot,
          isAmongDots: set.amongDots?.[k],
          colour: set.colours?.[k] ?? set.colour,
          emphasised: Boolean(set.emphasis?.[k]),
          italic: set.italic,
          bold: set.bold,
          isWord: set.areWords,
          unlabelled: set.unlabelled && !set.emphasis?.[k] && !logoOf(key),
          faint: marker.opacity?.[k] < 0.5,
          lean: leanOf(meta, set, x[k], y[k]),
          rim: rim && { ...rim, isOutside: set.onRim },
          side: set.side,
          moved: meta.moved[key],
          selected: meta.selected.includes(key),
        }),
      );
    const ticks = meta.ticks.map((tick) =>
      item({
        ...tick,
        tick: true,
        radius: tick.isFixed ? 1.5 : 4,
        room: tick.span / unit,
        priority: 0,
        moved: meta.moved[tick.key],
      }),
    );
    const sets = ca.traces.of(figure).filter((trace) => trace.meta?.labels);
    return [...sets.flatMap(pointsOf), ...ticks];
  }

  // The largest of `sizes` at which the labels leave enough of the area free.
  function fittingSize(items, area, family, sizes) {
    const room = (size) =>
      COMFORTABLY_COVERED *
      LESS_A_PIXEL ** Math.max(0, size - USUAL_SIZE) *
      (area.right - area.left) *
      (area.bottom - area.top);
    if (items.length > MANY_POINTS) return sizes.findLast((size) => size >= 0.8 * sizes[0]);
    const font = { family, size: sizes[0] };
    const areaOf = ({ text, logo }) => {
      if (!logo) return (widthOf(shortened(text), font) + 10) * 1.35 * font.size;
      const { width, height } = logoShape(logo, font);
      return width * height;
    };
    const covered = items.reduce((sum, item) => sum + areaOf(item), 0);
    return sizes.find((size) => covered * (size / font.size) ** 2 <= room(size)) ?? sizes.at(-1);
  }

  // Gives {items, labels, dropped, captions, size, isClean, isTangled}. `sizes` are the labels' font
  // sizes, largest first; with `widestNumber`, a label may give way to a number (see label-key.js);
  // `find` gives the items to mark besides the picked ones; `all` drops no label; `thorough` searches
  // for longer than the page can wait. Only with `isLive` is a pick marked that nothing is read off,
  // so the point that was edited last gets no ring on a slide.
  function layOut(figure, frame, options) {
    const { family, sizes, largest = sizes[0], captionSize, isLive, find = () => [] } = options;
    const items = itemsOf(figure, frame);
    const inSight = items.filter((item) => !item.tick && ca.view.contains(frame.area, item));
    const { fontSize, readsPick, leadingSide } = figure.layout.meta;
    const size =
      fontSize ??
      fittingSize(
        inSight.filter((item) => !item.unlabelled),
        frame.area,
        family,
        sizes,
      );
    const found = new Set(find(items));
    const texts = items.map(({ text }) => text);
    const short = ca.labelChoice.shortenedApart(texts, LONGEST_IN_A_CROWD);
    const long = ca.labelChoice.shortenedAll(texts, LONGEST);
    for (const [k, item] of items.entries()) {
      [item.short, item.long] = [short[k], long[k]];
      const isLeading = !fontSize && item.side === leadingSide && !item.italic;
      const ofPoint = isLeading ? Math.min(largest, size + LEADING_SET_LARGER) : size;
      const own = item.tick && !item.key ? TICK_SIZE * captionSize : ofPoint;
      item.font = { family, size: own, bold: item.emphasised || item.bold, italic: item.italic };
      item.selected &&= Boolean(isLive || readsPick);
      item.wanted = item.selected || found.has(item);
    }
    if (options.widestNumber) offerNumbers(inSight, options.widestNumber);
    const smaller = fontSize ? [] : sizes.filter((other) => other < Math.min(size, USUAL_SIZE + 1));
    const arrows = arrowsOf(figure, frame);
    const captions = ca.axes.captionsOf(figure.layout, frame, inSight, {
      family,
      size: captionSize,
    });
    const { isTight, ...placed } = ca.placement.place(items, frame.area, {
      ...options,
      isSmallest: !smaller.length,
      hasNumbers: Boolean(options.widestNumber),
      arrows,
      captions: captions.map(({ box }) => box),
    });
    if (isTight && smaller.length)
      return layOut(figure, frame, { largest: sizes[0], ...options, sizes: smaller });
    return { ...placed, items, captions, size };
  }

  // Where a placed label's first line starts. Its lines are flush with the side that faces its point.
  function anchorOf({ spot, font, x, logo }) {
    if (logo)
      return {
        anchor: "middle",
        x: (spot.left + spot.right) / 2,
        y: spot.bottom - 0.3 * font.size,
      };
    const middle = (spot.top + spot.bottom) / 2;
    const y = middle + font.size * (0.35 - (LEADING * (spot.shape.lines.length - 1)) / 2);
    if (x <= spot.left) return { anchor: "start", x: spot.left + 2, y };
    if (x >= spot.right) return { anchor: "end", x: spot.right - 2, y };
    return { anchor: "middle", x: (spot.left + spot.right) / 2, y };
  }

  ca.lettering = { LEADING, RING, layOut, anchorOf, logoBox, cssFont, widthOf };
})(window.caExplorer);
