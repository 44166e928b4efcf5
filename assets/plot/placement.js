// Decides which labels a map shows, and has the search find their places. No DOM.
((ca) => {
  const { COST, Spot, faultOfPair, ofPair, ofDistance, ofArrows, ofMarkers, overlap, obstacles } =
    ca.labelCost;
  const SEARCHED_UP_TO = 200; // labels, when all are asked for; the rest stand beside their points
  const MANY_NUMBERED = 50; // points on a map with a key, beyond which leaders must be long
  const CLOUD_FROM = 400; // points, among which a label must cover some
  // How far a label may stand from its marker, in heights of its letters.
  const REACH = {
    few: 6.5,
    fewAtLast: 8.5,
    essential: 4.5,
    crowded: 2.5,
    numbered: 9.5,
    manyNumbered: 14,
    rim: 14,
    all: 19,
  };
  const EFFORT = {
    full: { steps: 800, repairs: 60 },
    thorough: { steps: 5000, repairs: 200 },
    numbered: { steps: 3000, repairs: 120, spellings: 8, starts: 3 },
    manyNumbered: { steps: 3000, repairs: 90, spellings: 5, starts: 1 },
    crowded: { steps: 200, repairs: 4 },
  };
  const FILLED_UP_TO = 0.26; // of the plotting area, by labels
  const MOST_FILL_COST = 42;
  const NEARLY_ALL = { upTo: 80, share: 0.85 }; // of so few, if so many have room, all are tried
  const SIDES = [0, 4, 2, 6, 1, 3, 5, 7].map((k) =>
    [Math.cos, Math.sin].map((part) => part((k * Math.PI) / 4)),
  );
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
    const heights = rim?.isOutside ? Math.max(reach, REACH.rim) : reach;
    const logoHeight = item.logo ? Math.sqrt(sizeOf(item)) / 2 : 0; // a logo needs more room to move
    const far = tick && !key ? 3 : heights * Math.max(item.font.size, logoHeight);
    const search = { spot, reach: far, pinned: false, index: 0 };
    return { item, key, x, y, axisY, radius, side, shapes, lean, rim, tick, ...search };
  }

  // Takes away, the least important first, labels that cannot be read or that hide a point.
  // In a crowd an essential one may hide a point, and no other may tangle its leader.
  function dropFaulty(search, mayDrop, isCrowded) {
    const lastFirst = [...search.labels].reverse();
    for (const label of [
      ...lastFirst.filter(({ tick }) => tick),
      ...lastFirst.filter(({ tick }) => !tick),
    ]) {
      if (!mayDrop(label.item)) continue;
      const isEssential = ca.labelChoice.isEssential(label.item);
      const fault = isCrowded && !isEssential ? faultOfPair : overlap;
      const clashes = search.labels.some(
        (other) => other !== label && fault(label.spot, other.spot) > 0,
      );
      const mayCover = label.tick || (isEssential && isCrowded);
      const isOnCaption = search.obstacles.captions.some((box) => overlap(label.spot, box) > 1);
      if (clashes || isOnCaption || (!mayCover && search.coversMarker(label))) {
        search.labels = search.labels.filter((other) => other !== label);
      }
    }
  }

  // The best spot that touches an item's marker, and is clear of all else. Null if there is none.
  function freeSpot(item, taken, field, area) {
    const [shape] = item.shapes;
    let [best, least] = [null, MOST_FILL_COST];
    for (const [x, y] of SIDES) {
      const dx = x * item.radius + (Math.round(x) * shape.width) / 2;
      const spot = spotAt(item, dx, y * item.radius + (Math.round(y) * shape.height) / 2, shape);
      if (spot.left < area.left || spot.right > area.right) continue;
      if (spot.top < area.top || spot.bottom > area.bottom) continue;
      if (taken.some((other) => ofPair(spot, other))) continue;
      const cost =
        ofDistance(item, spot) + ofArrows(spot, field) + ofMarkers(item, spot, field, least);
      if (cost < least) [best, least] = [spot, cost];
    }
    return best;
  }

  // Adds to `spots` the points that have room right beside them, from the outside inwards.
  function fill(spots, items, field, area) {
    const outness = ({ at }) => Math.hypot(...at);
    const rest = items.filter((item) => !(spots.has(item) || item.tick || item.isAmongDots));
    const [taken, strict] = [[...spots.values()], { ...field, isCloud: false }];
    let room = FILLED_UP_TO * (area.right - area.left) * (area.bottom - area.top);
    for (const item of spots.keys()) room -= sizeOf(item);
    for (const item of rest.sort((a, b) => !b.isLast - !a.isLast || outness(b) - outness(a))) {
      if (room <= 0 || spots.size >= SEARCHED_UP_TO) return;
      const spot = freeSpot(item, taken, strict, area);
      if (!spot) continue;
      spots.set(item, spot);
      taken.push(spot);
      room -= sizeOf(item);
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

  // Which items the search is given, how hard it tries, and how far each label may go.
  function planFor(items, area, { all, thorough, isSmallest, hasNumbers }) {
    const { areFew, isEssential, spreadOver } = ca.labelChoice;
    if (hasNumbers) {
      const chosen = items.filter((item) => !item.isLast);
      const kind = chosen.length > MANY_NUMBERED ? "manyNumbered" : "numbered";
      return { chosen, effort: EFFORT[kind], reachOf: () => REACH[kind] };
    }
    const effort = EFFORT[thorough ? "thorough" : "full"];
    if (areFew(items, area, sizeOf)) {
      const reach = REACH[all ? "all" : isSmallest ? "fewAtLast" : "few"];
      return { chosen: items, effort, reachOf: () => reach };
    }
    if (all) {
      const chosen = items.slice(0, SEARCHED_UP_TO);
      if (chosen.length === items.length)
        return { chosen, effort: EFFORT.full, reachOf: () => REACH.all };
      return { chosen, effort: EFFORT.crowded, reachOf: () => REACH.crowded };
    }
    const isSpread = () =>
      spreadOver(items, area, sizeOf).length >= NEARLY_ALL.share * items.length;
    if (items.length <= NEARLY_ALL.upTo && isSpread())
      return { chosen: items, effort, reachOf: () => REACH.essential };
    for (const item of items) item.shorten();
    return {
      chosen: spreadOver(items, area, sizeOf),
      effort: EFFORT[thorough ? "full" : "crowded"],
      reachOf: (item) => (isEssential(item) ? REACH.essential : REACH.crowded),
      isCrowded: true,
    };
  }

  // In a dot plot, pins each label on its point's line, past all that is drawn there, if it fits.
  function pinOnOwnLines(labels, { arrows, captions }, area) {
    const taken = [...captions];
    for (const label of labels.filter(({ item }) => item.hasOwnLine)) {
      const { item, x, y, radius, lean, shapes } = label;
      const ends = arrows
        .filter(({ y1, y2 }) => Math.abs(y1 - y) < 0.1 && Math.abs(y2 - y) < 0.1)
        .flatMap(({ x1, x2 }) => [x1 - x, x2 - x]);
      const towards = (way) => {
        const past = Math.max(radius, ...ends.map((end) => way * end + 2));
        return spotAt(item, way * (past + shapes[0].width / 2), 0, shapes[0]);
      };
      const fits = (spot) =>
        spot.left >= area.left &&
        spot.right <= area.right &&
        spot.gap <= label.reach &&
        !taken.some((box) => overlap(spot, box) > 0);
      const spot = [lean.x, -lean.x].map(towards).find(fits);
      if (!spot) continue;
      Object.assign(label, { spot, pinned: true });
      taken.push(spot);
    }
  }

  // A panel's headings and numbers stand against its frame, or not at all.
  function pinFixed(labels) {
    for (const label of labels.filter(({ item }) => item.isFixed)) {
      const { item, radius, lean } = label;
      const [shape] = label.shapes;
      const [dx, dy] = [lean.x * (radius + shape.width / 2), lean.y * (radius + shape.height / 2)];
      Object.assign(label, { spot: spotAt(item, dx, dy, shape), pinned: true });
    }
  }

  // Numbers are given freely until nothing is at fault, and then taken back wherever words fit.
  function searchWithNumbers(search, { steps, repairs, spellings, starts }) {
    for (let start = 0; start < starts; start++) {
      search.optimise(steps, repairs);
      if (search.labels.every((label) => label.tick || !search.faultOf(label))) break;
    }
    search.spellOut(spellings);
    search.polish(repairs);
  }

  function searched(items, field, area, { chosen, effort, reachOf, isCrowded }, all) {
    const labels = chosen.map((item) => labelOf(item, reachOf(item)));
    pinOnOwnLines(labels, field, area);
    pinFixed(labels);
    let search = new ca.LabelSearch(labels, field, area);
    if (field.hasNumbers) searchWithNumbers(search, effort);
    else {
      search.optimise(effort.steps, effort.repairs);
      if (!isCrowded && !isLegible(search)) search.repair(2 * effort.repairs);
    }
    const mayDrop = (item) => item.tick || !all;
    if (isCrowded) {
      // The others make way first, and those that remain then draw nearer to their points.
      dropFaulty(search, (item) => !ca.labelChoice.isEssential(item), true);
      search = new ca.LabelSearch(search.labels, field, area);
      search.polish(effort.repairs);
    }
    dropFaulty(search, mayDrop, isCrowded);
    const spots = new Map(search.labels.map(({ item, spot }) => [item, spot]));
    fill(spots, items, field, area);
    const noted = (item) => {
      const { dx, dy, shape } = spots.get(item);
      return { dx, dy, shape: item.shapes.indexOf(shape) };
    };
    return {
      spots: items.map((item) => spots.has(item) && noted(item)),
      isTangled: !isLegible(search),
      isClean:
        items.every((item) => item.tick || item.isLast || spots.has(item)) && isLegible(search),
    };
  }

  // The layout before any label is picked or dragged, with a spot or nothing for each of `items`.
  function plainLayout(items, field, area, plan, all) {
    const inputs = items.map((item) => [
      [item.x, item.y, item.axisY, item.radius, item.side, item.lean, item.rim],
      [item.text, item.font, item.first, item.isLast, item.isAmongDots],
      [item.logo?.aspect, item.logo?.scale],
      field.hasNumbers && item.shapes.at(-1),
    ]);
    const markers = field.markers.reduce(
      (sum, { x, y, radius }, k) => sum + (k + 1) * (x + 3 * y + 7 * radius),
      0,
    );
    const { arrows, captions } = field;
    const signature = JSON.stringify([inputs, markers, arrows, captions, area, plan.effort, all]);
    if (!layouts.has(signature)) {
      layouts.set(signature, searched(items, field, area, plan, all));
      if (layouts.size > REMEMBERED) layouts.delete(layouts.keys().next().value);
    }
    return layouts.get(signature);
  }

  // A dragged label's spot. One that scales with the map is also kept within it.
  function movedSpot(item, shape, area) {
    const spot = spotAt(
      item,
      ...ca.labelOffset.restored(item.moved, area, item.font.size, shape),
      shape,
    );
    if (item.moved.length === 2) return spot;
    const across = Math.max(area.left - spot.left, Math.min(0, area.right - spot.right));
    const down = Math.max(area.top - spot.top, Math.min(0, area.bottom - spot.bottom));
    return spotAt(item, spot.dx + across, spot.dy + down, shape);
  }

  // Returns the items that get a label, each with its `spot`, and how many points in sight get none.
  // `moved` pins a label, `wanted` insists on one and draws it as `item.marked()` says, and a `tick`
  // stays beside its mark or is dropped, unless it has a key: it then names an arrow.
  // With `all`, no point's label is dropped.
  // An `unlabelled` item gets one only while it is wanted or moved. Labels keep off the `arrows` where they can.
  // Of the `dropped`, the `missed` are those that are not `isLast`: only they call for a key.
  // `isTight` says that smaller letters might give a faultless layout.
  // Where they are `isSmallest`, a few labels may stand further off before one is dropped.
  // With `hasNumbers`, every point is tried, as most have a number among their shapes.
  function place(items, area, options) {
    const { all = false } = options;
    const visible = ca.labelChoice.ranked(items.filter((item) => ca.view.contains(area, item)));
    const points = visible.filter((item) => !item.tick);
    const fieldNow = () => obstacles(points, points.length > CLOUD_FROM, options);
    const named = visible.filter((item) => !item.unlabelled && !item.isOfPick);
    if (ca.labelChoice.areFew(named, area, sizeOf)) for (const item of named) item.isLast = false;
    const plan = planFor(named, area, options);
    const { effort, reachOf, isCrowded } = plan;
    const plain = plainLayout(named, fieldNow(), area, plan, all);
    const spots = new Map(named.map((item, k) => [item, plain.spots[k]]));

    // Picking or dragging one label must not shuffle the others, so it only amends that layout.
    let labels = [];
    for (const item of visible.filter((one) => spots.get(one) || isKept(one) || one.isOfPick)) {
      const spot = spots.get(item);
      if (item.wanted) Object.assign(item, item.marked());
      const label = labelOf(item, Math.max(reachOf(item), isKept(item) ? REACH.few : 0));
      const shape = item.shapes[spot?.shape] ?? item.shapes[0];
      if (item.moved) label.spot = movedSpot(item, shape, area);
      else if (spot) label.spot = spotAt(item, spot.dx, spot.dy, shape);
      label.pinned = Boolean(item.moved || (item.isFixed && spot));
      labels.push(label);
    }
    if (labels.some(({ item }) => item.moved || item.wanted || !spots.get(item))) {
      const search = new ca.LabelSearch(labels, fieldNow(), area);
      const added = labels.filter(({ item }) => !spots.get(item));
      search.mend(added, effort.steps / 2, effort.repairs / 4);
      dropFaulty(search, (item) => !isKept(item) && (item.tick || !all), isCrowded);
      labels = search.labels;
    }

    const placed = new Set(labels.map(({ item, spot }) => Object.assign(item, { spot })));
    const rest = points.filter((item) => !placed.has(item) && !item.unlabelled);
    if (all) for (const item of rest) placed.add(Object.assign(item, { spot: beside(item) }));
    const isTight = !isCrowded && !plain.isClean;
    const dropped = all ? 0 : rest.length;
    const missed = all ? 0 : rest.filter((item) => !item.isLast).length;
    return {
      labels: [...placed],
      dropped,
      missed,
      isTight,
      isClean: plain.isClean && !missed,
      isTangled: plain.isTangled,
    };
  }

  ca.placement = { place, spotAt };
})(window.caExplorer);
