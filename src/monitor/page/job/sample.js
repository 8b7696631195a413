// Fetches the points that a job's map shows.

/** Enough for a picture of any input, and few enough to draw in a frame. */
const MOST_MAP_POINTS = 200_000;

/** Where the radii are yet to be told. It covers the rounding of any but very small disks. */
const UNSIZED_WIDENING = 1e-7;

/**
 * @param {Problem} problem
 * @returns {Surface}
 */
function surfaceOf({ space, sourceCrs, earth }) {
  return space !== 'earth' ? 'plane' : sourceCrs === 'sky' ? 'sky' : earth === 'wgs84' ? 'wgs84' : 'sphere';
}

/**
 * @param {Problem} problem
 * @param {number} widening
 * @param {number} [found] The smallest radius.
 * @returns {Shape}
 */
function shapeOf(problem, widening, found) {
  const diameter = 2 * (found ?? problem.radius ?? 0);
  const { width = diameter, height = diameter, angleDegrees = 0 } = problem.rectangle ?? problem.ellipse ?? {};
  const half = (1 + widening) / 2;
  return { kind: nounOf(problem), halfWidth: width * half, halfHeight: height * half, angle: angleDegrees * RADIANS, widening };
}

/**
 * The search for the smallest radius has no use for one.
 * @param {Problem} problem
 */
function toleranceOf({ smallestRadius, options }) {
  return smallestRadius ? 0 : (options?.tolerance ?? 0);
}

/**
 * About what the solver will widen a disk by, so that the points on its rim count on the map too.
 * @param {Problem} problem
 * @param {Columns} points
 */
function expectedWidening(problem, { x, y }) {
  const { halfWidth, halfHeight } = shapeOf(problem, 0);
  const furthest = x.reduce((most, _, at) => Math.max(most, Math.abs(x[at]), Math.abs(y[at])), 0);
  const rounding = 16 * Number.EPSILON * (problem.space === 'earth' ? Math.PI * EARTH_RADIUS_METRES : furthest);
  const size = Math.min(halfWidth, halfHeight);
  // A stray point without weight may lie anywhere, and the solver never widens by more than this.
  const slack = Math.min(1e-4, size > 0 ? 1e-9 + rounding / size : UNSIZED_WIDENING);
  return toleranceOf(problem) + slack;
}

/**
 * @param {Job} job
 * @param {AbortSignal} signal
 * @returns {Promise<Scene & {hasCapacities: boolean}>}
 */
async function fetchScene(job, signal) {
  const request = { jobId: job.id, mostPoints: MOST_MAP_POINTS };
  const replies = await gather('SamplePoints', request, signal);
  const [{ problem }, points] = [job.spec, columnsOf(replies.flatMap((reply) => reply.points ?? []))];
  // That of a radius of 0 says nothing of the steps before it.
  const widening = job.solution?.radius === 0 ? undefined : job.solution?.widening;
  return {
    surface: surfaceOf(problem),
    shape: shapeOf(problem, widening ?? expectedWidening(problem, points), job.solution?.radius),
    points,
    share: points.x.length / job.points,
    existing: replies.flatMap(({ existing }) => existing?.x.map((x, at) => ({ x, y: existing.y[at], radius: existing.radii[at] })) ?? []),
    centres: job.solution?.disks.map(centreOf) ?? [],
    hasCapacities: replies.some((reply) => reply.sitesHaveCapacities || reply.existing?.capacities.length),
  };
}

/**
 * Joins batches, each of which may have weights and ids or not.
 * @param {PointBatch[]} batches
 * @returns {Columns}
 */
function columnsOf(batches) {
  const count = batches.reduce((sum, batch) => sum + batch.x.length, 0);
  const [x, y, weights] = [new Float64Array(count), new Float64Array(count), new Float64Array(count).fill(1)];
  const names = batches.some(({ ids }) => ids.length) ? batches.flatMap(({ x, ids }) => (ids.length ? ids : x.map(() => ''))) : null;
  let at = 0;
  for (const batch of batches) {
    x.set(batch.x, at);
    y.set(batch.y, at);
    weights.set(batch.weights, at);
    at += batch.x.length;
  }
  return { x, y, weights: weights.some((weight) => weight !== 1) ? weights : null, names };
}
