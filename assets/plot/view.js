// A map's geometry. Margins and ranges are ours, so none of it is read back from Plotly.
// A view is the data point at the centre, and the data units in one pixel: {x, y, unit}.
((ca) => {
  const PADDING = { x: 46, y: 22 };
  const MOST_PADDING = 0.07; // of a narrow map's width, on each side
  // The points may shrink this many times within a steady view before it closes in on them.
  const SLACK = 1.7;
  const TICK_PIXELS = 110;

  const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

  // The margins are fixed, so that the scale is known before drawing.
  function areaOf(plot) {
    const { l, r, t, b } = plot.figure.layout.margin;
    return { left: l, right: plot.width - r, top: t, bottom: plot.height - b };
  }

  // A view changes only as far as it must to keep the points in sight and of a readable size.
  // That makes it continuous in β, so it cannot jump during a drag or at its end.
  function fitted(area, [left, right, bottom, top], before = null) {
    const across = area.right - area.left;
    const width = Math.max(across - 2 * Math.min(PADDING.x, MOST_PADDING * across), 40);
    const height = Math.max(area.bottom - area.top - 2 * PADDING.y, 40);
    const tightest = Math.max((right - left) / width, (top - bottom) / height) || 1;
    if (!before) return { x: (left + right) / 2, y: (bottom + top) / 2, unit: tightest * 1.04 };
    const unit = clamp(before.unit, tightest, tightest * SLACK);
    return {
      x: clamp(before.x, right - (unit * width) / 2, left + (unit * width) / 2),
      y: clamp(before.y, top - (unit * height) / 2, bottom + (unit * height) / 2),
      unit,
    };
  }

  // The axes' ranges, and the way from data to pixels.
  function frame(area, { x, y, unit }) {
    const [halfWidth, halfHeight] = [(area.right - area.left) / 2, (area.bottom - area.top) / 2];
    return {
      area,
      unit,
      xRange: [x - unit * halfWidth, x + unit * halfWidth],
      yRange: [y - unit * halfHeight, y + unit * halfHeight],
      across: (value) => area.left + halfWidth + (value - x) / unit,
      down: (value) => area.top + halfHeight - (value - y) / unit,
    };
  }

  // Between a reset and the next drawing, a plot has no view.
  const frameOf = (plot) =>
    frame(areaOf(plot), plot.view ?? fitted(areaOf(plot), plot.figure.layout.meta.bounds));

  // The view after a pan or a zoom, from the ranges that Plotly's event reports.
  function afterRelayout(plot, update) {
    const { area, xRange, yRange } = frameOf(plot);
    const reported = (axis, range) =>
      update[`${axis}.range`] ?? range.map((end, k) => update[`${axis}.range[${k}]`] ?? end);
    const [[left, right], [bottom, top]] = [reported("xaxis", xRange), reported("yaxis", yRange)];
    return {
      x: (left + right) / 2,
      y: (bottom + top) / 2,
      unit: (right - left) / (area.right - area.left),
    };
  }

  // Round values within a range, each with its text.
  function ticks([low, high], unit, pixels = TICK_PIXELS) {
    const rough = pixels * unit;
    const decade = 10 ** Math.floor(Math.log10(rough));
    const step = decade * [1, 2, 5, 10].find((factor) => decade * factor >= rough * 0.7);
    const first = Math.ceil(low / step);
    return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, k) => {
      const value = (first + k) * step;
      return { value, text: String(Number(value.toPrecision(10))).replace(/^-/, "−") };
    });
  }

  const contains = (area, { x, y }) =>
    x >= area.left && x <= area.right && y >= area.top && y <= area.bottom;

  ca.view = { areaOf, fitted, frame, frameOf, afterRelayout, ticks, contains };
})(window.caExplorer);
