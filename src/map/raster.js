// Draws the points of a lattice as a raster: filled cells, the deeper the heavier.

const CELL_LEVELS = 64;

/** A cell reaches a little into its neighbours, so that rounding leaves no gap. The nearest wins. */
const CELL_OVERLAP = 0.2;

/** The chance that a sample leaves a cell with no neighbour to stand in for it. */
const HOLE_CHANCE = 1e-5;

/**
 * For each point, the weight of all at its place: areas that are spread may share a cell.
 * @param {Points} points
 */
function cellWeights({ x, y, weights, cellStarts }) {
  const [order, sums] = [new Uint32Array(x.length).map((_, at) => at), new Float64Array(x.length)];
  const compare = (/** @type {number} */ a, /** @type {number} */ b) => x[a] - x[b] || y[a] - y[b];
  for (let cell = 1; cell < cellStarts.length; cell++) order.subarray(cellStarts[cell - 1], cellStarts[cell]).sort(compare);
  for (let from = 0, to = 0; from < order.length; ) {
    let sum = 0;
    for (; to < order.length && compare(order[from], order[to]) === 0; to++) sum += weights?.[order[to]] ?? 1;
    for (; from < to; from++) sums[order[from]] = sum;
  }
  return sums;
}

class Raster extends Picture {
  /**
   * @param {Points} points
   * @param {NonNullable<ReturnType<typeof findLattice>>} lattice
   * @param {number} share
   */
  constructor(points, { patches, bases }, share) {
    super();
    this.points = points;
    this.patches = patches;
    this.bases = bases;
    const standsFor = Math.log(HOLE_CHANCE) / Math.log(1 - share);
    /** In steps of the lattice. */
    this.reach = Math.max(0, Math.ceil((Math.sqrt(standsFor) - 1) / 2)) + 0.5 + CELL_OVERLAP;
    /** The point that each pixel shows, or -1. */
    this.owners = new Int32Array();

    const weights = cellWeights(points);
    this.isEven = weights.every((weight) => weight === weights[0]);
    /** The weight from which cells have the deepest shade. */
    this.deepest = quantile(weights, 0.998) || points.heaviest;
    // The scale is straight for light cells and logarithmic for heavy ones, as people crowd.
    const knee = quantile(weights, 0.6) || this.deepest / 100;
    const full = Math.log1p(this.deepest / knee);
    this.depths = weights.map((weight) => (this.isEven ? 0.6 : Math.min(1, Math.log1p(weight / knee) / full)));
  }

  /**
   * A pixel shows the mean of the cells whose centres it holds, since their number would make a
   * moiré. One that holds none shows the nearest cell that reaches it.
   */
  paint() {
    const context = this.begin(Math.min(devicePixelRatio, 2));
    const { width: columns, height: rows } = this.canvas;
    const [{ flatX, flatY, states }, { patches, depths, reach }] = [this.points, this];
    const [box, perUnit] = [this.view.box(), this.view.scale * this.density];
    const forms = this.bases.map((basis) => cellForm(basis, perUnit, reach));
    const margin = Math.max(...forms.map((form) => Math.max(form.across, form.up))) / perUnit;

    const owners = (this.owners = new Int32Array(columns * rows).fill(-1));
    const [nearest, sums] = [new Float32Array(owners.length).fill(Infinity), new Float32Array(owners.length)];
    const counts = new Uint32Array(owners.length);
    for (const [from, to] of this.points.runsIn(grown(box, margin))) {
      for (let at = from; at < to; at++) {
        const x = (flatX[at] - box.left) * perUnit;
        const y = (box.top - flatY[at]) * perUnit;
        if (x >= 0 && x < columns && y >= 0 && y < rows) {
          const pixel = (y | 0) * columns + (x | 0);
          counts[pixel]++;
          sums[pixel] += depths[at];
          nearest[pixel] = 0;
          owners[pixel] = at;
        }
        const { across, up, ax, ay, bx, by } = forms[patches[at]];
        const lastColumn = Math.min(columns - 1, x + across - 0.5);
        const lastRow = Math.min(rows - 1, y + up - 0.5);
        for (let row = Math.max(0, Math.ceil(y - up - 0.5)); row <= lastRow; row++) {
          for (let column = Math.max(0, Math.ceil(x - across - 0.5)); column <= lastColumn; column++) {
            const a = ax * (column + 0.5 - x) + ay * (row + 0.5 - y);
            const b = bx * (column + 0.5 - x) + by * (row + 0.5 - y);
            const pixel = row * columns + column;
            if (a * a + b * b >= nearest[pixel] || Math.abs(a) > reach || Math.abs(b) > reach) continue;
            nearest[pixel] = a * a + b * b;
            owners[pixel] = at;
          }
        }
      }
    }

    const palette = shades(CELL_LEVELS + 1, (level, state) => {
      const faintest = state === UNCOVERED ? 28 : 60;
      return faintest + ((255 - faintest) * level) / CELL_LEVELS;
    });
    const pixels = new Uint32Array(owners.length);
    for (let pixel = 0; pixel < pixels.length; pixel++) {
      const owner = owners[pixel];
      if (owner < 0) continue;
      const depth = counts[pixel] ? sums[pixel] / counts[pixel] : depths[owner];
      pixels[pixel] = palette[4 * (1 + Math.round(depth * (CELL_LEVELS - 1))) + states[owner]];
    }
    putPixels(context, pixels);
  }

  /**
   * The cell at a place on screen, or -1.
   * @param {Pair} place
   */
  pointAt(place) {
    const [column, row] = place.map((part) => Math.floor(part * this.density));
    return this.owners[row * this.canvas.width + column] ?? -1;
  }
}

/**
 * How many pixels a cell reaches, and how many of each step lie in a pixel right and one down.
 * @param {Basis} basis
 * @param {number} perUnit
 * @param {number} reach
 */
function cellForm([u, v], perUnit, reach) {
  const [across, up] = [0, 1].map((axis) => reach * perUnit * (Math.abs(u[axis]) + Math.abs(v[axis])));
  const area = cross(u, v) * perUnit;
  return { across, up, ax: v[1] / area, ay: v[0] / area, bx: -u[1] / area, by: -u[0] / area };
}
