// The list of jobs, kept up to date.

/** @type {[className: string, text: (job: Job) => string][]} The columns that are plain text. */
const LIST_COLUMNS = [
  ['text question', (job) => questionText(job)],
  ['text outcome', outcomeText],
  ['wide', (job) => readable(job.points)],
  ['wide', ({ solution, progress }) => standingText(solution ?? progress, (now) => readable(now.coveredWeight))],
  ['wide', listedGap],
  ['wide', (job) => clockText(job.createTime)],
];

/**
 * @param {Solution | Progress | undefined} standing
 * @param {(standing: Solution | Progress) => string} text
 */
function standingText(standing, text) {
  return standing?.upperBound ? text(standing) : '';
}

/** @param {Job} job */
function listedGap({ solution, progress, spec: { problem } }) {
  const least = solution && leastOf(solution, solution.target?.reached ?? false);
  if (least) return gapText(least.bound, least.found);
  // A sign of life says nothing of the radius.
  return problem.smallestRadius ? '' : standingText(solution ?? progress, (now) => gapText(now.coveredWeight, now.upperBound));
}

/** @param {Job} job */
function outcomeText(job) {
  if (job.state === 'queued') return placeText(job);
  if (job.state === 'running') return phaseText(job);
  return job.failure?.message ?? job.solution?.stopReason.replaceAll('_', ' ') ?? '';
}

/** @param {Job} job */
function newRow(job) {
  const link = make('a', 'id', shortId(job.id));
  link.href = `#${encodeURIComponent(job.id)}`;
  const cells = LIST_COLUMNS.map(([className]) => make('td', className));
  const labels = make('td', 'text labels', ...labelChips(job.spec.labels));
  return make('tr', '', make('td', 'text', link), make('td', 'text', make('span', '')), ...cells, labels);
}

class JobList {
  /** @param {AbortSignal} signal Ends the view. */
  constructor(signal) {
    openView('list-view', 'Jobs');
    this.signal = signal;
    /** Ends the polling for one filter and page. */
    this.polling = new AbortController();
    /** @type {Map<string, HTMLTableRowElement>} */
    this.rows = new Map();
    /** @type {string[]} The token of each page after the first, up to the one on show. */
    this.pageTokens = [];
    this.nextPageToken = '';

    element('filter').onsubmit = (event) => event.preventDefault();
    element('filter').oninput = () => this.turnTo([]);
    element('newer').onclick = () => this.turnTo(this.pageTokens.slice(0, -1));
    element('older').onclick = () => this.turnTo([...this.pageTokens, this.nextPageToken]);
    this.turnTo([]);
  }

  /** @param {string[]} pageTokens */
  turnTo(pageTokens) {
    this.pageTokens = pageTokens;
    input('older').disabled = true;
    this.polling.abort();
    this.polling = new AbortController();
    this.poll(AbortSignal.any([this.signal, this.polling.signal])).catch((error) => {
      if (codeOf(error) !== CODE.invalidArgument) return showFailure(error);
      this.show([]);
      setText('no-jobs', `No job fits: ${error.message}.`);
    });
  }

  /** @param {AbortSignal} signal */
  async poll(signal) {
    const state = input('state-filter').value;
    const [, name, value] = input('label-filter').value.match(/^([^=]+)=(.*)$/) ?? [];
    const request = {
      states: state ? [state] : [],
      labels: new Map(name ? [[name, value]] : []),
      pageToken: this.pageTokens.at(-1),
    };
    for (;;) {
      const { jobs, nextPageToken } = await persist(signal, () => call('ListJobs', request, signal));
      this.nextPageToken = nextPageToken;
      this.show(jobs);
      const none = state || name || request.pageToken ? 'No job fits.' : 'There are no jobs yet. Send one with "mostpoints submit".';
      setText('no-jobs', jobs.length ? '' : none);
      await pause(POLL_MILLISECONDS, signal);
    }
  }

  /**
   * Rows stay where they are, so that they keep the focus.
   * @param {Job[]} jobs
   */
  show(jobs) {
    const [body, before] = [element('jobs'), this.rows];
    this.rows = new Map(jobs.map((job) => [job.id, before.get(job.id) ?? newRow(job)]));
    for (const [id, row] of before) if (!this.rows.has(id)) row.remove();
    [...this.rows.values()].forEach((row, index) => {
      if (body.children[index] !== row) body.insertBefore(row, body.children[index] ?? null);
      showState(row.cells[1].children[0], jobs[index]);
      LIST_COLUMNS.forEach(([, text], column) => setText(row.cells[2 + column], text(jobs[index])));
    });
    input('newer').disabled = this.pageTokens.length === 0;
    input('older').disabled = !this.nextPageToken;
    element('pages').hidden = input('newer').disabled && input('older').disabled;
  }
}
