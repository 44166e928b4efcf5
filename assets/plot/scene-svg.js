// Draws a scene as an SVG element: for a preview, for a file, and for a PNG.
((ca) => {
  const CLASSES = { label: "point-label", tick: "tick-label" };
  // Corners in units of a marker's size, as Plotly draws them.
  const CORNERS = {
    triangle: { x: [-0.577, 0.577, 0], y: [0.25, 0.25, -0.5] },
    square: { x: [-0.5, 0.5, 0.5, -0.5], y: [-0.5, -0.5, 0.5, 0.5] },
    diamond: { x: [0, 0.65, 0, -0.65], y: [-0.65, 0, 0.65, 0] },
  };
  const round = (value) => Math.round(100 * value) / 100;
  const pathData = (points, closed) =>
    `M${points.map((point) => point.map(round)).join("L")}${closed ? "Z" : ""}`;

  // Drawing programs do not all read #rrggbbaa.
  function paint(name, colour) {
    const opacity = colour?.length === 9 ? round(Number.parseInt(colour.slice(7), 16) / 255) : null;
    return { [name]: colour?.slice(0, 7) ?? "none", [`${name}-opacity`]: opacity };
  }

  const painted = ({ fill, stroke, width }) => ({
    ...paint("fill", fill),
    ...paint("stroke", stroke),
    "stroke-width": width,
  });

  const cornersOf = ({ symbol, x, y, size }) =>
    CORNERS[symbol]?.x.map((u, k) => [x + u * size, y + CORNERS[symbol].y[k] * size]);

  function drawImage(parent, { x, y, width, height, opacity }, address) {
    const box = { x, y, width, height, opacity, preserveAspectRatio: "none" };
    const node = ca.svg.element(parent, "image", box);
    // Drawing programs do not all read the plain `href`.
    node.setAttributeNS("http://www.w3.org/1999/xlink", "xlink:href", address);
    return node;
  }

  const DRAW = {
    path(parent, shape) {
      const d = pathData(shape.points, shape.closed);
      ca.svg.element(parent, "path", {
        d,
        class: shape.name === undefined ? null : "point",
        ...painted(shape),
        "stroke-dasharray": shape.dash?.join(" "),
      });
    },
    marker(parent, shape) {
      const { x, y, size, name } = shape;
      const style = { class: name === undefined ? null : "point", ...painted(shape) };
      const corners = cornersOf(shape);
      if (corners) ca.svg.element(parent, "path", { d: pathData(corners, true), ...style });
      else
        ca.svg.element(parent, "circle", {
          cx: round(x),
          cy: round(y),
          r: round(size / 2),
          ...style,
        });
    },
    picture(parent, shape) {
      drawImage(parent, shape, `data:image/png;base64,${shape.png}`);
    },
    logo(parent, shape) {
      const title = ca.svg.element(drawImage(parent, shape, shape.image), "title");
      title.textContent = shape.name.replace(/\p{Cc}/gu, " ");
    },
    text(parent, shape) {
      const [x, y] = [round(shape.x), round(shape.y)];
      if (shape.backing) {
        const { left, top, bottom } = ca.sceneText.boxOf(shape);
        const box = {
          x: round(left),
          y: round(top),
          width: shape.width,
          height: round(bottom - top),
        };
        ca.svg.element(parent, "rect", { ...box, ...paint("fill", shape.backing) });
      }
      const node = ca.svg.element(parent, "text", {
        class: CLASSES[shape.role],
        x,
        y,
        ...paint("fill", shape.colour),
        "font-size": shape.size,
        "font-weight": shape.bold ? 700 : null,
        "font-style": shape.italic ? "italic" : null,
        "text-anchor": shape.anchor,
        transform: shape.upright ? `rotate(-90 ${x} ${y})` : null,
      });
      // A control character would make the file invalid XML.
      const lines = shape.lines.map((line) => line.replace(/\p{Cc}/gu, " "));
      ca.svg.writeLines(node, ca.svg.directed(lines), round(shape.size * shape.leading));
    },
  };

  ca.sceneSvg = ({ width, height, shapes }) => {
    const viewBox = `0 0 ${width} ${height}`;
    const svg = ca.svg.element(null, "svg", {
      width,
      height,
      viewBox,
      "font-family": ca.sceneText.FAMILY,
    });
    ca.svg.element(svg, "rect", { width, height, fill: "#fff" });
    const [drawing, labels] = [
      ca.svg.element(svg, "g"),
      ca.svg.element(svg, "g", { class: "map-labels" }),
    ];
    for (const shape of shapes) {
      const isLabel = shape.kind === "logo" || shape.role === "leader" || shape.role in CLASSES;
      DRAW[shape.kind](isLabel ? labels : drawing, shape);
    }
    return svg;
  };

  ca.sceneSvg.cornersOf = cornersOf;
  ca.sceneSvg.draw = (parent, shapes) => {
    for (const shape of shapes) DRAW[shape.kind](parent, shape);
  };
})(window.caExplorer);
