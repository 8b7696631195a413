// The text of a job's page: its heading, its figures and its tables.

/** A longer table would hold up the page, and a download has every row. */
const MOST_DISK_ROWS = 500;

/** @param {Job} job */
function showHeading({ id, spec, points, createTime }) {
  document.title = `${shortId(id)} · mostpoints`;
  setText('map-noun', nounOf(spec.problem));
  const facts = [counted(points, 'point'), `accepted ${clockText(createTime)}`];
  if (spec.priority) facts.push(`priority ${spec.priority}`);
  const ownId = Object.assign(make('span', 'id', shortId(id)), { title: id });
  const request = spec.requestId ? [' · request ', make('bdi', '', spec.requestId)] : [];
  element('facts').replaceChildren('Job ', ownId, ` · ${facts.join(' · ')}`, ...request, ' ', ...labelChips(spec.labels));
}

/**
 * @param {Job} job
 * @param {Step | undefined} best
 * @param {number | null} totalWeight
 * @param {number} seconds
 */
function showFigures(job, best, totalWeight, seconds) {
  const { problem } = job.spec;
  const now = job.solution ?? (best && { ...best, coveredWeight: best.weight, upperBound: best.bound });
  const isMet = job.solution?.target?.reached ?? (best?.weight ?? 0) >= (problem.targetShare ?? Infinity) * (totalWeight ?? Infinity);
  const least = now && leastOf(now, isMet);
  const share = now && totalWeight ? ` (${percent(now.coveredWeight, totalWeight)})` : '';
  const figures = {
    covered: now && readable(now.coveredWeight) + share,
    bound: least ? undefined : now && readable(now.upperBound),
    cost: now?.cost === undefined ? undefined : readable(now.cost),
    radius: now?.radius === undefined ? undefined : foundLengthText(problem, now.radius, Math.ceil),
    'lower-bound': least && (problem.smallestRadius ? foundLengthText(problem, least.bound, Math.floor) : readable(least.bound)),
    gap: least ? gapText(least.bound, least.found) : now && gapText(now.coveredWeight, now.upperBound),
    elapsed: job.startTime && durationText(job.solution ? secondsOf(job.solution.elapsed) : seconds),
    'time-left': isFinished(job) ? undefined : job.timeLeft && durationText(secondsOf(job.timeLeft)),
  };
  for (const [id, text] of Object.entries(figures)) {
    setText(id, text ?? '');
    element(id).parentElement?.toggleAttribute('hidden', !text);
  }
}

/** @param {JobHistory} history */
function showWork({ activities, milestones }) {
  const known = [...activities].filter(([activity, seconds]) => ACTIVITIES[activity] && seconds > 0);
  const total = known.reduce((sum, [, seconds]) => sum + seconds, 0);
  const rows = known.sort((a, b) => b[1] - a[1]).map(([activity, seconds]) => {
    const bar = Object.assign(make('meter', ''), { value: seconds / total, ariaHidden: 'true' });
    return make('li', '', bar, `${ACTIVITIES[activity]}: ${durationText(seconds)}`);
  });
  const lines = milestones.map(({ time, text }) => make('li', '', make('span', 'note', clockText(time)), ` ${text}`));
  for (const [id, items] of Object.entries({ activities: rows, milestones: lines })) {
    const isSame = element(id).textContent === items.map((item) => item.textContent).join('');
    if (!isSame) element(id).replaceChildren(...items);
  }
  element('work-section').hidden = lines.length === 0;
}

/**
 * @param {Problem} problem
 * @param {Solution} solution
 */
function showAnswer(problem, { disks, warnings, existingLoads }) {
  element('warnings').replaceChildren(...warnings.map((warning) => make('p', '', `Warning: ${warning}`)));
  const [along, across] = problem.space === 'earth' ? ['Longitude', 'Latitude'] : ['x', 'y'];
  const figure = (/** @type {number | undefined} */ value) => (value === undefined ? undefined : readable(value));
  /** @type {[title: string, cell: (disk: Disk, index: number) => string | undefined][]} */
  const all = [
    ['No.', (_, index) => String(index + 1)],
    ['Site', siteName],
    [along, ({ centre }) => (problem.space === 'sets' ? undefined : String(significant(centre.x, 10)))],
    [across, ({ centre }) => (problem.space === 'sets' ? undefined : String(significant(centre.y, 10)))],
    ['Radius', ({ radius }) => (radius === undefined ? undefined : lengthText(problem, radius))],
    ['Cost', (disk) => figure(disk.cost)],
    ['Covers', (disk) => readable(disk.coveredWeight)],
    ['Adds', (disk) => readable(disk.addedWeight)],
    ['Load', (disk) => figure(disk.load)],
    ['Capacity', (disk) => figure(disk.capacity)],
  ];
  const columns = all.filter(([, cell]) => disks.length > 0 && cell(disks[0], 0) !== undefined);
  const align = (/** @type {string} */ title) => (title === 'Site' ? 'text' : '');
  const rows = disks.slice(0, MOST_DISK_ROWS).map((disk, index) => {
    return make('tr', '', ...columns.map(([title, cell]) => make('td', align(title), cell(disk, index) ?? '')));
  });
  const head = make('tr', '', ...columns.map(([title]) => make('th', align(title), title)));
  element('disks').replaceChildren(make('thead', '', head), make('tbody', '', ...rows));
  setText('disks-title', `Where each ${nounOf(problem)} goes`);
  const first = disks.length > rows.length ? `These are the first ${rows.length} of ${readable(disks.length)}. ` : '';
  const loads = disks[0]?.load === undefined ? '' : 'Covers: all the weight in its reach. Load: what it serves. ';
  const served = existingLoads.reduce((sum, load) => sum + load, 0);
  const existing = existingLoads.length ? `The existing ones serve ${readable(served)} in all. ` : '';
  setText('disks-note', `${loads}${existing}${first}A download has every ${nounOf(problem)} and every digit.`);
  element('disk-section').hidden = disks.length === 0;
}
