// Weight and bound against the solver's time.

/** @type {[name: string, seconds: number][]} */
const TIME_AXES = [['hours', 3600], ['minutes', 60], ['seconds', 1]];

class Timeline {
  /**
   * @param {JobHistory} history
   * @param {string} noun
   */
  constructor(history, noun) {
    this.history = history;
    this.noun = noun;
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
    const ofLastCount = history.moments.filter(({ disks }) => disks === last.disks);
    // Once the last count has had most of the time, its gap is the story, and too thin to see from 0.
    const isProving = ofLastCount.length > 1 && ofLastCount[0].seconds < history.seconds / 2;
    if (!this.userHasChosen) this.closeUp.checked = isProving;
    setText('close-up-text', `only ${counted(last.disks, this.noun)}`);

    const moments = this.closeUp.checked ? ofLastCount : history.moments;
    const [name, unit] = TIME_AXES.find(([, seconds]) => history.seconds > 3 * seconds) ?? ['milliseconds', 0.001];
    const top = moments.reduce((high, { bound }) => Math.max(high, bound), 0) || 1;
    const lowest = moments[0].weight;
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
        [moment.seconds / unit, moment[kind]],
        [at + 1 < shown.length ? shown[at + 1].seconds / unit : right, moment[kind]],
      ]);
      chart.line(stairs, kind);
    }
    chart.mark([right, last.weight]);
  }
}
