// Draws the points into a picture that the map can move and stretch between redraws.

/** Up to this many points on screen are marks with a form; more are a shaded raster. */
const MOST_MARKS = 10000;
const MOST_LABELS = 14;
const STATE_COLOURS = ['uncovered', 'covered', 'already'];

/**
 * @param {HTMLCanvasElement} canvas
 * @param {number} width
 * @param {number} height
 * @param {number} density Canvas pixels for each CSS pixel.
 */
function blankContext(canvas, width, height, density) {
  const [columns, rows] = [Math.ceil(width * density), Math.ceil(height * density)];
  if (canvas.width !== columns || canvas.height !== rows) [canvas.width, canvas.height] = [columns, rows];
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext('2d'));
  context.setTransform(density, 0, 0, density, 0, 0);
  context.clearRect(0, 0, columns / density, rows / density);
  return context;
}

/**
 * Text with a halo, so that it reads over points.
 * @param {CanvasRenderingContext2D} context
 * @param {string} text
 * @param {Pair} place
 * @param {string} font
 */
function drawText(context, text, [left, top], font) {
  context.font = `${font} system-ui, sans-serif`;
  [context.textAlign, context.textBaseline, context.lineJoin] = ['center', 'middle', 'round'];
  [context.strokeStyle, context.fillStyle, context.lineWidth] = [colour('paper'), colour('ink'), 4];
  context.strokeText(text, left, top);
  context.fillText(text, left, top);
}

class Dots {
  /**
   * @param {Points} points
   * @param {Uint8Array} states
   */
  constructor(points, states) {
    this.points = points;
    this.states = states;
    this.canvas = document.createElement('canvas');
    /** What the picture shows. */
    this.view = new View();
    this.density = 1;
    this.milliseconds = 0;
    /** @type {number[]} The points drawn as marks, heaviest first. */
    this.marks = [];
  }

  /** @param {View} view */
  draw(view) {
    const began = performance.now();
    this.view = view.copy();
    const runs = this.points.runsIn(view.box());
    const marks = this.fewOnScreen(runs);
    this.marks = marks ?? [];
    if (marks) this.drawMarks();
    else this.drawRaster(runs);
    this.milliseconds = performance.now() - began;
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
  onScreen(at) {
    return this.view.toScreen([this.points.flatX[at], this.points.flatY[at]]);
  }

  /** Filled dots are covered, rings are not, and squares were already. Area follows weight. */
  drawMarks() {
    const { width, height } = this.view;
    const { weights, heaviest } = this.points;
    this.density = devicePixelRatio;
    const context = blankContext(this.canvas, width, height, this.density);
    const room = Math.sqrt((width * height) / this.marks.length);
    const least = Math.max(1.2, Math.min(4, room / 12));
    const colours = STATE_COLOURS.map(colour);
    [context.lineWidth, context.globalAlpha] = [Math.max(1, least / 2), 0.85];
    for (const at of this.marks) {
      const [left, top] = this.onScreen(at);
      const radius = least + (weights ? 7 * Math.sqrt(weights[at] / heaviest) : 0);
      const state = this.states[at];
      context.beginPath();
      if (state === ALREADY_COVERED) context.rect(left - radius, top - radius, 2 * radius, 2 * radius);
      else context.arc(left, top, radius, 0, 2 * Math.PI);
      context.fillStyle = context.strokeStyle = colours[state];
      if (state === UNCOVERED) context.stroke();
      else context.fill();
    }
  }

  /**
   * Names the heaviest points that have room, since there is no base map to steer by.
   * @param {CanvasRenderingContext2D} context
   * @param {View} view
   * @param {Pair[]} taken Places that hold other text.
   */
  drawLabels(context, view, taken) {
    if (!this.points.weights && this.marks.length > MOST_LABELS) return;
    /** @type {Pair[][]} The points that have a label, and the labels. */
    const [named, placed] = [[], []];
    /** @type {(others: Pair[], place: Pair, width: number, height?: number) => boolean} */
    const crowds = (others, [left, top], width, height = 16) =>
      others.some(([x, y]) => Math.abs(x - left) < width && Math.abs(y - top) < height);
    for (const at of this.marks.slice(0, 3 * MOST_LABELS)) {
      const name = [...this.points.name(at)].slice(0, 24).join('');
      if (!/\p{L}/u.test(name) || placed.length === MOST_LABELS) continue;
      const [left, top] = view.toScreen([this.points.flatX[at], this.points.flatY[at]]);
      /** @type {Pair[]} */
      const choices = [[left, top - 17], [left, top + 17]];
      const place = choices.find((place) => !crowds(placed, place, 90) && !crowds(taken, place, 45));
      // Of two close points, one named above and one below would seem to have changed places.
      if (!place || crowds(named, [left, top], 50, 34)) continue;
      named.push([left, top]);
      placed.push(place);
      drawText(context, name, place, '12px');
    }
  }

  /**
   * A cell takes the colour of one of its points, the deeper the more points it has.
   * @param {Pair[]} runs
   */
  drawRaster(runs) {
    const { width, height, scale } = this.view;
    const { flatX, flatY } = this.points;
    const many = runs.reduce((sum, [from, to]) => sum + to - from, 0) > (width * height) / 4;
    this.density = many ? 1 : 0.5;
    const context = blankContext(this.canvas, width, height, this.density);
    const { width: columns, height: rows } = this.canvas;
    const [{ left, top }, perUnit, states] = [this.view.box(), scale * this.density, this.states];
    // A cell's low two bits are a state, and the rest count its points.
    const cells = new Uint32Array(columns * rows);
    for (const [from, to] of runs) {
      for (let at = from; at < to; at++) {
        const column = (flatX[at] - left) * perUnit;
        const row = (top - flatY[at]) * perUnit;
        if (!(column >= 0 && column < columns && row >= 0 && row < rows)) continue;
        const cell = (row | 0) * columns + (column | 0);
        cells[cell] = ((cells[cell] & ~3) + 4) | states[at];
      }
    }
    const palette = shades();
    const deepest = palette.length - 4;
    for (let cell = 0; cell < cells.length; cell++) {
      cells[cell] = palette[Math.min(cells[cell] & ~3, deepest) | (cells[cell] & 3)];
    }
    context.putImageData(new ImageData(new Uint8ClampedArray(cells.buffer), columns, rows), 0, 0);
  }
}

/** The pixel for each value of a raster cell. */
function shades() {
  const levels = 32;
  const bytes = new Uint8ClampedArray(levels * 16);
  STATE_COLOURS.map(colour).forEach((hex, state) => {
    const rgb = [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
    const faintest = state === UNCOVERED ? 110 : 190;
    for (let count = 1; count < levels; count++) {
      bytes.set([...rgb, faintest + 30 * Math.log2(count)], 4 * (4 * count + state));
    }
  });
  return new Uint32Array(bytes.buffer);
}
