// A job in words: what it asks, what is being done, and what is proven.

/** @type {Record<string, string | undefined>} */
const ACTIVITIES = {
  single_disks: 'looking for the best single disks',
  column_generation: 'solving linear programmes for a bound',
  listing: 'listing the disks that could do better',
  cutting: 'tightening the bound with cuts',
  branching: 'branch and bound',
  local_search: 'moving disks about',
};

/** @type {Record<string, string | undefined>} */
const STOP_REASONS = {
  gap: 'the search stopped within the gap that was asked for',
  greedy: 'only the greedy answer was asked for',
  time_limit: 'the search ran out of time',
  memory_limit: "the search reached the daemon's memory limit",
  cancelled: 'the search was cancelled',
  max_attempts: 'the job lost its worker too often',
};

/** @param {string} id */
function shortId(id) {
  return id.slice(-8);
}

/** @param {Job} job */
function stateOf(job) {
  return job.state === 'queued' && job.startTime ? 'paused' : job.state;
}

/** @param {Problem} problem */
function nounOf({ space, rectangle, ellipse }) {
  return space === 'sets' ? 'site' : rectangle ? 'rectangle' : ellipse ? 'ellipse' : 'disk';
}

/**
 * Only the Earth and the sky have a unit to add.
 * @param {Problem} problem
 * @param {number} length
 */
function lengthText({ space, sourceCrs }, length, digits = 9) {
  if (space === 'earth' && sourceCrs === 'sky') return `${readable(significant(length / DEGREE_METRES, 6))}°`;
  const [value, unit] = space !== 'earth' ? [length, ''] : length < 1000 ? [length, ' m'] : [length / 1000, ' km'];
  return readable(significant(value, digits)) + unit;
}

/** @param {Problem} problem */
function questionText(problem) {
  const { space, radius, disks, targetShare } = problem;
  const [noun, extent] = [nounOf(problem), problem.rectangle ?? problem.ellipse];
  let size = '';
  if (extent) size = ` of ${readable(extent.width)} by ${readable(extent.height)}`;
  if (extent?.angleDegrees) size += ` turned by ${readable(extent.angleDegrees)}°`;
  if (radius !== undefined) size = ` ${space === 'sets' ? 'with a reach of' : 'of radius'} ${lengthText(problem, radius)}`;
  if (problem.earth === 'wgs84') size += ' (on WGS84)';
  if (targetShare === undefined) return counted(disks, noun) + size;
  const cap = disks ? `, at most ${readable(disks)}` : '';
  return `The fewest ${noun}s${size} for ${readable(significant(100 * targetShare, 12))}%${cap}`;
}

/** @param {Job} job */
function placeText({ queuePosition }) {
  if (queuePosition === 0) return 'in the queue';
  return queuePosition === 1 ? 'next in the queue' : `number ${readable(queuePosition)} in the queue`;
}

/**
 * Such as "placing 3 of 10".
 * @param {Job} job
 */
function phaseText({ progress, spec }) {
  if (progress?.phase !== 'placing' && progress?.phase !== 'proving') return 'indexing the points';
  const most = spec.problem.disks ? ` of ${readable(spec.problem.disks)}` : '';
  return `${progress.phase} ${readable(progress.disks)}${most}`;
}

/**
 * What is being done with a job, or else how it ended.
 * @param {Job} job
 */
function statusText(job) {
  const { state, failure, solution } = job;
  if (state === 'queued') return `${job.startTime ? 'Paused' : 'Waiting'}: ${placeText(job)}.`;
  if (state === 'running') {
    const doing = [phaseText(job), ACTIVITIES[job.progress?.activity ?? '']].filter(Boolean).join(': ');
    return `The solver is ${doing}.`;
  }
  if (failure) return `Failed: ${failure.message}.`;
  return solution ? verdictText(job.spec.problem, solution) : 'It was cancelled before it had an answer.';
}

/**
 * @param {Problem} problem
 * @param {Solution} solution
 */
function verdictText(problem, solution) {
  const { target, disks, optimal, stopReason } = solution;
  const why = STOP_REASONS[stopReason] ?? 'the search ended without that proof';
  if (!target) return optimal ? `This is proven best${solution.hasAreas ? ' for centres in the allowed area' : ''}.` : `This is not proven best: ${why}.`;
  const noun = nounOf(problem);
  const least = target.minDisks ? ` It is proven to take at least ${counted(target.minDisks, noun)}.` : '';
  if (!target.reached) {
    const isOutOfReach = problem.disks > 0 && target.minDisks > problem.disks;
    return `The target is not met${isOutOfReach ? '' : `: ${why}`}.${least}`;
  }
  if (disks.length === 0) return `The target is met without a new ${noun}.`;
  const met = `The target is met with ${counted(disks.length, noun)}`;
  return isFewest(solution) ? `${met}, and is proven impossible with fewer.` : `${met}, perhaps not the fewest: ${why}.${least}`;
}

/** @param {Solution} solution */
function isFewest({ target, disks }) {
  return target !== undefined && target.reached && target.minDisks >= disks.length;
}

/**
 * The site's own id, or else its place in the list of sites, counted from 1.
 * @param {Disk} disk
 */
function siteName({ siteId, centre }) {
  return siteId || (centre.siteIndex === undefined ? undefined : String(centre.siteIndex + 1));
}
