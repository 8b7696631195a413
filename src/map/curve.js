// The curve of covered weight against the number of disks, with its bound.

/**
 * @typedef {object} Series
 * @property {{weight: number, bound: number}[]} steps From one disk on.
 * @property {number} most The count at the end of the axis.
 * @property {number | null} existingWeight Null until it is known.
 * @property {number | null} targetWeight
 * @property {string} noun
 */

class Curve {
  /** @param {(count: number) => void} choose */
  constructor(choose) {
    /** @type {Series | null} */
    this.series = null;
    this.count = 0;
    const chart = (this.chart = new Chart('curve', () => this.draw()));
    chart.svg.onclick = (event) => {
      const along = event.clientX - chart.svg.getBoundingClientRect().left - chart.left(0);
      choose(Math.round(along / (chart.left(1) - chart.left(0))));
    };
  }

  /**
   * @param {Series} series
   * @param {number} count The one to mark.
   */
  show(series, count) {
    [this.series, this.count] = [series, count];
    this.draw();
  }

  draw() {
    if (!this.series) return;
    const { chart, count } = this;
    const { steps, most, existingWeight, targetWeight, noun } = this.series;
    const highest = steps.reduce((high, step) => Math.max(high, step.bound), targetWeight ?? 0);
    chart.clear({ left: 0, right: most, bottom: 0, top: highest || 1 });
    chart.axis(`number of ${noun}s`, 1);
    if (targetWeight !== null) {
      chart.level(targetWeight, 'target');
      chart.add('text', { x: chart.left(0) + 4, y: chart.top(targetWeight) + 15 }, 'target');
    }
    for (const kind of /** @type {const} */ (['bound', 'weight'])) {
      /** @type {Pair[]} */
      const values = steps.map((step, index) => [index + 1, step[kind]]);
      chart.line(existingWeight === null ? values : [[0, existingWeight], ...values], kind);
    }
    chart.mark([count, steps[count - 1].weight]);
  }
}
