// Lowers the total cost of a map's labels by simulated annealing. Its random numbers are seeded
// and its steps are counted, not timed, so the same map always gets the same layout.
((ca) => {
  const { COST, Spot, faultOfPair, ofPair, ofDistance, ofArrows, ofMarkers } = ca.labelCost;
  const HOT = 160;
  const WARM = 25;
  const COLD = 1;
  const NEIGHBOURS = 5;
  const STEPS_A_REPAIR = 1600;
  const STEPS_TO_POLISH = 60;
  const DIRECTIONS = Array.from({ length: 64 }, (_, k) => ({
    x: Math.cos((k * Math.PI) / 32),
    y: Math.sin((k * Math.PI) / 32),
  }));

  const clamp = (value, low, high) => Math.min(high, Math.max(low, value));
  const copyOfSpot = (label) => new Spot(label, label.spot.shape, label.spot.dx, label.spot.dy);

  // Each label has a `spot`, and may stand up to `reach` from its marker unless it is `pinned`.
  class Search {
    constructor(labels, obstacles, area) {
      this.labels = labels;
      this.obstacles = obstacles;
      this.area = area;
      // Where a number could end a clash, the clash must cost clearly more than the number.
      this.severity = obstacles.hasNumbers ? 2 : 1;
      this.seed = Uint32Array.of(1);
      // Each spot's outer box, packed: most of the search's time goes on running through them.
      this.boxes = new Float64Array(4 * labels.length);
      for (const [index, label] of labels.entries()) {
        label.index = index;
        const { spot, pinned } = label;
        this.settle(label, pinned ? spot : this.put(spot, label, spot.shape, spot.dx, spot.dy));
      }
    }

    // A linear congruential generator, in (0, 1).
    random() {
      this.seed[0] = Math.imul(this.seed[0], 1664525) + 1013904223;
      return (this.seed[0] + 0.5) / 4294967296;
    }

    settle(label, spot) {
      label.spot = spot;
      const at = 4 * label.index;
      this.boxes[at] = spot.minX;
      this.boxes[at + 1] = spot.maxX;
      this.boxes[at + 2] = spot.minY;
      this.boxes[at + 3] = spot.maxY;
    }

    // Counting stops once the cost passes `limit`.
    costOf(label, spot, limit = Infinity) {
      const { labels, boxes } = this;
      const { minX, maxX, minY, maxY } = spot;
      let cost = ofDistance(label, spot);
      for (let k = 0, at = 0; at < boxes.length && cost <= limit; k++, at += 4) {
        const isApart =
          (boxes[at] > maxX) |
          (boxes[at + 1] < minX) |
          (boxes[at + 2] > maxY) |
          (boxes[at + 3] < minY);
        if (!isApart && k !== label.index) cost += ofPair(spot, labels[k].spot, this.severity);
      }
      if (cost <= limit) cost += ofArrows(spot, this.obstacles);
      return cost > limit ? cost : cost + ofMarkers(label, spot, this.obstacles, limit - cost);
    }

    // What a label's overlaps, crossings and covered markers cost, leaving matters of taste aside.
    faultOf(label) {
      let cost = 0;
      for (const other of this.labels)
        if (other !== label) cost += faultOfPair(label.spot, other.spot);
      if (this.obstacles.hasNumbers)
        return cost + ofMarkers(label, label.spot, this.obstacles, Infinity, true);
      return cost + (this.coversMarker(label) ? COST.onMarker : 0);
    }

    coversMarker(label) {
      if (this.obstacles.hasNumbers) {
        const hard = { ...this.obstacles, hasNumbers: false }; // so that ambiguity does not count
        return ofMarkers(label, label.spot, hard, COST.onMarker, true) > 0;
      }
      return (
        !this.obstacles.isCloud &&
        ofMarkers(label, label.spot, this.obstacles, COST.onMarker) >= COST.onMarker
      );
    }

    put(spot, label, shape, dx, dy) {
      const { left, right, top, bottom } = this.area;
      const x = clamp(label.x + dx, left + shape.width / 2, right - shape.width / 2);
      const y = clamp(label.y + dy, top + shape.height / 2, bottom - shape.height / 2);
      return spot.moveTo(label, shape, x - label.x, y - label.y);
    }

    // A small shift, a step towards the marker, or a leap to anywhere within reach.
    propose(spot, label) {
      const kind = this.random();
      const a = this.random();
      const b = this.random();
      const { shape, dx, dy, gap, x2, y2 } = label.spot;
      if (kind < 0.3)
        return this.put(
          spot,
          label,
          shape,
          dx + (a - 0.5) * 130 * kind,
          dy + (b - 0.5) * 90 * kind,
        );
      if (kind < 0.38) {
        const share = (Math.min(1, 1.3 * a) * gap) / (gap + label.radius || 1);
        return this.put(
          spot,
          label,
          shape,
          dx - (x2 - label.x) * share,
          dy - (y2 - label.y) * share,
        );
      }
      const other = label.shapes[Math.floor(this.random() * label.shapes.length)];
      const distance = label.radius + (b < 0.25 ? 0 : label.reach * ((b - 0.25) / 0.75) ** 2);
      const { x, y } = DIRECTIONS[Math.floor(a * DIRECTIONS.length)];
      const across = x * distance + (clamp(2 * x, -1, 1) * other.width) / 2;
      return this.put(
        spot,
        label,
        other,
        across,
        y * distance + (clamp(2 * y, -1, 1) * other.height) / 2,
      );
    }

    anneal(labels, steps, from) {
      const free = labels.filter((label) => !label.pinned);
      if (!free.length) return;
      const tries = 8; // in a row for one label, whose present cost is then counted only once
      const turns = Math.ceil(steps / tries);
      let trial = new Spot(free[0], free[0].shapes[0], 0, 0);
      for (let turn = 0; turn < turns; turn++) {
        const temperature = from * (COLD / from) ** (turn / turns);
        const label = free[turn % free.length];
        let cost = this.costOf(label, label.spot);
        for (let k = 0; k < tries; k++) {
          const limit = cost - temperature * Math.log(this.random());
          if (this.propose(trial, label).gap > label.reach + 1) continue;
          const next = this.costOf(label, trial, limit);
          if (next > limit) continue;
          const spare = label.spot;
          this.settle(label, trial);
          trial = spare;
          cost = next;
        }
      }
    }

    // The cost of some labels, with each pair among them counted once.
    costOfGroup(group) {
      let cost = 0;
      for (const [k, label] of group.entries()) {
        cost += this.costOf(label, label.spot);
        for (const other of group.slice(0, k))
          cost -= ofPair(label.spot, other.spot, this.severity);
      }
      return cost;
    }

    // A label, those in its way, and some near it.
    groupAround(label, round) {
      const remoteness = (other) =>
        other === label || faultOfPair(label.spot, other.spot) > 0
          ? 0
          : Math.hypot(other.x - label.x, other.y - label.y) * (0.3 + this.random());
      return this.labels
        .filter((other) => !other.pinned)
        .map((other) => [remoteness(other), other])
        .sort((a, b) => a[0] - b[0])
        .slice(0, NEIGHBOURS + (round % 4) * 2)
        .map(([, other]) => other);
    }

    // Lays a faulty label out again with those in its way and some near it, and keeps any gain.
    repair(rounds) {
      for (let round = 0; round < rounds; round++) {
        const faulty = this.labels.filter(
          (label) => !label.pinned && !label.tick && this.faultOf(label) > 0,
        );
        // A lone leader through text is worth a few rounds; anything worse is worth them all.
        const isSlight =
          faulty.length <= 2 &&
          faulty.every((label) => this.faultOf(label) <= COST.leaderThroughText);
        if (!faulty.length || (isSlight && round >= rounds / 3)) return;
        const label = faulty[Math.floor(this.random() * faulty.length)];
        const group = this.groupAround(label, round);
        const before = group.map(copyOfSpot);
        const cost = this.costOfGroup(group);
        this.anneal(group, STEPS_A_REPAIR, 2 * HOT);
        if (this.costOfGroup(group) <= cost) continue;
        for (const [k, member] of group.entries()) this.settle(member, before[k]);
      }
    }

    // Puts words for each number in turn, if its neighbours can make way without a new fault.
    spellOut(rounds) {
      const isNumber = ({ spot }) => spot.shape.isNumber;
      const faults = () => this.labels.reduce((sum, label) => sum + this.faultOf(label), 0);
      const inWords = (label) => label.shapes.filter((shape) => !shape.isNumber);
      const offered = this.labels.map(({ shapes }) => shapes);
      for (const label of this.labels) if (!isNumber(label)) label.shapes = inWords(label);
      let least = faults();
      for (let round = 0; round < rounds; round++) {
        for (const label of this.labels) {
          if (!isNumber(label)) continue;
          const [before, { shapes }] = [this.labels.map(copyOfSpot), label];
          label.shapes = inWords(label);
          this.settle(label, this.put(label.spot, label, shapes[0], label.spot.dx, label.spot.dy));
          this.anneal([label], STEPS_A_REPAIR / 4, HOT);
          if (this.faultOf(label) > 0)
            this.anneal(this.groupAround(label, round), STEPS_A_REPAIR, HOT);
          const now = faults();
          if (now <= least) least = now;
          else {
            label.shapes = shapes;
            for (const [k, member] of this.labels.entries()) this.settle(member, before[k]);
          }
        }
      }
      // A label that is at fault may yet become a number.
      for (const [k, label] of this.labels.entries())
        if (this.faultOf(label)) label.shapes = offered[k];
    }

    optimise(stepsEach, repairs) {
      this.anneal(this.labels, stepsEach * this.labels.length, this.severity * HOT);
      this.polish(repairs);
    }

    polish(repairs) {
      this.repair(repairs);
      this.anneal(this.labels, STEPS_TO_POLISH * this.labels.length, COLD);
    }

    // Moves only the labels that are `added` or at fault, so the others stay where the user saw them.
    mend(added, stepsEach, repairs) {
      this.anneal(added, stepsEach * added.length, WARM);
      const faulty = this.labels.filter((label) => this.faultOf(label) > 0);
      this.anneal(faulty, stepsEach * faulty.length, WARM);
      this.repair(repairs);
    }
  }

  ca.LabelSearch = Search;
})(window.caExplorer);
