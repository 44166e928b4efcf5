// Where a label stands, and what it costs there. Geometry in pixels only: no DOM.
// An item has x, y and radius (its marker), side, axisY (where the horizontal axis runs),
// `shapes` (its text wrapped in one or more ways), and on a moon plot the `rim` and its side of it.
((ca) => {
  // A unit of cost is one pixel between a label and its marker.
  const COST = {
    overlap: 500,
    onMarker: 400,
    onMarkerInCrowd: 1400,
    onCaption: 2000,
    perPixelCovered: 12,
    crossedLeaders: 350,
    leaderThroughText: 200,
    leaderOverMarker: 60,
    leader: 12,
    touching: 16,
    struckByAxis: 14,
    mistaken: 30,
    ambiguous: 200,
    besideMean: 150,
    againstLean: 20,
    offCentre: 14,
    markerInCloud: 6,
    onArrow: 70,
    onArrowStart: 140,
    acrossRim: 150,
  };
  // A label this near another point of its own set could be taken for that point's.
  const MISTAKEN_WITHIN = 9;
  // Among numbers, a label with no leader must be this much nearer to its own point than to any other.
  const NEARER_BY = 3;
  const LEADER_FROM = 5;
  const CLEARANCE = 2.5;

  const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

  // A label's box with its centre (dx, dy) from its point, and its leader from (x1, y1) to (x2, y2).
  // The search tries many thousands, so a spot is moved rather than made anew.
  class Spot {
    constructor(item, shape, dx, dy) {
      this.moveTo(item, shape, dx, dy);
    }

    moveTo(item, shape, dx, dy) {
      this.shape = shape;
      this.dx = dx;
      this.dy = dy;
      this.left = item.x + dx - shape.width / 2;
      this.right = this.left + shape.width;
      this.top = item.y + dy - shape.height / 2;
      this.bottom = this.top + shape.height;
      this.x2 = clamp(item.x, this.left, this.right);
      this.y2 = clamp(item.y, this.top, this.bottom);
      const length = Math.sqrt((this.x2 - item.x) ** 2 + (this.y2 - item.y) ** 2);
      this.gap = length - item.radius;
      this.leader = this.gap > LEADER_FROM;
      const start = this.leader ? item.radius / length : 1;
      this.x1 = item.x + (this.x2 - item.x) * start;
      this.y1 = item.y + (this.y2 - item.y) * start;
      // The box around both the label and its leader rules out most pairs at once.
      this.minX = Math.min(this.left, this.x1) - CLEARANCE;
      this.maxX = Math.max(this.right, this.x1) + CLEARANCE;
      this.minY = Math.min(this.top, this.y1) - CLEARANCE;
      this.maxY = Math.max(this.bottom, this.y1) + CLEARANCE;
      return this;
    }
  }

  // Positive on one side of a spot's leader, and negative on the other.
  const sideOf = (spot, x, y) =>
    (spot.x2 - spot.x1) * (y - spot.y1) - (spot.y2 - spot.y1) * (x - spot.x1);

  const leadersCross = (a, b) =>
    sideOf(a, b.x1, b.y1) * sideOf(a, b.x2, b.y2) < 0 &&
    sideOf(b, a.x1, a.y1) * sideOf(b, a.x2, a.y2) < 0;

  function leaderMeets(spot, left, top, right, bottom) {
    if (Math.max(spot.x1, spot.x2) < left || Math.min(spot.x1, spot.x2) > right) return false;
    if (Math.max(spot.y1, spot.y2) < top || Math.min(spot.y1, spot.y2) > bottom) return false;
    return (
      sideOf(spot, left, top) * sideOf(spot, right, bottom) < 0 ||
      sideOf(spot, left, bottom) * sideOf(spot, right, top) < 0
    );
  }

  // How far two boxes would have to move to part; not positive if they are apart.
  const overlap = (a, b) =>
    Math.min(a.right - b.left, b.right - a.left, a.bottom - b.top, b.bottom - a.top);

  function faultOfPair(a, b) {
    if (a.minX > b.maxX || b.minX > a.maxX || a.minY > b.maxY || b.minY > a.maxY) return 0;
    const depth = overlap(a, b);
    let cost = depth > 0 ? COST.overlap + COST.perPixelCovered * depth : 0;
    if (a.leader && leaderMeets(a, b.left, b.top, b.right, b.bottom))
      cost += COST.leaderThroughText;
    if (b.leader && leaderMeets(b, a.left, a.top, a.right, a.bottom))
      cost += COST.leaderThroughText;
    if (a.leader && b.leader && leadersCross(a, b)) cost += COST.crossedLeaders;
    return cost;
  }

  // Labels that nearly touch read as one.
  function ofPair(a, b, severity = 1) {
    const gap = -overlap(a, b);
    return (
      severity * faultOfPair(a, b) +
      (gap < 2 * CLEARANCE ? COST.touching * Math.min(1, 1 - gap / (2 * CLEARANCE)) : 0)
    );
  }

  // A rim's labels belong outside its circle, and the others inside.
  function ofRim({ x, y, radius, isOutside }, { left, right, top, bottom }) {
    const across = isOutside ? clamp(x, left, right) - x : Math.max(x - left, right - x);
    const down = isOutside ? clamp(y, top, bottom) - y : Math.max(y - top, bottom - y);
    const beyond = Math.sqrt(across * across + down * down) - radius;
    const depth = isOutside ? -beyond : beyond;
    return depth > 0 ? COST.acrossRim + COST.perPixelCovered * depth : 0;
  }

  // Each arrow is a straight step from (x1, y1) to (x2, y2), like a leader.
  function ofArrows({ left, top, right, bottom }, { arrows }) {
    let cost = 0;
    for (const arrow of arrows) {
      if (!leaderMeets(arrow, left - 2, top - 2, right + 2, bottom + 2)) continue;
      const { x1, y1 } = arrow;
      const hidesStart = x1 > left - 2 && x1 < right + 2 && y1 > top - 2 && y1 < bottom + 2;
      cost += hidesStart ? COST.onArrowStart : COST.onArrow;
    }
    return cost;
  }

  function ofDistance(item, spot) {
    const { dx, dy, gap, shape } = spot;
    let cost = shape.cost + Math.abs(gap) + (gap * gap) / 200 + (spot.leader ? COST.leader : 0);
    // Squarely beside, above or below its point, a label is easier to attribute than at a corner.
    const offCentre = Math.min(
      Math.abs((2 * dx) / shape.width),
      Math.abs((2 * dy) / shape.height),
      1.2,
    );
    cost += COST.offCentre * offCentre * (spot.leader ? 0.5 : 1);
    if (item.axisY > spot.top + 2 && item.axisY < spot.bottom - 2) cost += COST.struckByAxis;
    if (item.rim) cost += ofRim(item.rim, spot);
    if (!item.lean) return cost;
    const [across, down] = [spot.x2 - item.x, spot.y2 - item.y];
    const agreement = (across * item.lean.x + down * item.lean.y) / (gap + item.radius || 1);
    return cost + COST.againstLean * (1 - agreement);
  }

  function firstAtOrRightOf(markers, x) {
    let [low, high] = [0, markers.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (markers[middle].x < x) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  // The markers in order of x. In a cloud of them, a label cannot help covering some.
  function obstacles(items, isCloud, { arrows, captions, hasNumbers = false }) {
    const markers = items
      .map(({ x, y, radius, side, key, isMean = false }) => ({ x, y, radius, side, key, isMean }))
      .sort((a, b) => a.x - b.x);
    return {
      markers,
      isCloud,
      arrows,
      captions,
      hasNumbers,
      reach: MISTAKEN_WITHIN + Math.max(0, ...markers.map(({ radius }) => radius)),
    };
  }

  function isAmbiguous(spot, x, y, radius) {
    if (spot.leader) return false;
    const [across, down] = [
      clamp(x, spot.left, spot.right) - x,
      clamp(y, spot.top, spot.bottom) - y,
    ];
    return Math.sqrt(across * across + down * down) - radius < spot.gap + NEARER_BY;
  }

  // Of the markers and the axes' captions. Counting stops once the cost passes `limit`.
  // With `faultsOnly`, matters of taste cost nothing.
  function ofMarkers(item, spot, obstacles, limit = Infinity, faultsOnly = false) {
    const { markers, isCloud, reach, captions, hasNumbers } = obstacles;
    const onMarker = hasNumbers ? COST.onMarkerInCrowd : COST.onMarker;
    let cost = 0;
    for (const box of captions) if (overlap(spot, box) > -1) cost += COST.onCaption;
    for (
      let k = firstAtOrRightOf(markers, spot.minX - reach);
      k < markers.length && cost <= limit;
      k++
    ) {
      const { x, y, radius, side, key, isMean } = markers[k];
      if (x > spot.maxX + reach) break;
      if (y < spot.minY - reach || y > spot.maxY + reach) continue;
      const gap = Math.max(spot.left - x, x - spot.right, spot.top - y, y - spot.bottom) - radius;
      if (key === item.key) cost += gap < -1 ? onMarker - COST.perPixelCovered * gap : 0;
      else if (isCloud) cost += gap < 0 ? COST.markerInCloud : 0;
      else if (gap < 0) cost += onMarker - COST.perPixelCovered * gap;
      else if (hasNumbers && isAmbiguous(spot, x, y, radius)) cost += COST.ambiguous;
      else if (!faultsOnly) {
        // Mean points are few and alike, so a label beside another's is read as that one's.
        if (isMean && gap < MISTAKEN_WITHIN) cost += COST.besideMean * (1 - gap / MISTAKEN_WITHIN);
        if (gap < MISTAKEN_WITHIN && side === item.side)
          cost += COST.mistaken * (1 - gap / (2 * MISTAKEN_WITHIN));
        if (spot.leader && leaderMeets(spot, x - radius, y - radius, x + radius, y + radius)) {
          cost += COST.leaderOverMarker;
        }
      }
    }
    return cost;
  }

  ca.labelCost = {
    COST,
    Spot,
    overlap,
    obstacles,
    faultOfPair,
    ofPair,
    ofDistance,
    ofArrows,
    ofMarkers,
  };
})(window.caExplorer);
