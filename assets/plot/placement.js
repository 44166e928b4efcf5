// Finds a place for each label, in pixels, so that no two overlap. Geometry only: no DOM.
(function (ca) {
  "use strict";

  const REACHES = [0, 9, 20, 34, 52, 74, 100, 132, 170, 215];
  const REACHES_WHEN_CROWDED = REACHES.slice(0, 4);
  const ALL_LABELS_UP_TO = 80;
  const LABELS_WHEN_CROWDED = 60;
  const CLOUD_FROM = 400; // points, among which a label must cover some
  const MOST_COVERED = 0.33; // of the plotting area, by labels
  const PASSES = 3;
  // A label this near another point of its own colour could be taken for that point's.
  const MISTAKEN_WITHIN = 12;
  const COST = { marker: 90, mistaken: 12, leaderOverLabel: 70, crossedLeaders: 35, leader: 8 };

  // Beside, then above and below, then the slants.
  const DIRECTIONS = [0, 8, 4, 12, 2, 14, 6, 10, 1, 15, 7, 9, 3, 5, 11, 13].map((step, rank) => ({
    x: Math.cos((step * Math.PI) / 8),
    y: -Math.sin((step * Math.PI) / 8),
    cost: rank * 0.6,
  }));

  const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

  // The label's box when its centre is (dx, dy) from its point, and its leader if it needs one.
  function spotAt(item, dx, dy) {
    const x = item.x + dx;
    const y = item.y + dy;
    const spot = { dx, dy, left: x - item.width / 2, right: x + item.width / 2 };
    spot.top = y - item.height / 2;
    spot.bottom = y + item.height / 2;
    const endX = clamp(item.x, spot.left, spot.right);
    const endY = clamp(item.y, spot.top, spot.bottom);
    const length = Math.hypot(endX - item.x, endY - item.y);
    if (length > item.radius + 6) {
      const start = item.radius / length;
      spot.leader = [item.x + (endX - item.x) * start, item.y + (endY - item.y) * start, endX, endY];
    }
    return spot;
  }

  function spotTowards(item, direction, reach) {
    const distance = item.radius + 1 + reach;
    return spotAt(
      item,
      direction.x * distance + (clamp(direction.x * 3, -1, 1) * item.width) / 2,
      direction.y * distance + (clamp(direction.y * 1.5, -1, 1) * item.height) / 2,
    );
  }

  const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;

  function cross([ax, ay, bx, by], [cx, cy, dx, dy]) {
    const turn = (px, py, qx, qy, rx, ry) => (qx - px) * (ry - py) - (qy - py) * (rx - px);
    return (
      turn(ax, ay, bx, by, cx, cy) * turn(ax, ay, bx, by, dx, dy) < 0 &&
      turn(cx, cy, dx, dy, ax, ay) * turn(cx, cy, dx, dy, bx, by) < 0
    );
  }

  const cuts = (line, { left, top, right, bottom }) =>
    cross(line, [left, top, right, bottom]) || cross(line, [left, bottom, right, top]);

  function costOf(spot, item, placed, markers, area) {
    if (spot.left < area.left || spot.right > area.right) return Infinity;
    if (spot.top < area.top || spot.bottom > area.bottom) return Infinity;
    let cost = spot.leader ? COST.leader : 0;
    for (const other of placed) {
      if (other === item) continue;
      if (overlap(spot, other.spot)) return Infinity;
      const theirs = other.spot.leader;
      if (theirs && cuts(theirs, spot)) cost += COST.leaderOverLabel;
      if (spot.leader && cuts(spot.leader, other.spot)) cost += COST.leaderOverLabel;
      if (spot.leader && theirs && cross(spot.leader, theirs)) cost += COST.crossedLeaders;
    }
    for (const { x, y, radius, side } of markers) {
      const gap = Math.max(spot.left - x, x - spot.right, spot.top + 2 - y, y - spot.bottom + 2) - radius;
      if (gap < 0) cost += COST.marker;
      else if (gap < MISTAKEN_WITHIN && side === item.side) cost += COST.mistaken * (spot.leader ? 3 : 1);
    }
    return cost;
  }

  function bestSpot(item, reaches, placed, markers, area) {
    const far = reaches.at(-1) + item.radius + 20;
    const near = markers.filter(
      (other) => other !== item && Math.abs(other.x - item.x) < far + item.width && Math.abs(other.y - item.y) < far,
    );
    const lean = item.lean ?? { x: 0, y: 0 };
    let best = null;
    for (const reach of reaches) {
      if (best && best.cost <= reach) break;
      for (const direction of DIRECTIONS) {
        const spot = spotTowards(item, direction, reach);
        const against = item.lean ? 20 * (1 - direction.x * lean.x - direction.y * lean.y) : 0;
        spot.cost = reach + direction.cost + against + costOf(spot, item, placed, near, area);
        if (spot.cost < (best?.cost ?? Infinity)) best = spot;
      }
    }
    return best;
  }

  // Items have x, y, radius, width, height and priority; `moved` pins one, `wanted` insists on
  // one, and a `tick` stays beside its mark or is dropped. Returns those placed, each with a spot.
  function place(items, area, measure) {
    const visible = items.filter(({ x, y }) => x >= area.left && x <= area.right && y >= area.top && y <= area.bottom);
    const markers = visible.filter((item) => !item.tick);
    const rank = (item) => (item.moved ? 0 : item.tick ? 1 : item.wanted ? 2 : 3);
    visible.sort((a, b) => rank(a) - rank(b) || b.priority - a.priority);

    let room = MOST_COVERED * (area.right - area.left) * (area.bottom - area.top);
    const chosen = [];
    for (const item of markers.length > ALL_LABELS_UP_TO ? visible.slice(0, LABELS_WHEN_CROWDED) : visible) {
      measure(item);
      room -= item.width * item.height;
      if (room >= 0 || rank(item) < 3) chosen.push(item);
    }
    const crowded = chosen.length < visible.length;
    const isCloud = markers.length > CLOUD_FROM;
    const reachesOf = (item) => (item.tick ? [0] : crowded && !item.wanted ? REACHES_WHEN_CROWDED : REACHES);

    const placed = [];
    for (const item of chosen) {
      item.spot = item.moved ? spotAt(item, ...item.moved) : bestSpot(item, reachesOf(item), placed, markers, area);
      const hidesPoints = crowded && !isCloud && rank(item) === 3 && item.spot?.cost > COST.marker;
      if (item.spot && !hidesPoints) placed.push(item);
    }
    // Early labels chose without knowing the later ones, so each gets to choose again.
    for (let pass = 1; pass < PASSES && !crowded; pass++) {
      for (const item of placed) {
        if (!item.moved) item.spot = bestSpot(item, reachesOf(item), placed, markers, area) ?? item.spot;
      }
    }
    return placed;
  }

  ca.placement = { place, spotAt };
})(window.caExplorer);
