// Paints an unlabelled cloud so that it shows how many lie where: as discs whose area is the
// number at a spot, or, of too many spots, as squares whose shade is the number within.
((ca) => {
  const MOST_SPOTS = 5000; // in sight
  const RADIUS = { least: 1.2, ofOne: 2.6, most: 15 };
  const SPOT_OPACITY = 0.55;
  const MARKER_OPACITY = 0.85;
  const FAINT = 0.55; // times the usual opacity, behind mean points
  const FAINT_SPOTS = 0.42; // which pile up, and so are faded once all are painted
  const LEAST_SQUARE = 4.5; // pixels
  const SPARSE_SQUARE = 8; // for a cloud of so few that small squares would only show noise
  const SPARSE_UP_TO = 60000;
  const PALEST = 0.13;
  const NEAR = 5; // pixels

  const unpacked = new WeakMap();

  function cellsOf(cloud) {
    if (!unpacked.has(cloud))
      unpacked.set(cloud, {
        across: ca.packing.unpacked(cloud.across, Uint16Array),
        up: ca.packing.unpacked(cloud.up, Uint16Array),
        counts: ca.packing.unpacked(cloud.counts, Uint32Array),
      });
    return unpacked.get(cloud);
  }

  const seriesOf = ({ data }) =>
    data.filter(({ meta, visible }) => meta?.cloud && visible === true);

  // The occupied cells in sight, of a grid that is halved `shift` times, with each series' count.
  function gathered(series, { area, across, down, unit }, shift) {
    const { corner, step, shift: sent } = series[0].meta.cloud;
    const side = (step * 2 ** shift) / unit;
    const middle = (side - step / unit) / 2;
    const [left, bottom] = [across(corner[0]) + middle, down(corner[1]) - middle];
    const cells = new Map();
    let outside = 0;
    for (const [which, { meta }] of series.entries()) {
      const own = cellsOf(meta.cloud);
      for (let k = 0; k < own.counts.length; k++) {
        const [i, j] = [own.across[k] >> (shift - sent), own.up[k] >> (shift - sent)];
        const [x, y] = [left + i * side, bottom - j * side];
        if (Math.max(area.left - x, x - area.right, area.top - y, y - area.bottom) > side / 2) {
          outside++;
          continue;
        }
        let cell = cells.get((i << 16) | j);
        if (!cell) {
          cell = { x, y, total: 0, counts: series.map(() => 0) };
          cells.set((i << 16) | j, cell);
        }
        cell.total += own.counts[k];
        cell.counts[which] += own.counts[k];
      }
    }
    const list = [...cells.values()];
    const most = list.reduce((largest, { total }) => Math.max(largest, total), 1);
    return { cells: list, side, most, isCropped: outside > 0 };
  }

  // What a figure's cloud looks like in a frame, or null if it has none. `marks` scales its marks.
  function layOut(figure, frame, marks = 1) {
    const series = seriesOf(figure);
    if (!series.length) return null;
    const { step, shift: sent, isFaint } = series[0].meta.cloud;
    const strength = isFaint ? FAINT : 1;
    const finest = gathered(series, frame, sent);
    // Greys that mix would be taken for a density, so each series keeps its marker.
    const hasMarkers = figure.layout.meta.blackAndWhite && series.length > 1;
    if (hasMarkers || (!sent && finest.cells.length <= MOST_SPOTS)) {
      const ofOne = Math.min(RADIUS.ofOne, RADIUS.most / Math.sqrt(finest.most));
      const radius = (count) => marks * Math.max(RADIUS.least, ofOne * Math.sqrt(count));
      const opacity = hasMarkers ? MARKER_OPACITY : SPOT_OPACITY;
      const fading = isFaint ? FAINT_SPOTS : 1;
      return { ...finest, series, radius, hasMarkers, opacity, fading, area: frame.area };
    }
    const total = finest.cells.reduce((sum, cell) => sum + cell.total, 0);
    const isFine = total > SPARSE_UP_TO || figure.layout.meta.hasPanels;
    const least = marks * (isFine ? LEAST_SQUARE : SPARSE_SQUARE);
    const shift = Math.round(Math.log2((least * frame.unit) / step) + 0.2);
    const squares = gathered(series, frame, Math.min(16, Math.max(sent, shift)));
    const shade = (count) =>
      PALEST + (strength - PALEST) * Math.sqrt((count - 1) / (squares.most - 1 || 1));
    return { ...squares, series, shade };
  }

  // Where series share a spot, its disc is cut into their shares.
  function paintSpots(context, { cells, series, radius, opacity }) {
    context.globalAlpha = opacity;
    for (const { x, y, total, counts } of cells.toSorted((a, b) => b.total - a.total)) {
      let from = -Math.PI / 2;
      for (const [which, count] of counts.entries()) {
        if (!count) continue;
        const to = from + (2 * Math.PI * count) / total;
        context.fillStyle = series[which].meta.colour;
        context.beginPath();
        if (count < total) context.moveTo(x, y);
        context.arc(x, y, radius(total), from, to);
        context.fill();
        from = to;
      }
    }
  }

  // Where series share a spot, the smaller marker lies on the larger.
  function paintMarkers(context, { cells, series, radius, opacity }) {
    const spots = cells.flatMap(({ x, y, counts }) =>
      counts.flatMap((count, which) => (count ? [{ x, y, count, which }] : [])),
    );
    Object.assign(context, { globalAlpha: opacity, lineWidth: 0.4, strokeStyle: "#000" });
    for (const { x, y, count, which } of spots.sort((a, b) => b.count - a.count)) {
      const { symbol, color, size } = series[which].marker;
      const marker = { symbol, size: (2 * radius(count) * size) / series[0].marker.size };
      context.fillStyle = color;
      ca.stencils.outline(context, ca.sceneShapes.markerOf({ marker }, 0, x, y)[0]);
      context.stroke();
    }
  }

  // Where series share a square, their colours mix by their shares.
  function paintSquares(context, { cells, series, side, shade }) {
    const colours = series.map(({ meta }) => ca.backdrop.channels(meta.colour));
    const scale = context.getTransform().a;
    // On whole pixels, or seams would show between the squares.
    const snapped = (value) => Math.round(value * scale) / scale;
    for (const { x, y, total, counts } of cells) {
      const mixed = (c) => counts.reduce((sum, n, which) => sum + n * colours[which][c], 0) / total;
      context.fillStyle = `rgb(${mixed(0)} ${mixed(1)} ${mixed(2)} / ${shade(total)})`;
      const [left, top] = [snapped(x - side / 2), snapped(y - side / 2)];
      context.fillRect(left, top, snapped(x + side / 2) - left, snapped(y + side / 2) - top);
    }
  }

  function paint(context, cloud) {
    if (cloud.hasMarkers) paintMarkers(context, cloud);
    else (cloud.radius ? paintSpots : paintSquares)(context, cloud);
    if (!(cloud.fading < 1)) return;
    const { left, right, top, bottom } = cloud.area;
    Object.assign(context, { globalAlpha: 1 - cloud.fading, fillStyle: "#fff" });
    context.fillRect(left - 1, top - 1, right - left + 2, bottom - top + 2);
  }

  // The key to sizes or shades, as a scene's shapes in the lower left corner of the area.
  function key(cloud, area, size) {
    if (!cloud?.cells.length || (cloud.radius && cloud.most === 1)) return [];
    const { MUTED, text } = ca.sceneText;
    const { most, radius, shade, series } = cloud;
    const between = Number((most / 4).toPrecision(1));
    const counts = [...new Set([1, Math.max(1, Math.round(between)), most])];
    const colour = series.length > 1 ? MUTED : series[0].meta.colour;
    const height = Math.max(radius ? 2 * radius(most) : 0, size) + 6;
    const y = area.bottom - 2 - height / 2;
    const shapes = [];
    let x = area.left + 6;
    const write = (words) => {
      shapes.push(text([words], x, y + 0.35 * size, { size, colour: MUTED }));
      x += shapes.at(-1).width + 0.8 * size;
    };
    write(radius ? "How many at a spot:" : "How many in a square:");
    for (const count of counts) {
      const across = radius ? 2 * radius(count) : size;
      const fill = ca.sceneShapes.hex(colour, radius ? cloud.opacity * cloud.fading : shade(count));
      const symbol = radius ? "circle" : "square";
      shapes.push({ kind: "marker", symbol, x: x + across / 2, y, size: across, fill });
      x += across + 3;
      // The smallest disc also stands for the counts whose own would be too small to see.
      const isLeast = radius && count === 1 && most > 1 && radius(2) === radius(1);
      const limit = isLeast && Math.floor(most * (radius(1) / radius(most)) ** 2);
      write(isLeast ? `up to ${limit.toLocaleString("en")}` : count.toLocaleString("en"));
    }
    const [left, top, bottom] = [area.left + 2, y - height / 2, y + height / 2];
    const points = [left, x, x, left].map((edge, k) => [edge, k < 2 ? top : bottom]);
    return [{ kind: "path", points, fill: "#ffffffd0", closed: true }, ...shapes];
  }

  // The lines of a tip on what lies under the pointer, or null.
  function describe(cloud, x, y) {
    const { cells, series, radius, side } = cloud;
    const gap = radius
      ? (cell) => Math.max(0, Math.hypot(cell.x - x, cell.y - y) - radius(cell.total))
      : (cell) => Math.max(Math.abs(cell.x - x), Math.abs(cell.y - y)) - side / 2;
    const distance = (cell) => Math.hypot(cell.x - x, cell.y - y);
    const [cell] = cells
      .filter((one) => gap(one) <= (radius ? NEAR : 0))
      .sort((a, b) => gap(a) - gap(b) || distance(a) - distance(b));
    if (!cell) return null;
    const parts = series
      .map(({ name }, which) => [ca.sceneText.plain(name), cell.counts[which]])
      .filter(([, count]) => count && series.length > 1)
      .sort((a, b) => b[1] - a[1])
      .map(([name, count]) => `${name}: ${count.toLocaleString("en")}`);
    return [
      `${cell.total.toLocaleString("en")} ${radius ? "at this spot" : "in this square"}`,
      ...parts,
    ];
  }

  ca.cloud = { describe, key, layOut, paint };
})(window.caExplorer);
