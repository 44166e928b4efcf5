// The canvas under a map, for the points that are too many to be shapes of their own.
// The page and the exports paint it alike.
((ca) => {
  const KEY_SIZE = 11;
  const EXPORT_PIXELS = 2600; // along the longer side
  const MOST_EXPORT_SCALE = 6;
  const MOST_MOVING_SCALE = 2;
  const SELECTED = { symbol: "circle", size: 5.5, color: "#1b2733", opacity: 2 };

  const isNeeded = ({ data }) => data.some(({ meta }) => meta?.cloud || meta?.crowd);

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

  // The selected points of a crowd, which can be too many to get a ring each.
  function selectedDots(crowds, thin) {
    const keys = ca.selection?.several() ?? [];
    return crowds.map((crowd) => {
      const places = crowd.placesOf(keys);
      const [x, y] = [crowd.x, crowd.y].map((values) =>
        Float32Array.from(places, (k) => values[k]),
      );
      return { x, y, thin, ...ca.dots.looksOf(SELECTED, places.length) };
    });
  }

  const thinned = (crowds, thin, marks) =>
    crowds.map((crowd) => ({ ...crowd, thin: crowd.thinned(thin, marks) }));

  function thinningOf(crowds, { xRange, yRange }) {
    return ca.dots.thinning(
      crowds.reduce((sum, one) => sum + one.within(xRange, yRange).length, 0),
    );
  }

  // On the page. Call it after the labels' layer has been made, as the key goes into that.
  function draw(plot, frame) {
    ca.glide?.trail(plot, frame);
    plot.key?.remove();
    plot.cloud = ca.cloud.layOut(plot.figure, frame);
    if (!isNeeded(plot.figure)) {
      plot.backdrop?.remove();
      plot.backdrop = null;
      return;
    }
    const context = cleared(canvasOf(plot, frame.area), frame.area, devicePixelRatio);
    const crowds = ca.crowd.allOf(plot.figure);
    plot.thinning = thinningOf(crowds, frame);
    if (crowds.length)
      ca.dots.paint(
        context,
        [...thinned(crowds, plot.thinning), ...selectedDots(crowds, plot.thinning)],
        frame,
      );
    if (plot.cloud) ca.cloud.paint(context, plot.cloud);
    plot.key = ca.svg.element(plot.layer, "g", { class: "cloud-key" });
    ca.sceneSvg.draw(plot.key, ca.cloud.key(plot.cloud, frame.area, KEY_SIZE));
  }

  // For a β drag, which paints it anew on every frame.
  function contextOf(plot) {
    const area = ca.view.areaOf(plot);
    return cleared(canvasOf(plot, area), area, Math.min(devicePixelRatio, MOST_MOVING_SCALE));
  }

  // For a scene: the `picture` that goes under all else, the `marks` of a crowd that has few enough
  // in sight to need no picture, and the `key` that goes over them.
  function shapes(figure, frame, type) {
    const marks = ca.crowd.shapesOf(figure, frame);
    const cloud = ca.cloud.layOut(figure, frame, type.marks);
    if (marks && !cloud) return { picture: [], marks, key: [] };
    const { left, right, top, bottom } = frame.area;
    const [width, height] = [right - left, bottom - top];
    const scale = Math.min(MOST_EXPORT_SCALE, EXPORT_PIXELS / Math.max(width, height));
    const canvas = document.createElement("canvas");
    const context = cleared(canvas, frame.area, scale);
    if (!marks) {
      const crowds = ca.crowd.allOf(figure);
      const thin = thinningOf(crowds, frame);
      ca.dots.paint(context, thinned(crowds, thin, type.marks), frame);
    }
    if (cloud) ca.cloud.paint(context, cloud);
    const png = canvas.toDataURL("image/png").split(",")[1];
    return {
      picture: [{ kind: "picture", x: left, y: top, width, height, png }],
      marks,
      key: ca.cloud.key(cloud, frame.area, type.small),
      isCropped: cloud?.isCropped,
    };
  }

  ca.backdrop = { channels, contextOf, draw, shapes };
})(window.caExplorer);
