// Decides which labels a map shows, and has the search find their places. No DOM.
((ca) => {
  const { COST, Spot, faultOfPair, overlap, obstacles } = ca.labelCost;
  const ALL_LABELS_UP_TO = 80;
  const LABELS_WHEN_CROWDED = 60;
  const PIXELS_A_LABEL = 5000; // a larger map gets more
  const SEARCHED_UP_TO = 200; // labels, when all are asked for; the rest stand beside their points
  const CLOUD_FROM = 400; // points, among which a label must cover some
  const MOST_COVERED = 0.5; // of the plotting area, by labels
  const COVERED_WHEN_CROWDED = 0.33;
  const EFFORT = {
    full: { reach: 230, steps: 800, repairs: 60 },
    thorough: { reach: 230, steps: 5000, repairs: 200 },
    crowded: { reach: 36, steps: 100, repairs: 0 },
  };
  const MOST_THROUGH_TEXT = 2; // leaders
  const REMEMBERED = 8;
  const layouts = new Map();

  const sizeOf = ({ shapes: [shape] }) => shape.width * shape.height;
  const isKept = (item) => item.moved || item.wanted || item.emphasised;
  const spotAt = (item, dx, dy, shape = item.spot.shape) => new Spot(item, shape, dx, dy);
  const beside = (item) => spotAt(item, item.radius + item.shapes[0].width / 2, 0, item.shapes[0]);

  // The search reads these fields many thousands of times, which is fastest if all labels are alike.
  function labelOf(item, reach, spot = beside(item)) {
    const { key, x, y, axisY, radius, side, shapes, lean, rim, tick } = item;
    const search = { spot, reach: tick && !key ? 3 : reach, pinned: false, index: 0 };
    return { item, key, x, y, axisY, radius, side, shapes, lean, rim, tick, ...search };
  }

  // The leading items, as many as there is room for.
  function choose(items, area, all) {
    if (all) return items.slice(0, SEARCHED_UP_TO);
    const room = (area.right - area.left) * (area.bottom - area.top);
    const few = items.filter((item) => !item.tick).length <= ALL_LABELS_UP_TO;
    if (few && items.reduce((sum, item) => sum + sizeOf(item), 0) <= MOST_COVERED * room)
      return items;
    let covered = 0;
    const most = Math.min(Math.max(LABELS_WHEN_CROWDED, room / PIXELS_A_LABEL), SEARCHED_UP_TO);
    return items.slice(0, most).filter((item) => {
      covered += sizeOf(item);
      return covered <= COVERED_WHEN_CROWDED * room;
    });
  }

  // Takes away, the least important first, labels that cannot be read or that hide a point.
  function dropFaulty(search, mayDrop) {
    const lastFirst = [...search.labels].reverse();
    for (const label of [
      ...lastFirst.filter(({ tick }) => tick),
      ...lastFirst.filter(({ tick }) => !tick),
    ]) {
      if (!mayDrop(label.item)) continue;
      const overlaps = search.labels.some(
        (other) => other !== label && overlap(label.spot, other.spot) > 0,
      );
      if (overlaps || (!label.tick && search.coversMarker(label))) {
        search.labels = search.labels.filter((other) => other !== label);
      }
    }
  }

  // No leaders cross, and few run through text.
  function isLegible({ labels }) {
    const faults = labels
      .flatMap((label, k) => labels.slice(0, k).map((other) => faultOfPair(label.spot, other.spot)))
      .filter(Boolean);
    return (
      faults.length <= MOST_THROUGH_TEXT && faults.every((cost) => cost <= COST.leaderThroughText)
    );
  }

  // The layout before any label is picked or dragged, with a spot or nothing for each of `chosen`.
  function plainLayout(chosen, field, area, effort, all) {
    const inputs = chosen.map(({ x, y, axisY, radius, side, shapes, lean, rim }) => [
      x,
      y,
      axisY,
      radius,
      side,
      shapes,
      lean,
      rim,
    ]);
    const markers = field.markers.reduce(
      (sum, { x, y, radius }, k) => sum + (k + 1) * (x + 3 * y + 7 * radius),
      0,
    );
    const { arrows, captions } = field;
    const signature = JSON.stringify([inputs, markers, arrows, captions, area, effort, all]);
    if (!layouts.has(signature)) {
      const labels = chosen.map((item) => labelOf(item, effort.reach));
      const search = new ca.LabelSearch(labels, field, area);
      search.optimise(effort.steps, effort.repairs);
      if (!isLegible(search)) search.repair(2 * effort.repairs);
      dropFaulty(search, (item) => item.tick || !all);
      const noted = ({ shapes, spot }) => ({
        dx: spot.dx,
        dy: spot.dy,
        shape: shapes.indexOf(spot.shape),
      });
      const spots = labels.map((label) => search.labels.includes(label) && noted(label));
      const isComplete = labels.every((label, k) => label.tick || spots[k]);
      layouts.set(signature, { spots, isClean: isComplete && isLegible(search) });
      if (layouts.size > REMEMBERED) layouts.delete(layouts.keys().next().value);
    }
    return layouts.get(signature);
  }

  // Returns the items that get a label, each with its `spot`, and how many points in sight get none.
  // `moved` pins a label, `wanted` insists on one and draws it as `item.marked()` says, and a `tick`
  // stays beside its mark or is dropped, unless it has a key: it then names an arrow.
  // With `all`, no point's label is dropped.
  // An `unlabelled` item gets one only while it is wanted or moved. Labels keep off the `arrows` where they can.
  // `isTight` says that smaller letters might give a faultless layout.
  function place(items, area, { all = false, thorough = false, arrows, captions }) {
    const rank = (item) => (item.tick ? 0 : item.emphasised ? 1 : 2);
    const visible = items.filter((item) => ca.view.contains(area, item));
    visible.sort((a, b) => rank(a) - rank(b) || b.priority - a.priority);
    const points = visible.filter((item) => !item.tick);
    const fieldNow = () => obstacles(points, points.length > CLOUD_FROM, arrows, captions);
    const named = visible.filter((item) => !item.unlabelled);
    const chosen = choose(named, area, all);
    const isCrowded = chosen.length < named.length;
    const effort =
      EFFORT[
        isCrowded ? "crowded" : thorough && chosen.length <= ALL_LABELS_UP_TO ? "thorough" : "full"
      ];
    const plain = plainLayout(chosen, fieldNow(), area, effort, all);
    const spots = new Map(chosen.map((item, k) => [item, plain.spots[k]]));

    // Picking or dragging one label must not shuffle the others, so it only amends that layout.
    let labels = [];
    for (const item of visible.filter((candidate) => spots.get(candidate) || isKept(candidate))) {
      const spot = spots.get(item);
      if (item.wanted) Object.assign(item, item.marked());
      const label = labelOf(item, isKept(item) ? EFFORT.full.reach : effort.reach);
      const offset = item.moved ?? (spot && [spot.dx, spot.dy]);
      if (offset) label.spot = spotAt(item, ...offset, item.shapes[spot ? spot.shape : 0]);
      label.pinned = Boolean(item.moved);
      labels.push(label);
    }
    if (labels.some(({ item }) => item.moved || item.wanted || !spots.get(item))) {
      const search = new ca.LabelSearch(labels, fieldNow(), area);
      search.mend(effort.steps / 2, effort.repairs / 4);
      dropFaulty(search, (item) => !isKept(item) && (item.tick || !all));
      labels = search.labels;
    }

    const placed = new Set(labels.map(({ item, spot }) => Object.assign(item, { spot })));
    const rest = points.filter((item) => !placed.has(item) && !item.unlabelled);
    if (all) for (const item of rest) placed.add(Object.assign(item, { spot: beside(item) }));
    const isTight = points.length <= ALL_LABELS_UP_TO && (isCrowded || !plain.isClean);
    return { labels: [...placed], dropped: all ? 0 : rest.length, isTight };
  }

  ca.placement = { place, spotAt };
})(window.caExplorer);
