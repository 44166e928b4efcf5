// Marks and labels as brushes for dots.js: the pixels that they cover, how much of each, and a colour.
((ca) => {
  const FAINTEST = 16; // of 255
  const marks = new Map();
  let sheet = null;

  // What `draw` covers within a box of the canvas's pixels, which lies round the origin.
  function stencilOf({ left, right, top, bottom }, draw) {
    const [width, height] = [right - left, bottom - top];
    sheet ??= document.createElement("canvas").getContext("2d", { willReadFrequently: true });
    if (sheet.canvas.width < width) sheet.canvas.width = width;
    if (sheet.canvas.height < height) sheet.canvas.height = height;
    sheet.clearRect(0, 0, width, height);
    sheet.save();
    sheet.translate(-left, -top);
    draw(sheet);
    sheet.restore();
    const { data } = sheet.getImageData(0, 0, width, height);
    const covered = [];
    for (let k = 0; k < width * height; k++) if (data[4 * k + 3] > FAINTEST) covered.push(k);
    return {
      reach: Math.max(-left, right, -top, bottom),
      across: new Int32Array(covered.map((k) => left + (k % width))),
      down: new Int32Array(covered.map((k) => top + Math.floor(k / width))),
      cover: new Int32Array(covered.map((k) => data[4 * k + 3])),
    };
  }

  function brushOf({ reach, across, down, cover }, [red, green, blue, alpha = 255], opacity) {
    const strength = Math.min(256, Math.round(alpha * opacity));
    return { reach, across, down, cover, strength, redBlue: red | (blue << 16), green: green << 8 };
  }

  function outline(context, shape) {
    const corners = shape.points ?? ca.sceneSvg.cornersOf(shape);
    context.beginPath();
    if (corners) for (const corner of corners) context.lineTo(...corner);
    else context.arc(shape.x, shape.y, shape.size / 2, 0, 2 * Math.PI);
    context.closePath();
    if (shape.fill) context.fill();
    else context.stroke();
  }

  // `scale` is the canvas's pixels to one of the map's.
  function ofMark({ symbol, size, opacity, channels }, scale, thin = { size: 1, opacity: 1 }) {
    const pixels = Math.round(2 * size * thin.size * scale) / 2;
    const name = `${symbol} ${pixels} ${scale}`;
    if (!marks.has(name)) {
      const reach = Math.ceil(0.7 * pixels + scale);
      const box = { left: -reach, right: reach + 1, top: -reach, bottom: reach + 1 };
      const shapes = ca.sceneShapes.markerOf({ marker: { symbol, size: pixels } }, 0, 0.5, 0.5);
      const draw = (context) => {
        context.lineWidth = scale;
        for (const shape of shapes) outline(context, shape);
      };
      marks.set(name, stencilOf(box, draw));
    }
    return brushOf(marks.get(name), channels, opacity * thin.opacity);
  }

  // A placed label's leader, if it has one, and its letters. The origin is its point.
  function ofLabel(item, scale) {
    const { spot, font } = item;
    const inBox = (xs, ys, draw) => {
      const ends = (values, origin) => [
        Math.floor((Math.min(...values) - origin - 1) * scale),
        Math.ceil((Math.max(...values) - origin + 1) * scale),
      ];
      const [[left, right], [top, bottom]] = [ends(xs, item.x), ends(ys, item.y)];
      return stencilOf({ left, right, top, bottom }, (context) => {
        context.scale(scale, scale);
        context.translate(-item.x, -item.y);
        draw(context);
      });
    };
    const letters = inBox([spot.left, spot.right], [spot.top, spot.bottom], (context) => {
      const { x, y, anchor } = ca.lettering.anchorOf(item);
      context.font = ca.lettering.cssFont(font);
      context.textAlign = anchor === "middle" ? "center" : anchor;
      for (const [k, line] of spot.shape.lines.entries())
        context.fillText(line.trimEnd(), x, y + k * font.size * ca.lettering.LEADING);
    });
    const { channels } = ca.backdrop;
    const text = brushOf(letters, channels(item.colour), item.faint && !item.wanted ? 0.5 : 1);
    if (!spot.leader) return [text];
    const leader = inBox([spot.x1, spot.x2], [spot.y1, spot.y2], (context) => {
      context.lineWidth = 0.8;
      context.stroke(new Path2D(`M${spot.x1},${spot.y1}L${spot.x2},${spot.y2}`));
    });
    return [brushOf(leader, channels(ca.labels.LEADER), 1), text];
  }

  ca.stencils = { ofLabel, ofMark, outline };
})(window.caExplorer);
