// The points on a grid, and which of them the disks on show cover.

const UNCOVERED = 0;
const COVERED = 1;
const ALREADY_COVERED = 2;

/** This share of the points may lie far out on each side, and not widen the map. */
const STRAYS = 0.02;

/** The points, sorted by grid cell so that those in a box lie in a few runs. */
class Points {
  /**
   * @param {Space} space
   * @param {Columns} columns
   */
  constructor(space, { x, y, weights, names, states }) {
    const [flatX, flatY] = [new Float64Array(x.length), new Float64Array(x.length)];
    this.box = boxAround([]);
    for (let at = 0; at < x.length; at++) {
      [flatX[at], flatY[at]] = space.flatten(x[at], y[at]);
      include(this.box, flatX[at], flatY[at]);
    }
    const [[left, right], [bottom, top]] = [flatX, flatY].map((axis) => [quantile(axis, STRAYS), quantile(axis, 1 - STRAYS)]);
    const most = { left, right, bottom, top };
    /** The box without the strays. */
    this.bulk = overlap(grown(most, longerSide(most) / 5), this.box) ?? this.box;
    this.side = Math.ceil(Math.sqrt(x.length) / 2);

    const cells = new Uint32Array(x.length);
    this.cellStarts = new Uint32Array(this.side ** 2 + 1);
    for (let at = 0; at < x.length; at++) {
      cells[at] = this.row(flatY[at]) * this.side + this.column(flatX[at]);
      this.cellStarts[cells[at] + 1]++;
    }
    for (let cell = 1; cell < this.cellStarts.length; cell++) {
      this.cellStarts[cell] += this.cellStarts[cell - 1];
    }
    const [next, order] = [this.cellStarts.slice(), new Uint32Array(x.length)];
    for (let at = 0; at < x.length; at++) order[next[cells[at]]++] = at;

    /** @param {ArrayLike<number>} column */
    const sorted = (column) => {
      const result = new Float64Array(order.length);
      for (let at = 0; at < order.length; at++) result[at] = column[order[at]];
      return result;
    };
    this.x = sorted(x);
    this.y = sorted(y);
    this.flatX = sorted(flatX);
    this.flatY = sorted(flatY);
    this.weights = weights && sorted(weights);
    this.states = states ? Uint8Array.from(sorted(states)) : new Uint8Array(x.length);
    this.heaviest = this.weights?.reduce((most, weight) => Math.max(most, weight)) || 1;
    /** @type {(at: number) => string} */
    this.name = (at) => names?.[order[at]] ?? '';
  }

  /** @param {number} x */
  column(x) {
    return this.cellAlong((x - this.bulk.left) / (this.bulk.right - this.bulk.left || 1));
  }

  /** @param {number} y */
  row(y) {
    return this.cellAlong((y - this.bulk.bottom) / (this.bulk.top - this.bulk.bottom || 1));
  }

  /** @param {number} share */
  cellAlong(share) {
    return Math.max(0, Math.min(this.side - 1, Math.floor(share * this.side)));
  }

  /**
   * Ranges of indices that hold every point in the box, and a few beside it.
   * @param {Box} box
   * @returns {Pair[]}
   */
  runsIn(box) {
    const [left, right, bottom] = [this.column(box.left), this.column(box.right), this.row(box.bottom)];
    return Array.from({ length: this.row(box.top) - bottom + 1 }, (_, up) => {
      const first = (bottom + up) * this.side;
      return [this.cellStarts[first + left], this.cellStarts[first + right + 1]];
    });
  }
}

/** Counts the disks over each point, so that a step recounts only the disks that changed. */
class Coverage {
  /**
   * @param {Space} space
   * @param {Points} points
   * @param {Centre[]} existing
   */
  constructor(space, points, existing) {
    this.space = space;
    this.points = points;
    this.states = points.states;
    this.depths = new Uint32Array(points.x.length);
    /** @type {Centre[]} */
    this.centres = [];
    for (const centre of existing) this.forEachIn(centre, (at) => (this.states[at] = ALREADY_COVERED));
  }

  /** @param {Centre[]} centres */
  place(centres) {
    /** @type {(by: number) => (at: number) => void} */
    const deepen = (by) => (at) => {
      this.depths[at] += by;
      if (this.states[at] !== ALREADY_COVERED) this.states[at] = this.depths[at] ? COVERED : UNCOVERED;
    };
    for (const centre of without(this.centres, centres)) this.forEachIn(centre, deepen(-1));
    for (const centre of without(centres, this.centres)) this.forEachIn(centre, deepen(1));
    this.centres = centres;
  }

  /**
   * Calls `visit` for each point in a disk; perhaps twice, where the map wraps.
   * @param {Centre} centre
   * @param {(at: number) => void} visit
   */
  forEachIn(centre, visit) {
    const { x, y } = this.points;
    const covers = this.space.coverTest(centre);
    for (const ring of this.space.outlines(centre)) {
      // The true rim bulges beyond the ring's straight sides.
      const box = boxAround(ring);
      for (const [from, to] of this.points.runsIn(grown(box, longerSide(box) / 10))) {
        for (let at = from; at < to; at++) if (covers(x[at], y[at])) visit(at);
      }
    }
  }
}
