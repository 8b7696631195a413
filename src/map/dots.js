// Draws points that lie anywhere: a few as marks, and many as a shade.

/** Up to this many points on screen are marks with a form. */
const MOST_MARKS = 10000;
const STATE_COLOURS = ['uncovered', 'covered', 'already'];

/** One name for so many pixels of the map. */
const PIXELS_FOR_A_NAME = 28000;

class Dots extends Picture {
  /** @param {Points} points */
  constructor(points) {
    super();
    this.points = points;
    /** @type {number[]} The points drawn as marks, heaviest first. */
    this.marks = [];
  }

  paint() {
    const runs = this.points.runsIn(this.view.box());
    const marks = this.fewOnScreen(runs);
    this.marks = marks ?? [];
    if (marks) this.drawMarks();
    else this.drawShade(runs);
  }

  /**
   * The points on screen, heaviest first, or null if they are too many.
   * @param {Pair[]} runs
   */
  fewOnScreen(runs) {
    const { flatX, flatY, weights } = this.points;
    const { left, right, bottom, top } = this.view.box();
    const found = [];
    for (const [from, to] of runs) {
      for (let at = from; at < to; at++) {
        const inside = flatX[at] >= left && flatX[at] <= right && flatY[at] >= bottom && flatY[at] <= top;
        if (inside && found.push(at) > MOST_MARKS) return null;
      }
    }
    return weights ? found.sort((a, b) => weights[b] - weights[a]) : found;
  }

  /** @param {number} at */
  onScreen(at, view = this.view) {
    return view.toScreen([this.points.flatX[at], this.points.flatY[at]]);
  }

  /**
   * The least radius of a mark and what the heaviest adds, so that they do not run together where
   * they crowd into a part of the screen.
   * @param {Pair[]} places
   */
  markSizes(places) {
    const { weights, heaviest } = this.points;
    const side = 24;
    const squares = new Set(places.map(([left, top]) => 4096 * Math.floor(top / side) + Math.floor(left / side)));
    const room = squares.size * side ** 2;
    const weight = weights ? this.marks.reduce((sum, at) => sum + weights[at] / heaviest, 0) : 0;
    return [Math.max(0.9, Math.min(4, Math.sqrt(room / places.length) / 7)), Math.min(7, Math.sqrt(room / weight) / 7)];
  }

  /** Filled dots are covered, rings are not, and squares were already. Area follows weight. */
  drawMarks() {
    const { weights, heaviest, states } = this.points;
    const [context, places] = [this.begin(), this.marks.map((at) => this.onScreen(at))];
    const [least, more] = this.markSizes(places);
    const colours = STATE_COLOURS.map(colour);
    [context.lineWidth, context.globalAlpha] = [Math.max(1, least / 2), 0.85];
    this.marks.forEach((at, index) => {
      const [left, top] = places[index];
      const radius = least + (weights ? more * Math.sqrt(weights[at] / heaviest) : 0);
      context.beginPath();
      if (states[at] === ALREADY_COVERED) context.rect(left - radius, top - radius, 2 * radius, 2 * radius);
      else context.arc(left, top, radius, 0, 2 * Math.PI);
      context.fillStyle = context.strokeStyle = colours[states[at]];
      if (states[at] === UNCOVERED) context.stroke();
      else context.fill();
    });
  }

  /**
   * Names the heaviest points that have room.
   * @param {Labels} labels
   */
  addLabels(labels) {
    const most = Math.max(6, (this.view.width * this.view.height) / PIXELS_FOR_A_NAME);
    if (!this.points.weights && this.marks.length > most) return;
    /** @type {Map<string, Pair>} */
    const named = new Map();
    for (const at of this.marks.slice(0, 4 * most)) {
      const name = [...this.points.name(at)].slice(0, 24).join('');
      const [left, top] = this.onScreen(at, labels.view);
      // Of two close points, one named above and one below would seem to have changed places.
      const isCrowded = [...named.values()].some(([x, y]) => Math.abs(x - left) < 60 && Math.abs(y - top) < 40);
      if (!/\p{L}/u.test(name) || named.has(name) || named.size >= most || isCrowded) continue;
      if (labels.add(name, '12px', [[left, top - 16], [left, top + 16]])) named.set(name, [left, top]);
    }
  }

  /**
   * The mark nearest to a place on screen, or -1.
   * @param {Pair} place
   */
  pointAt(place) {
    let [nearest, least] = [-1, 14];
    for (const at of this.marks) {
      const [left, top] = this.onScreen(at);
      const distance = Math.hypot(left - place[0], top - place[1]);
      if (distance < least) [nearest, least] = [at, distance];
    }
    return nearest;
  }

  /**
   * A pixel takes the colour of one of its points, the deeper the more points it has.
   * @param {Pair[]} runs
   */
  drawShade(runs) {
    const { width, height, scale } = this.view;
    const { flatX, flatY, states } = this.points;
    const many = runs.reduce((sum, [from, to]) => sum + to - from, 0) > (width * height) / 4;
    const context = this.begin(many ? 1 : 0.5);
    const { width: columns, height: rows } = this.canvas;
    const [{ left, top }, perUnit] = [this.view.box(), scale * this.density];
    // A pixel's low two bits are a state, and the rest count its points.
    const pixels = new Uint32Array(columns * rows);
    for (const [from, to] of runs) {
      for (let at = from; at < to; at++) {
        const column = (flatX[at] - left) * perUnit;
        const row = (top - flatY[at]) * perUnit;
        if (!(column >= 0 && column < columns && row >= 0 && row < rows)) continue;
        const pixel = (row | 0) * columns + (column | 0);
        pixels[pixel] = ((pixels[pixel] & ~3) + 4) | states[at];
      }
    }
    const palette = shades(32, (count, state) => (state === UNCOVERED ? 110 : 190) + 30 * Math.log2(count));
    const deepest = palette.length - 4;
    for (let pixel = 0; pixel < pixels.length; pixel++) {
      pixels[pixel] = palette[Math.min(pixels[pixel] & ~3, deepest) | (pixels[pixel] & 3)];
    }
    putPixels(context, pixels);
  }
}

/**
 * The pixel for each level and state, at 4 × level + state. Level 0 is clear.
 * @param {number} levels
 * @param {(level: number, state: number) => number} opacity Up to 255.
 */
function shades(levels, opacity) {
  const bytes = new Uint8ClampedArray(levels * 16);
  STATE_COLOURS.map(colour).forEach((hex, state) => {
    const rgb = [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
    for (let level = 1; level < levels; level++) bytes.set([...rgb, opacity(level, state)], 4 * (4 * level + state));
  });
  return new Uint32Array(bytes.buffer);
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Uint32Array<ArrayBuffer>} pixels
 */
function putPixels(context, pixels) {
  context.putImageData(new ImageData(new Uint8ClampedArray(pixels.buffer), context.canvas.width), 0, 0);
}
