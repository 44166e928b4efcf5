// A scene's axes: the frame, the zero lines, the ticks, the titles and the names of the ends.
((ca) => {
  const [RULE, BORDER] = ["#c5ccd4", "#dfe4e9"];
  const TICK_SPACING = 8; // times their letters' size

  // The words along an axis of some length: its title, and at its ends their names if they have any.
  // Gives {depth, parts}; each part is at a share of the length, and `offset` from the first line.
  function captionsOf(title, [low, high], length, size) {
    const { LEADING, MUTED, widthOf, wrapped } = ca.sceneText;
    const named = { size: 1.08 * size, bold: true };
    const ends = [
      low && { words: `← ${low}`, share: 0, style: { ...named, anchor: "start" } },
      high && { words: `${high} →`, share: 1, style: { ...named, anchor: "end" } },
    ]
      .filter(Boolean)
      .map((end) => ({ ...end, lines: wrapped(end.words, 0.48 * length, end.style), offset: 0 }));
    const depthOf = ({ lines, style, offset }) => offset + LEADING * style.size * lines.length;
    const parts = [...ends];
    if (title) {
      const style = { size, colour: MUTED, anchor: "middle" };
      const beside = (length - widthOf(title, style)) / 2 - size;
      const fits = ends.every((end) => widthOf(end.words, end.style) < beside);
      const offset = fits ? 0 : Math.max(...ends.map(depthOf));
      parts.push({ lines: wrapped(title, length, style), share: 0.5, style, offset });
    }
    return { parts, depth: Math.max(0, ...parts.map(depthOf)) };
  }

  // The plotting area that the axes' words leave of `box`, and those words as shapes.
  // `rough` is the frame that would fill the whole box, which tells how wide the ticks will be.
  function around(layout, box, type, rough) {
    const { plain, text, widthOf } = ca.sceneText;
    const { left: low, right: high, bottom: down, top: up } = layout.meta.axisEnds ?? {};
    const [xTitle, yTitle] = [layout.xaxis, layout.yaxis].map((axis) => plain(axis.title.text));
    const hasTicks = (axis) => axis.showticklabels !== false && !layout.meta.rim;
    const ticks = ca.view.ticks(rough.yRange, rough.unit, TICK_SPACING * type.small);
    const widest = Math.max(0, ...ticks.map((tick) => widthOf(tick.text, { size: type.small })));
    const tickRoom = {
      left: hasTicks(layout.yaxis) ? widest + 1.3 * type.small : 0,
      bottom: hasTicks(layout.xaxis) ? 1.5 * type.small : 0,
    };
    // Each axis's length depends on the other's words, so the shortest that it can be is taken.
    const spare = 4 * type.body;
    const length = box.bottom - box.top - tickRoom.bottom - spare;
    const upEnds = layout.meta.oneAxis ? [] : [down, up];
    const upright = captionsOf(yTitle, upEnds, length, type.body);
    const left = box.left + tickRoom.left + (upright.depth && upright.depth + 0.3 * type.body);
    const level = captionsOf(xTitle, [low, high], box.right - left, type.body);
    const foot = box.bottom - level.depth - 0.3 * type.body;
    const bottom = foot - tickRoom.bottom - 0.4 * type.body;
    const area = { left, right: box.right, top: box.top + 0.3 * type.body, bottom };
    const shapes = [
      ...level.parts.map(({ lines, share, offset, style }) =>
        text(lines, left + share * (area.right - left), foot + offset + type.body, style),
      ),
      ...upright.parts.map(({ lines, share, offset, style }) =>
        text(lines, box.left + offset + type.body, bottom - share * (bottom - area.top), {
          ...style,
          upright: true,
        }),
      ),
    ];
    return { area, shapes, tickRoom };
  }

  function rulesAndTicks({ area, unit, xRange, yRange, across, down }, tickRoom, type) {
    const { MUTED, text } = ca.sceneText;
    const { left, right, top, bottom } = area;
    const rule = (from, to, colour) => ca.sceneShapes.line([from, to], colour);
    const corners = [left, right, right, left].map((x, k) => [x, k < 2 ? top : bottom]);
    const shapes = [ca.sceneShapes.line(corners, BORDER, 1, { closed: true })];
    const [x0, y0] = [across(0), down(0)];
    if (x0 > left && x0 < right) shapes.push(rule([x0, top], [x0, bottom], RULE));
    if (y0 > top && y0 < bottom) shapes.push(rule([left, y0], [right, y0], RULE));

    const style = { size: type.small, colour: MUTED };
    const ticksOf = (room, range) =>
      room ? ca.view.ticks(range, unit, TICK_SPACING * type.small) : [];
    for (const { value, text: words } of ticksOf(tickRoom.bottom, xRange)) {
      const x = across(value);
      if (x + ca.sceneText.widthOf(words, style) / 2 > right + type.margin) continue;
      shapes.push(rule([x, bottom], [x, bottom + 3], RULE));
      shapes.push(text([words], x, bottom + 4 + style.size, { ...style, anchor: "middle" }));
    }
    for (const { value, text: words } of ticksOf(tickRoom.left, yRange)) {
      const y = down(value);
      shapes.push(rule([left - 3, y], [left, y], RULE));
      shapes.push(text([words], left - 5, y + 0.35 * style.size, { ...style, anchor: "end" }));
    }
    return shapes;
  }

  ca.sceneAxes = { around, rulesAndTicks };
})(window.caExplorer);
