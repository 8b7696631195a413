// The slider over the count of disks, with its curve. Left at its end, it follows the solver.

class Counts {
  /**
   * @param {JobHistory} history
   * @param {Placement} placement
   * @param {() => void} redraw
   */
  constructor(history, placement, redraw) {
    this.history = history;
    this.placement = placement;
    /** @type {number | null} Null while it follows. */
    this.chosen = null;
    this.last = 0;
    this.slider = input('slider');
    /** @param {number} count */
    this.choose = (count) => {
      this.chosen = count >= this.last ? null : Math.max(1, count);
      redraw();
    };
    this.curve = new Curve(this.choose);
    this.slider.oninput = () => this.choose(this.slider.valueAsNumber);
    element('follow').onclick = () => {
      this.choose(Infinity);
      this.slider.focus();
    };
  }

  /**
   * Each count up to that of the best answer so far.
   * @param {Job} job
   * @param {number | null} targetWeight
   * @returns {{weight: number, bound: number, optimal: boolean}[]}
   */
  steps({ solution }, targetWeight) {
    if (solution) return solution.iterations.map((step) => ({ ...step, weight: step.coveredWeight, bound: step.upperBound }));
    const { reports } = this.history;
    const fewest = reports.findIndex(({ weight }) => weight >= (targetWeight ?? Infinity));
    return reports.slice(0, fewest + 1 || reports.length);
  }

  /**
   * Returns the step of the best answer so far.
   * @param {Job} job
   * @param {number | null} totalWeight
   */
  show(job, totalWeight) {
    const [{ solution }, { problem }, { reports }] = [job, job.spec, this.history];
    const targetWeight = problem.targetShare && totalWeight ? problem.targetShare * totalWeight : null;
    const [steps, noun] = [this.steps(job, targetWeight), nounOf(problem)];
    this.last = steps.length;
    element('step-section').hidden = this.last === 0;
    if (this.last === 0) return undefined;

    const count = Math.min(this.chosen ?? this.last, this.last);
    const { weight, bound, optimal } = steps[count - 1];
    [this.slider.max, this.slider.value] = [String(this.last), String(count)];
    element('follow').hidden = this.chosen === null || isFinished(job);
    const share = totalWeight ? ` (${percent(weight, totalWeight)})` : '';
    const proof = optimal ? 'proven best' : `the best possible is at most ${readable(bound)}`;
    setText('step-title', counted(count, noun));
    setText('step-caption', `Covered: ${readable(weight)}${share}; ${proof}.`);

    const most = solution || problem.targetShare ? this.last : Math.max(this.last, problem.disks);
    this.curve.show({ steps, most, existingWeight: solution?.existingWeight ?? null, targetWeight, noun }, count);
    // A count that a stopped search never reached has the disks of the one before it.
    const report = reports[count - 1] ?? reports.at(-1);
    if (solution && count === this.last) this.placement.showAnswer(solution.disks, reports[count - 2]);
    else if (report) this.placement.showReport(report, reports[count - 2]);
    return steps[this.last - 1];
  }
}
