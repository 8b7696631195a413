// The curve of the steps with their bound: weight against the number of disks or against cost, or
// the radius at each step.

/** @typedef {'count' | 'money' | 'radius'} Measure What changes from one step to the next. */

/**
 * @typedef {object} Figures Those of one step. The last four are as in the API's Iteration.
 * @property {number} weight
 * @property {number} bound
 * @property {number} [cost]
 * @property {number} [budget]
 * @property {number} [radius]
 * @property {number} [radiusLowerBound]
 */

/**
 * @typedef {object} Series
 * @property {Figures[]} steps From the first on.
 * @property {number} most The count or the sum that the axis goes to at least.
 * @property {number | null} existingWeight Null until it is known.
 * @property {number | null} targetWeight
 * @property {string} noun
 * @property {boolean} hasCapacities
 * @property {Surface} surface It gives radii their unit.
 */

/**
 * @typedef {object} Plot
 * @property {Pair[]} marks One for each step.
 * @property {Pair[]} weight The line of what was found.
 * @property {Pair[]} bound
 * @property {string} title Of the axis along the bottom.
 * @property {[found: string, bound: string]} legend
 */

/** @type {(hasCapacities: boolean) => Plot['legend']} */
const weightLegend = (hasCapacities) => [hasCapacities ? 'served' : 'covered', 'proven upper bound'];

/**
 * @param {{budget?: number, radius?: number} | undefined} step
 * @returns {Measure}
 */
function measureOf(step) {
  return step?.radius !== undefined ? 'radius' : step?.budget !== undefined ? 'money' : 'count';
}

/**
 * The unit in which the charts show a radius that began as this.
 * @param {Surface} surface
 * @param {number} radius
 * @returns {[name: string, worth: number]}
 */
function radiusUnit(surface, radius) {
  if (surface === 'plane') return ['', 1];
  return unitsOn(surface).findLast(([, worth]) => worth <= radius) ?? unitsOn(surface)[0];
}

/** @type {Record<Measure, (series: Series) => Plot>} */
const PLOTS = {
  count({ steps, existingWeight, noun, hasCapacities }) {
    /** @type {Pair[]} */
    const start = existingWeight === null ? [] : [[0, existingWeight]];
    /** @type {Pair[][]} */
    const [marks, bounds] = [steps.map((step, at) => [at + 1, step.weight]), steps.map((step, at) => [at + 1, step.bound])];
    return { marks, weight: [...start, ...marks], bound: [...start, ...bounds], title: `number of ${noun}s`, legend: weightLegend(hasCapacities) };
  },

  // Between two sums nothing is known but that a weight holds for more money, and a bound for less.
  money({ steps, existingWeight, hasCapacities }) {
    /** @type {Pair[][]} */
    const [marks, bounds] = [steps.map((step) => [step.cost ?? 0, step.weight]), steps.map((step) => [step.budget ?? 0, step.bound])];
    /** @type {Pair[]} */
    const start = existingWeight === null ? [] : [[0, existingWeight]];
    const [found, proven] = [[...start, ...marks], bounds].map((all) => all.sort((a, b) => a[0] - b[0]));
    const end = proven[proven.length - 1][0];
    return {
      marks,
      weight: found.flatMap(([cost, weight], at) => [[cost, weight], [found[at + 1]?.[0] ?? end, weight]]),
      bound: proven.flatMap(([budget, bound], at) => [[proven[at - 1]?.[0] ?? 0, bound], [budget, bound]]),
      title: 'cost',
      legend: weightLegend(hasCapacities),
    };
  },

  radius({ steps, surface }) {
    const [unit, worth] = radiusUnit(surface, steps[0].radius ?? 0);
    /** @type {(kind: 'radius' | 'radiusLowerBound') => Pair[]} */
    const line = (kind) => steps.map((step, at) => [at + 1, (step[kind] ?? 0) / worth]);
    const marks = line('radius');
    return { marks, weight: marks, bound: line('radiusLowerBound'), title: 'step', legend: [unit ? `radius in ${unit}` : 'radius', 'proven lower bound'] };
  },
};

class Curve {
  /** @param {(step: number) => void} choose */
  constructor(choose) {
    /** @type {Series | null} */
    this.series = null;
    this.step = 0;
    /** @type {Pair[]} */
    this.marks = [];
    const chart = (this.chart = new Chart('curve', () => this.draw()));
    chart.svg.onclick = (event) => {
      const left = event.clientX - chart.svg.getBoundingClientRect().left;
      const apart = this.marks.map(([along]) => Math.abs(chart.left(along) - left));
      choose(apart.lastIndexOf(apart.reduce((least, own) => Math.min(least, own), Infinity)) + 1);
    };
  }

  /**
   * @param {Series} series
   * @param {number} step The one to mark, from 1.
   */
  show(series, step) {
    [this.series, this.step] = [series, step];
    this.draw();
  }

  draw() {
    if (!this.series) return;
    const { chart } = this;
    const measure = measureOf(this.series.steps[0]);
    const plot = PLOTS[measure](this.series);
    const target = measure === 'radius' ? null : this.series.targetWeight;
    const { right, top } = boxAround([...plot.weight, ...plot.bound, [this.series.most, target ?? 0]]);
    this.marks = plot.marks;
    chart.clear({ left: 0, right: right || 1, bottom: 0, top: top || 1 });
    chart.axis(plot.title, measure === 'money' ? 0 : 1);
    if (target !== null) {
      chart.level(target, 'target');
      chart.add('text', { x: chart.left(0) + 4, y: chart.top(target) + 15 }, 'target');
    }
    for (const kind of /** @type {const} */ (['bound', 'weight'])) chart.line(plot[kind], kind);
    chart.mark(plot.marks[this.step - 1]);
    if ((measure !== 'count' || this.series.hasCapacities) && chart.svg.isConnected) this.name(plot);
  }

  /**
   * The pages come worded for counts of disks without capacities.
   * @param {Plot} plot
   */
  name({ legend: [found, bound], title }) {
    const words = { 'legend-found': found, 'legend-bound': bound, 'legend-fresh': 'new at this step' };
    for (const [id, text] of Object.entries(words)) element(id).textContent = text;
    this.chart.svg.ariaLabel = `By ${title}: ${found}, and ${bound}`;
  }
}
