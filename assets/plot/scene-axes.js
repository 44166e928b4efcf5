// A scene's axes: the lines through the centre, and where they are asked for, a frame with ticks.
((ca) => {
  const [RULE, BORDER] = ["#d5dbe1", "#aab4bf"];
  const TICK_SPACING = 8; // times their letters' size

  const TITLE_ROOM = 1.3; // times its letters' size

  // A rim's points have no values, and panels have scales of their own.
  function withScale(plot) {
    const { layout } = plot.figure;
    const meta = { ...layout.meta, hasTicks: !(layout.meta.rim || layout.meta.hasPanels) };
    return { ...plot, figure: { ...plot.figure, layout: { ...layout, meta } } };
  }

  // A frame has its axes' titles outside it, where no point can push them away.
  function withoutOuterTitles(figure) {
    if (!figure.layout.meta.hasTicks) return figure;
    const untitled = { title: { text: "" } };
    return { ...figure, layout: { ...figure.layout, xaxis: untitled, yaxis: untitled } };
  }

  function outerTitles({ xaxis, yaxis, meta }, { left, right, top, bottom }, widest, size) {
    const { plain, text } = ca.sceneText;
    const [across, up] = [xaxis, yaxis].map(({ title }) => plain(title.text));
    const style = { size, anchor: "middle" };
    const beside = [left - widest - 5 - 0.5 * size, (top + bottom) / 2];
    return [
      across && text([across], (left + right) / 2, bottom + 4 + (1 + TITLE_ROOM) * size, style),
      up && !meta.oneAxis && text([up], ...beside, { ...style, upright: true }),
    ].filter(Boolean);
  }

  // The plotting area that the ticks leave of `box`.
  // `rough` is the frame that would fill the whole box, which tells how wide the ticks will be.
  function areaWithin({ meta }, box, type, rough) {
    const area = { ...box, top: box.top + 0.3 * type.body, bottom: box.bottom - 0.3 * type.body };
    if (!meta.hasTicks) return area;
    const widths = ca.view
      .ticks(rough.yRange, rough.unit, TICK_SPACING * type.small)
      .map(({ text }) => ca.sceneText.widthOf(text, { size: type.small }));
    if (!meta.oneAxis) area.left += Math.max(0, ...widths) + (0.7 + TITLE_ROOM) * type.small;
    return { ...area, bottom: area.bottom - (1.4 + TITLE_ROOM) * type.small };
  }

  function rulesAndTicks(layout, { area, unit, xRange, yRange, across, down }, type) {
    const { meta } = layout;
    const { MUTED, text } = ca.sceneText;
    const { left, right, top, bottom } = area;
    const rule = (from, to, colour) => ca.sceneShapes.line([from, to], colour);
    const shapes = [];
    const [x0, y0] = [across(0), down(0)];
    if (meta.hasPanels) return shapes; // each draws its own axes
    if (x0 > left && x0 < right) shapes.push(rule([x0, top], [x0, bottom], RULE));
    if (y0 > top && y0 < bottom) shapes.push(rule([left, y0], [right, y0], RULE));
    if (!meta.hasTicks) return shapes;

    const corners = [left, right, right, left].map((x, k) => [x, k < 2 ? top : bottom]);
    shapes.push(ca.sceneShapes.line(corners, BORDER, 1, { closed: true }));
    const style = { size: type.small, colour: MUTED };
    const ticksOf = (range) => ca.view.ticks(range, unit, TICK_SPACING * type.small);
    for (const { value, text: words } of ticksOf(xRange)) {
      const x = across(value);
      if (x + ca.sceneText.widthOf(words, style) / 2 > right + type.margin) continue;
      shapes.push(rule([x, bottom], [x, bottom + 3], BORDER));
      shapes.push(text([words], x, bottom + 4 + style.size, { ...style, anchor: "middle" }));
    }
    for (const { value, text: words } of meta.oneAxis ? [] : ticksOf(yRange)) {
      const y = down(value);
      shapes.push(rule([left - 3, y], [left, y], BORDER));
      shapes.push(text([words], left - 5, y + 0.35 * style.size, { ...style, anchor: "end" }));
    }
    const widths = ticksOf(yRange).map((tick) => ca.sceneText.widthOf(tick.text, style));
    return [...shapes, ...outerTitles(layout, area, Math.max(0, ...widths), type.small)];
  }

  ca.sceneAxes = { areaWithin, rulesAndTicks, withoutOuterTitles, withScale };
})(window.caExplorer);
