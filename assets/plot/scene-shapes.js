// Turns a map's Plotly traces into a scene's shapes, cut to the plotting area.
((ca) => {
  const DASHES = {
    dot: [2, 3],
    dash: [6, 4],
    dashdot: [6, 3, 2, 3],
    longdash: [10, 5],
    longdashdot: [12, 3, 2, 3],
  };
  const CROSS = [0, 1, 2, 3].flatMap((quarter) =>
    [
      [-0.2, -0.6],
      [0.2, -0.6],
      [0.2, -0.2],
    ].map((corner) => turn(corner, quarter / 4)),
  );
  const TRIANGLE = [
    [-0.577, 0.25],
    [0.577, 0.25],
    [0, -0.5],
  ];
  // The corners of the markers that a scene has no symbol for, in units of their size.
  const CORNERS = {
    cross: CROSS,
    x: CROSS.map((corner) => turn(corner, 1 / 8)),
    star: Array.from({ length: 10 }, (_, k) => turn([0, k % 2 ? -0.27 : -0.7], k / 10)),
    "triangle-right": TRIANGLE.map((corner) => turn(corner, 1 / 4)),
    "triangle-down": TRIANGLE.map((corner) => turn(corner, 1 / 2)),
    "triangle-left": TRIANGLE.map((corner) => turn(corner, 3 / 4)),
    hourglass: [0.5, -0.5].flatMap((y) => [0.5, -0.5].map((x) => [x, y])),
  };
  const paint = document.createElement("canvas").getContext("2d");
  const each = (value, k) => (Array.isArray(value) ? value[k] : value);

  function turn([x, y], turns) {
    const [cos, sin] = [Math.cos(2 * Math.PI * turns), Math.sin(2 * Math.PI * turns)];
    return [x * cos - y * sin, x * sin + y * cos];
  }

  // Any CSS colour as #rrggbb, or as #rrggbbaa if it is translucent.
  function hex(colour, opacity = 1) {
    paint.fillStyle = colour;
    const style = paint.fillStyle;
    const [red, green, blue, alpha = 1] = style.startsWith("#")
      ? style.match(/\w\w/g).map((pair) => Number.parseInt(pair, 16))
      : style.match(/[\d.]+/g).map(Number);
    const bytes =
      alpha * opacity < 1
        ? [red, green, blue, Math.round(255 * alpha * opacity)]
        : [red, green, blue];
    return `#${bytes.map((byte) => byte.toString(16).padStart(2, "0")).join("")}`;
  }

  // The grey of the same lightness, for a colour as `hex` gives it.
  function grey(colour) {
    const [red, green, blue] = colour.match(/\w\w/g).map((pair) => Number.parseInt(pair, 16));
    const level = Math.round(0.299 * red + 0.587 * green + 0.114 * blue);
    return `#${level.toString(16).padStart(2, "0").repeat(3)}${colour.slice(7)}`;
  }

  // A map in black and white comes with grey marks. This is for the words and rules around them.
  function inGrey(shape) {
    const paints = ["fill", "stroke", "colour", "backing"].filter((name) => shape[name]);
    return { ...shape, ...Object.fromEntries(paints.map((name) => [name, grey(shape[name])])) };
  }

  const line = (points, stroke, width = 1, more = {}) => ({
    kind: "path",
    points,
    stroke,
    width,
    ...more,
  });
  const polygon = (points, fill) => ({ kind: "path", points, fill, closed: true });

  // For each edge of the area, how far inside it a point is.
  const edgesOf = ({ left, right, top, bottom }) => [
    ([x]) => x - left,
    ([x]) => right - x,
    ([, y]) => y - top,
    ([, y]) => bottom - y,
  ];

  // The runs of a line that lie inside one edge.
  function runsInside(points, depth) {
    const runs = [[]];
    for (const [k, point] of points.entries()) {
      const before = points[k - 1];
      if (before && depth(before) >= 0 !== depth(point) >= 0) {
        const share = depth(before) / (depth(before) - depth(point));
        runs.at(-1).push(before.map((value, axis) => value + share * (point[axis] - value)));
        if (depth(point) < 0) runs.push([]);
      }
      if (depth(point) >= 0) runs.at(-1).push(point);
    }
    return runs.filter((run) => run.length > 1);
  }

  const cutLine = (points, area) =>
    edgesOf(area).reduce((runs, edge) => runs.flatMap((run) => runsInside(run, edge)), [points]);

  function cutPolygon(points, area) {
    let ring = points;
    for (const edge of edgesOf(area))
      ring = ring.length ? runsInside([...ring, ring[0]], edge).flat() : ring;
    return ring;
  }

  function linesOf(trace, { area, across, down }) {
    const paths = [[]];
    for (const [k, x] of trace.x.entries()) {
      if (x === null || trace.y[k] === null) paths.push([]);
      else paths.at(-1).push([across(x), down(trace.y[k])]);
    }
    const { color, width, dash } = trace.line;
    return paths.flatMap((path) => {
      const inside = trace.fill === "toself" ? cutPolygon(path, area) : [];
      const outline = (width ? cutLine(path, area) : []).map((run) =>
        line(run, hex(color), width, { dash: DASHES[dash] }),
      );
      return inside.length > 2 ? [polygon(inside, hex(trace.fillcolor)), ...outline] : outline;
    });
  }

  // The shapes of a trace's k-th marker, at (x, y).
  function markerOf({ marker, meta }, k, x, y) {
    const [size, opacity] = [each(marker.size, k), each(marker.opacity, k) ?? 1];
    if (!opacity) return [];
    const symbol = each(marker.symbol, k) ?? "circle";
    const fill = hex(each(marker.color, k) ?? "#000", opacity);
    const [edge, width] = [
      hex(each(marker.line?.color, k) ?? "#fff", opacity),
      marker.line?.width ?? 0,
    ];
    const angle = ((each(marker.angle, k) ?? 0) * Math.PI) / 180;
    const [cos, sin] = [size * Math.cos(angle), size * Math.sin(angle)];
    const turned = (...points) =>
      points.map(([u, v]) => [x + u * cos - v * sin, y + u * sin + v * cos]);
    const upright = line(turned([0, -0.7], [0, 0.7]), edge, width);
    if (symbol === "arrow") return [polygon(turned([0, 0], [-0.33, 0.95], [0.33, 0.95]), fill)];
    if (symbol === "line-ns") return [upright];
    if (symbol === "cross-thin") return [upright, line(turned([-0.7, 0], [0.7, 0]), edge, width)];
    const form =
      ["triangle", "square", "diamond"].find((name) => symbol.startsWith(name)) ?? "circle";
    const colours = symbol.endsWith("-open")
      ? { stroke: fill }
      : { fill, stroke: width ? edge : undefined };
    const corners = CORNERS[symbol.replace("-open", "")];
    const name = meta?.labels?.[k]?.slice(0, 200);
    if (corners) return [{ ...polygon(turned(...corners)), width, name, ...colours }];
    return [
      {
        kind: "marker",
        symbol: form,
        x,
        y,
        size,
        width,
        name,
        ...colours,
      },
    ];
  }

  function ofTrace(trace, frame) {
    const shapes = trace.mode.includes("lines") ? linesOf(trace, frame) : [];
    if (!trace.mode.includes("markers")) return shapes;
    const markers = trace.x.flatMap((value, k) => {
      const [x, y] = [frame.across(value), frame.down(trace.y[k])];
      return value !== null && ca.view.contains(frame.area, { x, y })
        ? markerOf(trace, k, x, y)
        : [];
    });
    return [...shapes, ...markers];
  }

  ca.sceneShapes = { DASHES, hex, inGrey, line, polygon, cutLine, markerOf, ofTrace };
})(window.caExplorer);
