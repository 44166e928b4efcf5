// A frame of a β drag, painted on the backdrop. Moving hundreds of elements takes the browser longer
// than a frame lasts, where painting tens of thousands of dots does not.
((ca) => {
  // Dots that move, with each one's place in the keyframes, or −1.
  function layerOf({ looks, lookOf }, prefix, at, thin) {
    const [x, y] = [0, 1].map(() => new Float32Array(at.length).fill(Number.NaN));
    return { x, y, looks, lookOf, prefix, at, thin };
  }

  function crowdLayers(plot, placeOf) {
    const labelled = plot.labels.map(({ key }) => key).filter(Boolean);
    const crowds = ca.crowd.allOf(plot.figure);
    const all = crowds.map((crowd) => {
      const at = Int32Array.from(crowd.labels, (_, k) => placeOf(crowd.keyOf(k)));
      return layerOf(crowd, crowd.prefix, at, crowd.thinned(plot.thinning));
    });
    const marked = crowds.map((crowd, which) => {
      const own = crowd.placesOf(labelled);
      const looks = { looks: crowd.looks, lookOf: own.map((k) => crowd.lookOf[k]) };
      const at = own.map((k) => all[which].at[k]);
      return layerOf(
        looks,
        "labelled",
        at,
        crowd.thinned({ size: ca.crowd.OF_LABELLED, opacity: 2 }),
      );
    });
    return [...all, ...marked];
  }

  // `traces` are those of Plotly's that are to be painted instead.
  function begin(plot, places, traces, labels) {
    const placeOf = (key) => places.get(key) ?? -1;
    const plain = traces.map(({ marker, meta: { keys, side } }) =>
      layerOf(ca.dots.looksOf(marker, keys.length), side, keys.map(placeOf)),
    );
    const context = ca.backdrop.contextOf(plot);
    const letters = labels.flatMap((item, k) =>
      ca.stencils.ofLabel(item, context.getTransform().a).map((brush) => ({ brush, item, k })),
    );
    return { context, dots: [...crowdLayers(plot, placeOf), ...plain], letters };
  }

  // `shifts` say how many pixels each label has moved.
  function draw({ context, dots, letters }, { from, to, share }, frame, shifts) {
    for (const { x, y, at } of dots) {
      for (let k = 0; k < at.length; k++) {
        const place = at[k];
        if (place < 0) continue;
        x[k] = from.x[place] + (to.x[place] - from.x[place]) * share;
        y[k] = from.y[place] + (to.y[place] - from.y[place]) * share;
      }
    }
    const stamps = letters.map(({ brush, item, k }) => ({
      brush,
      x: item.x + shifts[k][0],
      y: item.y + shifts[k][1],
    }));
    ca.dots.paint(context, dots, frame, stamps);
  }

  ca.paintedMotion = { begin, draw };
})(window.caExplorer);
