// The slider over the steps, with its curve. Left at its end, it follows the solver.

/**
 * @param {Problem} problem
 * @param {Step} step
 * @param {number} place
 * @returns {[title: string, proof: string]}
 */
function stepWords(problem, { disks, bound, optimal, cost, budget, radius, radiusLowerBound = 0 }, place) {
  const placed = counted(measureOf({ budget, radius }) === 'count' ? place : disks, nounOf(problem));
  const title = placed + (radius === undefined ? '' : sizeText(problem, radius)) + (cost === undefined ? '' : ` for ${readable(cost)}`);
  if (radius !== undefined) {
    return [title, `the target takes a radius of at least ${foundLengthText(problem, radiusLowerBound, Math.floor)}`];
  }
  const within = budget === undefined ? '' : ` for a budget of ${readable(budget)}`;
  return [title, optimal ? `proven best${within}` : `the best possible${within} is at most ${readable(bound)}`];
}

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
   * Each step up to that of the best answer so far.
   * @param {Job} job
   * @param {number | null} targetWeight
   * @returns {Step[]}
   */
  steps({ solution }, targetWeight) {
    if (solution) return solution.iterations.map(figuresOf);
    const { reports } = this.history;
    const fewest = reports.findIndex(({ weight, radius }) => radius === undefined && weight >= (targetWeight ?? Infinity));
    return reports.slice(0, fewest + 1 || reports.length);
  }

  /**
   * Returns the step of the best answer so far.
   * @param {Job} job
   * @param {number | null} totalWeight
   * @param {boolean} hasCapacities
   */
  show(job, totalWeight, hasCapacities) {
    const [{ solution }, { problem }, { reports }] = [job, job.spec, this.history];
    const targetWeight = problem.targetShare && totalWeight ? problem.targetShare * totalWeight : null;
    const [steps, noun] = [this.steps(job, targetWeight), nounOf(problem)];
    this.last = steps.length;
    element('step-section').hidden = this.last === 0;
    if (this.last === 0) return undefined;

    const count = Math.min(this.chosen ?? this.last, this.last);
    const step = steps[count - 1];
    [this.slider.max, this.slider.value] = [String(this.last), String(count)];
    element('follow').hidden = this.chosen === null || isFinished(job);
    const share = totalWeight ? ` (${percent(step.weight, totalWeight)})` : '';
    const [title, proof] = stepWords(problem, step, count);
    setText('step-title', title);
    setText('step-caption', `${hasCapacities ? 'Served' : 'Covered'}: ${readable(step.weight)}${share}; ${proof}.`);

    const most = solution || problem.targetShare ? 0 : (problem.budget ?? problem.disks);
    const existingWeight = solution?.existingWeight ?? null;
    this.curve.show({ steps, most, existingWeight, targetWeight, noun, hasCapacities, surface: surfaceOf(problem) }, count);
    // A step that a stopped search never reached has the disks of the one before it.
    const report = reports[count - 1] ?? reports.at(-1);
    if (solution && count === this.last) this.placement.showAnswer(solution, reports[count - 2]);
    else if (report) this.placement.showReport(report, reports[count - 2]);
    return steps[this.last - 1];
  }
}
