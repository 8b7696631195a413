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
function lengthText({ space, sourceCrs }, length, digits = 9, round = significant) {
  if (space === 'earth' && sourceCrs === 'sky') return `${readable(round(length / DEGREE_METRES, 6))}°`;
  const [value, unit] = space !== 'earth' ? [length, ''] : length < 1000 ? [length, ' m'] : [length / 1000, ' km'];
  return readable(round(value, digits)) + unit;
}

/**
 * A radius that was found, with `ceil`, or a bound on it, with `floor`: either stays true.
 * @param {Problem} problem
 * @param {number} length
 * @param {(value: number) => number} direction
 */
function foundLengthText(problem, length, direction) {
  return lengthText(problem, length, 7, (value, digits) => rounded(value, digits, direction));
}

/**
 * Such as " of radius 15 km".
 * @param {Problem} problem
 * @param {number} radius
 */
function sizeText(problem, radius) {
  const length = problem.smallestRadius ? foundLengthText(problem, radius, Math.ceil) : lengthText(problem, radius);
  return ` ${problem.space === 'sets' ? 'with a reach of' : 'of radius'} ${length}`;
}

/**
 * The radius or the cost with its lower bound, where that is what is made least.
 * @param {Least} figures
 * @param {boolean} meetsTarget
 */
function leastOf({ radius, radiusLowerBound = 0, cost, costLowerBound }, meetsTarget) {
  if (radius !== undefined) return { found: radius, bound: radiusLowerBound };
  return meetsTarget && cost !== undefined && costLowerBound !== undefined ? { found: cost, bound: costLowerBound } : undefined;
}

/**
 * Such as ", within a budget of 40, 2 km apart".
 * @param {Job} job
 */
function limitsText({ spec: { problem }, solution }) {
  const { budget, capacity, minSpacing } = problem;
  const hasOwn = solution?.disks.some((disk) => disk.capacity !== capacity);
  const limits = [
    budget !== undefined && `within a budget of ${readable(budget)}`,
    hasOwn ? 'each with its own capacity' : capacity !== undefined && `with a capacity of ${readable(capacity)}`,
    minSpacing && `at least ${lengthText(problem, minSpacing)} apart`,
  ];
  return limits.map((limit) => (limit ? `, ${limit}` : '')).join('');
}

/**
 * Only an answer or a step tells what the sites have of their own.
 * @param {Job} job
 * @param {StepReport} [step]
 */
function questionText(job, step) {
  const [{ problem }, { solution }] = [job.spec, job];
  const hasCosts = (problem.budget ?? solution?.cost ?? step?.cost) !== undefined;
  const { radius, disks, targetShare } = problem;
  const [noun, extent] = [nounOf(problem), problem.rectangle ?? problem.ellipse];
  let size = '';
  if (extent) size = ` of ${readable(extent.width)} by ${readable(extent.height)}`;
  if (extent?.angleDegrees) size += ` turned by ${readable(extent.angleDegrees)}°`;
  if (radius !== undefined) size = sizeText(problem, radius);
  const lacksSize = size === '' && problem.space !== 'sets' && !problem.smallestRadius;
  if (lacksSize || (solution?.disks[0] ?? step?.centres?.[0])?.radius !== undefined) size = " of the sites' own radii";
  if (problem.earth === 'wgs84') size += ' (on WGS84)';
  const [some, limits] = [disks ? counted(disks, noun) : `${noun}s`, limitsText(job)];
  const cap = disks ? `, at most ${readable(disks)}` : '';
  if (targetShare === undefined) return problem.budget === undefined ? some + size + limits : `The best ${noun}s${size}${cap}${limits}`;
  const target = `${readable(significant(100 * targetShare, 12))}%`;
  if (problem.smallestRadius) return `The smallest radius for ${target} with ${some}${size}${limits}`;
  return `The ${hasCosts ? 'cheapest' : 'fewest'} ${noun}s${size} for ${target}${cap}${limits}`;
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
  if (spec.problem.smallestRadius) return 'narrowing down the radius';
  if (spec.problem.budget !== undefined || stepOf(progress) !== progress.disks) return `${progress.phase} step ${stepOf(progress)}`;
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
  if (problem.smallestRadius || solution.cost !== undefined) return leastVerdictText(problem, solution, why);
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

/**
 * For a target that is to be met at the least radius or cost.
 * @param {Problem} problem
 * @param {Solution} solution
 * @param {string} why The search stopped.
 */
function leastVerdictText(problem, solution, why) {
  const { upperBound, totalWeight } = solution;
  const least = leastOf(solution, solution.target?.reached ?? false);
  if (!least) {
    // The bound is for all that the budget and the cap allow, but only for one radius.
    const isOutOfReach = !problem.smallestRadius && upperBound < (problem.targetShare ?? 0) * totalWeight * (1 - 1e-12);
    return `The target is not met: ${isOutOfReach ? 'it is proven out of reach within these limits' : why}.`;
  }
  const [found, bound] = problem.smallestRadius
    ? [`radius of ${foundLengthText(problem, least.found, Math.ceil)}`, foundLengthText(problem, least.bound, Math.floor)]
    : [`cost of ${readable(least.found)}`, readable(least.bound)];
  const met = `The target is met at a ${found}`;
  if (!isLeast(solution)) return `${met}, perhaps not the least: ${why}. It is proven to take at least ${bound}.`;
  return `${met}, which is proven the least${least.bound < least.found ? ' to one part in ten million' : ''}.`;
}

/**
 * Whether the radius or the cost is proven the least that meets the target.
 * @param {Solution} solution
 */
function isLeast(solution) {
  const least = leastOf(solution, solution.target?.reached ?? false);
  return least !== undefined && (solution.radius === undefined ? least.bound >= least.found : solution.optimal);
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
