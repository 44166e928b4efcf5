// The canvas under a map, for the points that are too many to be shapes of their own.
// The page and the exports paint it alike.
((ca) => {
  const KEY_SIZE = 11;
  const EXPORT_PIXELS = 2600; // along the longer side
  const MOST_EXPORT_SCALE = 6;

  const isNeeded = ({ data }) => data.some(({ meta }) => meta?.cloud);

  const channels = (colour) =>
    ca.sceneShapes
      .hex(colour)
      .match(/\w\w/g)
      .map((pair) => Number.parseInt(pair, 16));

  // A white canvas that covers the area, with `scale` of its pixels to one of the frame's.
  function cleared(canvas, { left, right, top, bottom }, scale) {
    const [width, height] = [right - left, bottom - top].map((side) => Math.round(side * scale));
    if (canvas.width !== width || canvas.height !== height)
      Object.assign(canvas, { width, height });
    const context = canvas.getContext("2d", { alpha: false });
    context.resetTransform();
    Object.assign(context, { globalAlpha: 1, fillStyle: "#fff" });
    context.fillRect(0, 0, width, height);
    context.setTransform(scale, 0, 0, scale, -Math.round(left * scale), -Math.round(top * scale));
    return context;
  }

  function canvasOf(plot, { left, right, top, bottom }) {
    if (!plot.backdrop) {
      plot.backdrop = Object.assign(document.createElement("canvas"), { className: "backdrop" });
      plot.host.prepend(plot.backdrop);
    }
    const box = { left, top, width: right - left, height: bottom - top };
    for (const [name, pixels] of Object.entries(box)) plot.backdrop.style[name] = `${pixels}px`;
    return plot.backdrop;
  }

  // On the page. Call it after the labels' layer has been made, as the key goes into that.
  function draw(plot, frame) {
    plot.key?.remove();
    plot.cloud = ca.cloud.layOut(plot.figure, frame);
    if (!isNeeded(plot.figure)) {
      plot.backdrop?.remove();
      plot.backdrop = null;
      return;
    }
    const context = cleared(canvasOf(plot, frame.area), frame.area, devicePixelRatio);
    if (plot.cloud) ca.cloud.paint(context, plot.cloud);
    plot.key = ca.svg.element(plot.layer, "g", { class: "cloud-key" });
    ca.sceneSvg.draw(plot.key, ca.cloud.key(plot.cloud, frame.area, KEY_SIZE));
  }

  // For a scene: the picture that goes under all else, and the key that goes over it.
  function shapes(figure, frame, type) {
    if (!isNeeded(figure)) return { under: [], over: [] };
    const { left, right, top, bottom } = frame.area;
    const [width, height] = [right - left, bottom - top];
    const scale = Math.min(MOST_EXPORT_SCALE, EXPORT_PIXELS / Math.max(width, height));
    const canvas = document.createElement("canvas");
    const context = cleared(canvas, frame.area, scale);
    const cloud = ca.cloud.layOut(figure, frame, type.marks);
    if (cloud) ca.cloud.paint(context, cloud);
    const png = canvas.toDataURL("image/png").split(",")[1];
    return {
      under: [{ kind: "picture", x: left, y: top, width, height, png }],
      over: ca.cloud.key(cloud, frame.area, type.small),
      isCropped: cloud?.isCropped,
    };
  }

  ca.backdrop = { channels, draw, isNeeded, shapes };
})(window.caExplorer);
