// What a job's events have told so far, and the streams that bring them.

/**
 * The iterations of m disks hold m(m+1)/2 centres. After this many the stream goes on without
 * them, and those of the count on show are fetched alone.
 */
const MOST_STREAMED_CENTRES = 50_000;
const MOST_MILESTONES = 8;

/**
 * The latest report of a step. Its centres are null if they were left out.
 * @typedef {Step & {sequence: number, centres: Place[] | null}} StepReport
 */

/** @typedef {Figures & Least & {disks: number, optimal: boolean}} Step */

/**
 * For the smallest radius, its weight and bound are the radius and the bound on that.
 * @typedef {{seconds: number, step: number, weight: number, bound: number}} Moment
 */

/**
 * @param {Iteration} iteration
 * @returns {Step}
 */
function figuresOf({ coveredWeight, upperBound, disks, optimal, cost, budget, costLowerBound, radius, radiusLowerBound }) {
  return { weight: coveredWeight, bound: upperBound, disks, optimal, cost, budget, costLowerBound, radius, radiusLowerBound };
}

class JobHistory {
  /** @param {string} jobId */
  constructor(jobId) {
    this.jobId = jobId;
    this.sequence = 0;
    this.streamedCentres = 0;
    /** @type {StepReport[]} From the first step on. */
    this.reports = [];
    /** @type {Moment[]} Each change in the weight or the bound of the highest step so far. */
    this.moments = [];
    /** The solver's time so far, and that at its last sign of life. */
    this.seconds = 0;
    this.progressSeconds = 0;
    /** @type {Progress | undefined} The last sign of life, moved on by each new step since. */
    this.progress = undefined;
    this.hasStarted = false;
    /** @type {Map<string, number>} The seconds in which each activity led. */
    this.activities = new Map();
    /** @type {{time: Time, text: string}[]} The latest starts and pauses. */
    this.milestones = [];
    /** @type {Job | undefined} */
    this.finished = undefined;
  }

  /**
   * Follows the job to its end. A stream that breaks is resumed after its last event.
   * @param {AbortSignal} signal
   * @param {() => void} onEvent
   */
  async follow(signal, onEvent) {
    while (!this.finished) {
      await persist(signal, (mended) => whileVisible(signal, (visible) => this.watch(visible, mended, onEvent)));
      await pause(0, signal);
    }
  }

  /**
   * @param {AbortSignal} signal
   * @param {() => void} onOpen
   * @param {() => void} onEvent
   */
  async watch(signal, onOpen, onEvent) {
    const isSated = () => this.streamedCentres > MOST_STREAMED_CENTRES;
    const request = { jobId: this.jobId, afterSequence: this.sequence, omitCentres: isSated() };
    try {
      for await (const { event } of stream('WatchJob', request, signal, { onOpen })) {
        this.take(event, !request.omitCentres);
        onEvent();
        if (isSated() !== request.omitCentres) return;
      }
    } catch (error) {
      // A waiting job is as silent as a dead connection, so the stream is just opened again.
      if (codeOf(error) !== CODE.deadlineExceeded) throw error;
    }
  }

  /**
   * The centres of a report that came without them.
   * @param {StepReport} report
   * @param {AbortSignal} signal
   */
  fetchCentres({ sequence }, signal) {
    return persist(signal, async () => {
      const events = stream('WatchJob', { jobId: this.jobId, afterSequence: sequence - 1 }, signal);
      for await (const { event } of events) return event.iteration?.centres ?? [];
      return [];
    });
  }

  /**
   * @param {JobEvent} event
   * @param {boolean} hasCentres
   */
  take({ sequence, time, started, paused, iteration, progress, finished }, hasCentres) {
    this.sequence = sequence;
    if (started) {
      this.hasStarted = true;
      this.note(time, started.attempt > 1 ? `A worker took the job, in attempt ${started.attempt}.` : 'A worker took the job.');
    } else if (paused) {
      this.note(time, paused.yielded ? 'It gave way to another job.' : 'Its daemon shut down, and handed it back.');
    } else if (iteration) {
      const [step, { upperBound: bound, centres }] = [stepOf(iteration), iteration];
      const report = { ...figuresOf(iteration), sequence, centres: hasCentres ? centres : null };
      // Should a step be missing, it has the answer of the one before it.
      while (this.reports.length < step - 1) this.reports.push({ ...(this.reports.at(-1) ?? report), bound, optimal: false });
      if (step > this.reports.length) this.progress = { ...iteration, phase: 'placing', activity: this.progress?.activity ?? '' };
      this.reports[step - 1] = report;
      this.streamedCentres += centres.length;
      this.pass(iteration);
    } else if (progress) {
      const [before, now] = [this.progressSeconds, secondsOf(progress.elapsed)];
      this.activities.set(progress.activity, (this.activities.get(progress.activity) ?? 0) + Math.max(0, now - before));
      [this.progress, this.progressSeconds] = [progress, now];
      const report = this.reports[stepOf(progress) - 1];
      if (report && progress.upperBound >= report.weight) report.bound = Math.min(report.bound, progress.upperBound);
      this.pass(progress);
    } else if (finished) {
      this.finished = finished;
      this.note(time, finished.state === 'cancelled' ? 'It was cancelled.' : `It ${finished.state}.`);
      const { solution } = finished;
      if (solution) this.pass({ ...solution, step: solution.iterations.length, disks: 0 });
    }
  }

  /** @param {Standing} standing */
  pass(standing) {
    // What a job has from an earlier one took none of its own time.
    if (this.hasStarted) this.seconds = Math.max(this.seconds, secondsOf(standing.elapsed));
    const [step, last] = [stepOf(standing), this.moments.at(-1)];
    if (step === 0 || step !== this.reports.length) return;
    const { radius, radiusLowerBound = 0 } = this.reports[step - 1];
    const [weight, bound] = radius === undefined ? [standing.coveredWeight, standing.upperBound] : [radius, radiusLowerBound];
    if (last?.step === step && last.weight === weight && last.bound === bound) return;
    this.moments.push({ seconds: this.seconds, step, weight, bound });
  }

  /**
   * @param {Time} time
   * @param {string} text
   */
  note(time, text) {
    this.milestones = [...this.milestones, { time, text }].slice(-MOST_MILESTONES);
  }
}
