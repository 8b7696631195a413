// Weight and bound, or the radius and its bound, against the solver's time.

/** @type {[name: string, seconds: number][]} */
const TIME_AXES = [['hours', 3600], ['minutes', 60], ['seconds', 1]];

class Timeline {
  /**
   * @param {JobHistory} history
   * @param {Problem} problem
   */
  constructor(history, problem) {
    this.history = history;
    this.problem = problem;
    this.chart = new Chart('timeline', () => this.draw());
    this.closeUp = input('close-up');
    this.userHasChosen = false;
    this.closeUp.onchange = () => {
      this.userHasChosen = true;
      this.draw();
    };
  }

  draw() {
    const { chart, history } = this;
    const last = history.moments.at(-1);
    if (!last || !chart.svg.isConnected) return;
    const measure = measureOf(history.reports[0]);
    const ofLastStep = history.moments.filter(({ step }) => step === last.step);
    // Once the last step has had most of the time, its gap is the story, and too thin to see from 0.
    const isProving = ofLastStep.length > 1 && ofLastStep[0].seconds < history.seconds / 2;
    if (!this.userHasChosen) this.closeUp.checked = isProving;
    setText('close-up-text', `only ${measure === 'count' ? counted(last.step, nounOf(this.problem)) : 'the last step'}`);
    // A step of radius is a single moment.
    this.closeUp.parentElement?.toggleAttribute('hidden', measure === 'radius');

    const moments = this.closeUp.checked ? ofLastStep : history.moments;
    const [, worth] = measure === 'radius' ? radiusUnit(surfaceOf(this.problem), moments[0].weight) : ['', 1];
    if (measure === 'radius') chart.svg.ariaLabel = 'The radius and its bound over time';
    const [name, unit] = TIME_AXES.find(([, seconds]) => history.seconds > 3 * seconds) ?? ['milliseconds', 0.001];
    const top = moments.reduce((high, { weight, bound }) => Math.max(high, weight, bound), 0) / worth || 1;
    const lowest = moments.reduce((low, { weight }) => Math.min(low, weight), Infinity);
    const margin = Math.max((top - lowest) / 10, top * 1e-9);
    const weights = this.closeUp.checked ? { bottom: Math.max(0, lowest - margin), top: top + margin } : { bottom: 0, top };
    const right = Math.max(history.seconds, 0.001) / unit;
    chart.clear({ left: 0, right, ...weights });
    chart.axis(`the solver's time in ${name}`, 0);

    // Of the moments in one column of pixels, the last stands for all.
    const column = (/** @type {Moment} */ { seconds }) => Math.round(chart.left(seconds / unit));
    const shown = moments.filter((moment, at) => at === 0 || moment === last || column(moments[at + 1]) > column(moment));
    for (const kind of /** @type {const} */ (['bound', 'weight'])) {
      /** @type {Pair[]} */
      const stairs = shown.flatMap((moment, at) => [
        [moment.seconds / unit, moment[kind] / worth],
        [at + 1 < shown.length ? shown[at + 1].seconds / unit : right, moment[kind] / worth],
      ]);
      chart.line(stairs, kind);
    }
    chart.mark([right, last.weight / worth]);
  }
}
