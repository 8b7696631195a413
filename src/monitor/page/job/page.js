// A job's page. Its state is polled, since its place in the queue changes without an event; all
// else comes from its events.

/** However fast events come, the page is redrawn only so often. */
const REDRAW_MILLISECONDS = 100;

class JobPage {
  /**
   * @param {Job} job
   * @param {AbortSignal} signal Ends the view.
   */
  constructor(job, signal) {
    openView('job-view', shortId(job.id));
    showHeading(job);
    const { problem } = job.spec;
    const hasMap = problem.space !== 'sets';
    element('map-section').hidden = element('geojson').hidden = !hasMap;
    this.job = job;
    this.signal = signal;
    /** @type {number | null} As far as the map's points tell it. */
    this.totalWeight = null;
    /** Those of the sites' own show only in the map's input, or in the answer. */
    this.hasCapacities = problem.capacity !== undefined;
    this.hasShownAnswer = false;
    this.redrawTimer = 0;
    this.history = new JobHistory(job.id);
    this.placement = new Placement(this.history, hasMap, signal);
    this.counts = new Counts(this.history, this.placement, () => this.draw());
    this.timeline = new Timeline(this.history, problem);

    offerToAskAgain(job, signal);
    element('cancel').onclick = () => {
      act('cancel', 'action-error', 'Not cancelled', async () => this.update((await call('CancelJob', { jobId: job.id }, signal)).job));
    };
    for (const format of Object.keys(FORMATS)) {
      element(format).onclick = () => act(format, 'action-error', 'No download', () => download(this.job, format, signal));
    }
    this.draw();
    const events = this.history.follow(signal, () => this.update(this.history.finished ?? this.job));
    Promise.all([events, this.poll(), hasMap && this.loadMap()]).catch(showFailure);
  }

  async poll() {
    while (!isFinished(this.job)) {
      await pause(POLL_MILLISECONDS, this.signal);
      this.update(await fetchJob(this.job.id, this.signal));
    }
  }

  async loadMap() {
    const scene = await fetchScene(this.job, this.signal);
    const { x, weights } = scene.points;
    const isSample = x.length < this.job.points;
    // A sample without weights may have missed the few points that have one.
    if (!isSample) this.totalWeight = weights?.reduce((sum, weight) => sum + weight, 0) ?? x.length;
    const sample = `The map shows a random ${readable(x.length)} of the ${counted(this.job.points, 'point')}. The figures count them all.`;
    setText('sample-note', isSample ? sample : '');
    const map = this.placement.openMap(scene);
    this.hasCapacities ||= scene.hasCapacities;
    if (this.hasCapacities) map.showCapacities(false);
    this.draw();
    await Promise.all([addAreas(map, this.job, this.signal), isGround(scene.surface) && addCoasts(map)]);
  }

  /** @param {Job} job */
  update(job) {
    // A slow reply must not bring a finished job back to life.
    if (!isFinished(this.job)) this.job = job;
    this.redrawTimer ||= setTimeout(() => {
      this.redrawTimer = 0;
      if (!this.signal.aborted) this.draw();
    }, REDRAW_MILLISECONDS);
  }

  draw() {
    const { job, history } = this;
    const totalWeight = job.solution?.totalWeight ?? this.totalWeight;
    this.hasCapacities ||= job.solution?.disks[0]?.load !== undefined;
    if (this.hasCapacities) setText('covered-title', 'Served');
    const best = this.counts.show(job, totalWeight, this.hasCapacities);
    this.timeline.draw();
    setText('question', questionText(job, history.reports[0]));
    showState(element('state'), job);
    const isAhead = secondsOf(history.progress?.elapsed) > secondsOf(job.progress?.elapsed);
    setText('status', statusText(isAhead ? { ...job, progress: history.progress } : job));
    showFigures(job, best, totalWeight, history.seconds);
    showWork(history);
    element('cancel').hidden = isFinished(job);
    element('downloads').hidden = !job.solution && (isFinished(job) || !best);
    setText('downloads-title', job.solution ? 'Download' : 'Download the best so far');
    if (job.solution && !this.hasShownAnswer) this.showAnswer(job.solution);
  }

  /** @param {Solution} solution */
  showAnswer(solution) {
    this.hasShownAnswer = true;
    const { problem } = this.job.spec;
    showAnswer(problem, solution);
    placeDisks(surfaceOf(problem), solution.disks.map(centreOf), solution.radius ?? problem.radius ?? 0);
    if (!this.placement.hasMap) return;
    listenToRows('disks', (index) => {
      this.counts.choose(Infinity);
      this.placement.zoomTo(index);
    });
  }
}

/**
 * @param {string} jobId
 * @param {AbortSignal} signal
 */
async function fetchJob(jobId, signal) {
  return (await persist(signal, () => call('GetJob', { jobId }, signal))).job;
}
