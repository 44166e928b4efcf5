// Paints tens of thousands of marks by copying small stencils into a buffer of pixels. Without a
// graphics card that is many times quicker than the canvas's own shapes.
((ca) => {
  const FULL_UP_TO = 2000; // marks in sight; more get smaller and paler
  const LARGER_UP_TO = 300;
  const ROUNDS = 24; // in which a set's series take turns, so that the last does not hide the others
  const buffers = new WeakMap();
  const each = (value, k) => (Array.isArray(value) ? value[k] : value);

  // The different looks of a Plotly marker's `count` points, and which of them each point has.
  function looksOf(marker, count) {
    const varies = ["symbol", "size", "color", "opacity"].some((x) => Array.isArray(marker[x]));
    const [looks, known, lookOf] = [[], new Map(), new Uint32Array(count)];
    for (let k = 0; k < (varies ? count : 1); k++) {
      const look = {
        symbol: each(marker.symbol, k),
        size: Math.round(2 * each(marker.size, k)) / 2,
        colour: each(marker.color, k),
        opacity: Math.round(20 * (each(marker.opacity, k) ?? 1)) / 20,
      };
      const name = `${look.symbol} ${look.size} ${look.colour} ${look.opacity}`;
      if (!known.has(name)) known.set(name, looks.push(look) - 1);
      lookOf[k] = known.get(name);
    }
    for (const look of looks) look.channels = ca.backdrop.channels(look.colour);
    return { looks, lookOf };
  }

  // How much marks shrink and fade where this many are in sight, so that a crowd keeps its texture.
  function thinning(count) {
    if (count <= LARGER_UP_TO) return { size: 1.4, opacity: 1.3 };
    const share = Math.min(1, FULL_UP_TO / count);
    return { size: Math.max(0.5, share ** 0.25), opacity: Math.max(0.3, share ** 0.35) };
  }

  // Red and blue are mixed in one multiplication, as they lie far enough apart in the pixel.
  function stamp(pixels, width, height, brush, x, y) {
    const { reach, across, down, cover, strength, redBlue, green } = brush;
    const isWhole = x >= reach && y >= reach && x < width - reach && y < height - reach;
    for (let k = 0; k < cover.length; k++) {
      const column = x + across[k];
      const line = y + down[k];
      if (!isWhole && (column < 0 || line < 0 || column >= width || line >= height)) continue;
      const at = line * width + column;
      const share = (cover[k] * strength + 128) >> 8;
      const under = pixels[at];
      const outer = Math.imul(under & 0xff00ff, 256 - share) + Math.imul(redBlue, share);
      const middle = Math.imul(under & 0xff00, 256 - share) + Math.imul(green, share);
      pixels[at] = 0xff000000 | ((outer >>> 8) & 0xff00ff) | ((middle >>> 8) & 0xff00);
    }
  }

  // Covers the whole canvas, which lies on the frame's area. A layer is {x, y, looks, lookOf}, with
  // NaN where a point is not drawn, and its set's `prefix`. A layer's first points end up on top.
  // Its `thin` scales their size and opacity. `stamps` are {brush, x, y}, and go over all.
  function paint(context, layers, { area, unit, xRange, yRange }, stamps = []) {
    const { width, height } = context.canvas;
    let image = buffers.get(context);
    if (image?.width !== width || image.height !== height) {
      image = new ImageData(width, height);
      buffers.set(context, image);
    }
    const pixels = new Int32Array(image.data.buffer).fill(-1);
    const scale = Math.round((100 * width) / (area.right - area.left)) / 100;
    const perUnitAcross = width / (area.right - area.left) / unit;
    const perUnitDown = height / (area.bottom - area.top) / unit;
    const [left, top] = [xRange[0], yRange[1]];
    function paintPart({ x, y, lookOf, brushes }, round) {
      const [from, to] = [round, round + 1].map((end) => Math.floor((end * x.length) / ROUNDS));
      for (let k = to - 1; k >= from; k--) {
        const column = (x[k] - left) * perUnitAcross;
        const line = (top - y[k]) * perUnitDown;
        if (column >= 0 && line >= 0 && column < width && line < height)
          stamp(pixels, width, height, brushes[lookOf[k]], column | 0, line | 0);
      }
    }
    for (const set of new Set(layers.map(({ prefix }) => prefix))) {
      const own = layers
        .filter(({ prefix }) => prefix === set)
        .map(({ x, y, looks, lookOf, thin }) => {
          return {
            x,
            y,
            lookOf,
            brushes: looks.map((look) => ca.stencils.ofMark(look, scale, thin)),
          };
        });
      for (let round = ROUNDS - 1; round >= 0; round--)
        for (const layer of own) paintPart(layer, round);
    }
    for (const { brush, x, y } of stamps) {
      const [column, line] = [x - area.left, y - area.top].map((at) => Math.floor(at * scale));
      stamp(pixels, width, height, brush, column, line);
    }
    context.putImageData(image, 0, 0);
  }

  ca.dots = { looksOf, paint, thinning };
})(window.caExplorer);
