// The labelled points of a very large map, which come packed (layouts/figures/crowd.py) and are
// painted as dots. Only those that lead in the view, or are asked for, become ordinary points.
((ca) => {
  const ALL_UP_TO = 300; // in sight, that are all offered a label
  const MOST_AS_SHAPES = 2000; // in sight, in an export or when every label is asked for
  const [LEAST_OFFERED, MOST_OFFERED] = [90, 200]; // of each set
  const ALWAYS_OFFERED = 10;
  const MOST_ISOLATED = 80; // of each series
  const PIXELS_A_LABEL = 5000;
  const LESSER = 1e-9; // times the priority of a point that is not offered first
  const ROOM = { across: 46, down: 24 }; // pixels, within which only one point of a set is offered
  const WIDE_ROOM = { across: 96, down: 48 };
  const NEAR = 7; // pixels
  const SAME_SPOT = 0.25;
  const OF_LABELLED = 1.4; // times a dot's size
  const MOST_NAMED = 3;
  const unpacked = new WeakMap();

  // One series, with its leading points first.
  class Crowd {
    #places = null;
    #folded = null;
    #found = {};

    constructor(trace) {
      const { marker, meta, hovertemplate } = ca.traces.styled(trace);
      this.isSized = Array.isArray(trace.marker.size); // by a value, so that no mark may be rescaled
      const { labels, renamed, prefix, x, y, priorities, figures, notes } = meta.crowd;
      const texts = Object.assign([...labels], renamed);
      const codes = (text) => ca.packing.unpacked(text, Uint16Array);
      Object.assign(this, { labels, texts, prefix, notes, meta, hovertemplate });
      [this.x, this.y] = [x, y].map((text) => ca.packing.unpacked(text, Float32Array));
      this.priorities = codes(priorities);
      this.figures = figures.map(codes);
      Object.assign(this, ca.dots.looksOf(marker, labels.length));
    }

    // Its marks' scale where others are thinned by `thin`.
    thinned({ size, opacity }, marks = 1) {
      return { size: marks * (this.isSized ? 1 : size), opacity };
    }

    keyOf(k) {
      return this.prefix + this.labels[k];
    }

    // The positions of those keys that are its own.
    placesOf(keys) {
      const own = [...keys].filter((key) => key.startsWith(this.prefix));
      if (!own.length) return [];
      this.#places ??= new Map(this.labels.map((label, k) => [label, k]));
      return own
        .map((key) => this.#places.get(key.slice(this.prefix.length)) ?? -1)
        .filter((k) => k >= 0);
    }

    matching(sought) {
      if (this.#found.sought === sought) return this.#found.places;
      this.#folded ??= this.texts.map(ca.maps.folded);
      const found = [];
      for (let k = 0; k < this.#folded.length; k++)
        if (this.#folded[k].includes(sought)) found.push(k);
      found.sort((a, b) => this.texts[a].length - this.texts[b].length);
      this.#found = { sought, places: found };
      return found;
    }

    within([left, right], [bottom, top]) {
      const { x, y } = this;
      const found = [];
      for (let k = 0; k < x.length; k++)
        if (x[k] >= left && x[k] <= right && y[k] >= bottom && y[k] <= top) found.push(k);
      return found;
    }

    // With what picking, selecting and pointing need of a label's item.
    item(k, { across, down }) {
      const { colours, colour, emphasis, side } = this.meta;
      return {
        key: this.keyOf(k),
        text: this.texts[k],
        at: [this.x[k], this.y[k]],
        x: across(this.x[k]),
        y: down(this.y[k]),
        radius: 3,
        colour: colours?.[k] ?? colour,
        emphasised: Boolean(emphasis?.[k]),
        side,
      };
    }
  }

  function crowdOf(trace) {
    const { crowd } = trace.meta;
    if (!unpacked.has(crowd)) unpacked.set(crowd, new Crowd(trace));
    return unpacked.get(crowd);
  }

  const isCrowd = ({ meta, visible }) => meta?.crowd && visible === true;

  // The larger set first, so that it cannot bury the smaller.
  function allOf({ data }) {
    const crowds = data.filter(isCrowd).map(crowdOf);
    const setSize = ({ prefix }) =>
      crowds.reduce((sum, other) => sum + (other.prefix === prefix ? other.x.length : 0), 0);
    return crowds.sort((a, b) => setSize(b) - setSize(a));
  }

  // The first of these points, up to `most`, that each have a cell to themselves. The very first
  // build the axes, and are taken however close they lie.
  function spreadOut(points, cellOf, most) {
    const [taken, chosen] = [new Set(), []];
    for (const point of points) {
      if (chosen.length >= ALWAYS_OFFERED && taken.has(cellOf(point))) continue;
      taken.add(cellOf(point));
      if (chosen.push(point) >= most) break;
    }
    return chosen;
  }

  // Each set's leading points among those `seen`, as {crowd, k}, whichever series they are in.
  function offeredOf(crowds, seen, { area, across, down }, room) {
    const pixels = (area.right - area.left) * (area.bottom - area.top);
    const most = Math.min(MOST_OFFERED, Math.max(LEAST_OFFERED, pixels / PIXELS_A_LABEL));
    const cellOf = (crowd, k) =>
      4096 * Math.floor(across(crowd.x[k]) / room.across) +
      Math.floor(down(crowd.y[k]) / room.down);
    const leadersOf = (crowd, which) =>
      spreadOut(seen[which], (k) => cellOf(crowd, k), most).map((k) => ({ crowd, k }));
    const leaders = crowds
      .flatMap(leadersOf)
      .sort((a, b) => b.crowd.priorities[b.k] - a.crowd.priorities[a.k]);
    return [...new Set(crowds.map(({ prefix }) => prefix))].flatMap((prefix) =>
      spreadOut(
        leaders.filter(({ crowd }) => crowd.prefix === prefix),
        ({ crowd, k }) => cellOf(crowd, k),
        most,
      ),
    );
  }

  // Some of a crowd as an ordinary trace. Their marks stand out from the dots by a white edge.
  function traceOf(trace, members, standsOut) {
    const crowd = crowdOf(trace);
    const some = (values) => (Array.isArray(values) ? members.map((k) => values[k]) : values);
    const { crowd: _, colours, emphasis, ...meta } = trace.meta;
    const marker = Object.fromEntries(
      Object.entries(trace.marker).map(([name, x]) => [name, some(x)]),
    );
    if (standsOut) {
      const each = (values, change) =>
        Array.isArray(values) ? values.map(change) : change(values);
      marker.color = each(marker.color, (colour) => ca.sceneShapes.hex(colour).slice(0, 7));
      if (!crowd.isSized) marker.size *= OF_LABELLED;
      if (!marker.line.width) marker.line = { width: 0.8, color: "#fff" };
    }
    return {
      ...trace,
      x: members.map((k) => crowd.x[k]),
      y: members.map((k) => crowd.y[k]),
      marker,
      meta: {
        ...meta,
        isOfCrowd: true,
        keys: members.map((k) => crowd.keyOf(k)),
        labels: some(crowd.texts),
        priorities: members.map((k) => ca.packing.ofThreeDigits(crowd.priorities[k])),
        colours: some(colours),
        emphasis: some(emphasis),
      },
    };
  }

  // Gives the `figure` with only those of its crowds' points that may get a label in this frame.
  // `wanted` are keys to include. With `all`, every point in sight is, if they are not too many.
  // `inSight` counts the crowds' points, `passedOver` those that were not included, and
  // `isCropped` says whether any lie outside the frame.
  function leading(figure, frame, { wanted = [], all = false } = {}) {
    const traces = figure.data.filter(isCrowd);
    const seen = traces.map((trace) => crowdOf(trace).within(frame.xRange, frame.yRange));
    const inSight = seen.reduce((sum, some) => sum + some.length, 0);
    const isWhole = inSight <= (all ? MOST_AS_SHAPES : ALL_UP_TO);
    const { selected, moved, labelledFirst, logos } = figure.layout.meta;
    const asked = [
      ...selected,
      ...labelledFirst,
      ...Object.keys({ ...moved, ...logos }),
      ...wanted,
    ];
    const crowds = traces.map(crowdOf);
    const isCropped = crowds.some((crowd, which) => seen[which].length < crowd.x.length);
    // In a part of the map the leading points all lie on its outer side, so they get more room.
    const rooms = isCropped ? [WIDE_ROOM, ROOM] : [ROOM];
    const tiers = rooms.map((room) => offeredOf(crowds, seen, frame, room));
    const isIsolated = ca.labelChoice.isolationIn(frame.area, (count) => {
      for (const [which, { x, y }] of crowds.entries())
        for (const k of seen[which]) count(frame.across(x[k]), frame.down(y[k]));
    });
    let passedOver = 0;
    const data = figure.data.map((trace) => {
      if (!isCrowd(trace)) return trace;
      const [crowd, own] = [crowdOf(trace), seen[traces.indexOf(trace)]];
      const [first, second = []] = tiers.map((tier) =>
        tier.filter((one) => one.crowd === crowd).map(({ k }) => k),
      );
      const { emphasis } = trace.meta;
      const emphasised = emphasis ? own.filter((k) => emphasis[k]).slice(0, MOST_OFFERED) : [];
      const rest = isWhole ? own : second;
      const hasRoom = (k) => isIsolated(frame.across(crowd.x[k]), frame.down(crowd.y[k]));
      const isolated = own.filter(hasRoom).slice(0, MOST_ISOLATED);
      const members = new Set([first, rest, emphasised, isolated, crowd.placesOf(asked)].flat());
      passedOver += own.filter((k) => !members.has(k)).length;
      const offered = traceOf(trace, [...members], true);
      offered.meta.amongDots = [...members].map((k) => !isWhole && !hasRoom(k));
      const { priorities } = offered.meta;
      for (let k = first.length; k < priorities.length; k++) priorities[k] *= LESSER;
      return offered;
    });
    return { figure: { ...figure, data }, inSight, passedOver, isCropped };
  }

  // The marks of those of a `leading` figure's points that got a label, as shapes by key.
  function marksOf(figure, labels) {
    const labelled = new Map(labels.map((item) => [item.key, item]));
    const marks = new Map();
    for (const trace of ca.traces.of(figure).filter(({ meta }) => meta?.isOfCrowd)) {
      for (const [k, key] of trace.meta.keys.entries()) {
        const item = labelled.get(key);
        if (item) marks.set(key, ca.sceneShapes.markerOf(trace, k, item.x, item.y));
      }
    }
    return marks;
  }

  // Every point in sight as a shape, or null if they are too many for a file that stays editable.
  function shapesOf(figure, frame) {
    const traces = figure.data.filter(isCrowd);
    const seen = traces.map((trace) => crowdOf(trace).within(frame.xRange, frame.yRange));
    const inSight = seen.reduce((sum, some) => sum + some.length, 0);
    if (inSight > MOST_AS_SHAPES) return null;
    const data = traces.map((trace, k) => traceOf(trace, seen[k], inSight <= ALL_UP_TO));
    return ca.traces.of({ data }).flatMap((trace) => ca.sceneShapes.ofTrace(trace, frame));
  }

  // The items of a plot's crowds at the positions that `choose(crowd, frame)` gives.
  function items(plot, choose) {
    if (!plot.view) return []; // a new figure that has not been framed yet
    const frame = ca.view.frameOf(plot);
    return allOf(plot.figure).flatMap((crowd) =>
      choose(crowd, frame).map((k) => crowd.item(k, frame)),
    );
  }

  // The point nearest to a pixel, as {crowd, k}, with the `others` on its spot. Null if none is near.
  function nearest(plot, x, y) {
    const frame = ca.view.frameOf(plot);
    const { area, unit, xRange, yRange } = frame;
    const [u, v] = [xRange[0] + (x - area.left) * unit, yRange[1] - (y - area.top) * unit];
    const around = (middle) => [middle - NEAR * unit, middle + NEAR * unit];
    const gap = ({ crowd, k }, [a, b]) => Math.hypot(crowd.x[k] - a, crowd.y[k] - b) / unit;
    const near = allOf(plot.figure)
      .reverse()
      .flatMap((crowd) => crowd.within(around(u), around(v)).map((k) => ({ crowd, k })));
    if (!near.length) return null;
    // A labelled point is drawn larger and over the others, so it is met from further away.
    const labelled = new Set(plot.labels.map(({ key }) => key));
    const cost = (one) => gap(one, [u, v]) - (labelled.has(one.crowd.keyOf(one.k)) ? 3 : 0);
    const costs = near.map(cost);
    const best = near[costs.indexOf(costs.reduce((a, b) => Math.min(a, b)))];
    const item = best.crowd.item(best.k, frame);
    const others = near.filter((one) => one !== best && gap(one, item.at) < SAME_SPOT);
    return { ...best, item, others };
  }

  const digits = (value) =>
    value.toLocaleString("en", { maximumSignificantDigits: 3 }).replace("-", "−");

  // The lines of a point's tip, from the template that Plotly fills in for ordinary points.
  function describe({ crowd, k, item, others }) {
    const filled = (template, _, column) => {
      if (!column) return item.text;
      const value = ca.packing.ofThreeDigits(crowd.figures[column][k]);
      if (template.endsWith("%}")) return `${Math.round(100 * value)}%`;
      return `${value < 1000 ? "" : "about "}${digits(value)}`; // only three digits were sent
    };
    const lines = crowd.hovertemplate
      .replace("%{hovertext}", () => crowd.notes[k] ?? "")
      .replace(/<\/?(b|extra|span[^>]*)>/g, "")
      .split("<br>")
      .map((line) =>
        line.replace(/%\{(\w+)(?:\[(\d+)\])?[^}]*\}|&[^;]+;/g, (whole, ...parts) =>
          whole[0] === "&" ? ca.sceneText.plain(whole) : filled(whole, ...parts),
        ),
      );
    if (!others.length) return lines;
    const named = others.slice(0, MOST_NAMED).map((one) => one.crowd.texts[one.k]);
    const more = others.length - named.length;
    return [
      ...lines,
      `also here: ${named.join(", ")}${more ? ` and ${more.toLocaleString("en")} more` : ""}`,
    ];
  }

  ca.crowd = {
    MOST_AS_SHAPES,
    OF_LABELLED,
    allOf,
    describe,
    items,
    leading,
    marksOf,
    nearest,
    shapesOf,
  };
})(window.caExplorer);
