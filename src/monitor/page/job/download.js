// An answer as JSON, CSV or GeoJSON, with the command line's keys. Tests hold the two together.

/** @typedef {Record<string, string | number | undefined>} Cells */

/**
 * @param {Cells} cells
 * @returns {Cells} Those that have a value.
 */
function given(cells) {
  return Object.fromEntries(Object.entries(cells).filter(([, value]) => value !== undefined));
}

/**
 * The shape as it was asked for, or with the smallest radius that was found.
 * @param {Problem} problem
 * @param {Solution} solution
 * @returns {Cells}
 */
function shapeCells(problem, solution) {
  const [radius, extent] = [solution.radius ?? problem.radius, problem.rectangle ?? problem.ellipse];
  const hasShape = radius !== undefined || problem.space !== 'sets' || problem.smallestRadius;
  const size = extent
    ? { kind: nounOf(problem), width: extent.width, height: extent.height, angle: extent.angleDegrees }
    : hasShape && { kind: 'disk', ...given({ radius }) };
  const tolerance = problem.options?.tolerance;
  return { ...size, ...(tolerance ? { tolerance } : {}) };
}

/** @param {Problem} problem */
function unitOf({ space }) {
  return space === 'earth' ? 'm' : 'input';
}

/**
 * @param {Problem} problem
 * @param {Disk} disk
 * @param {number} index
 * @returns {Cells}
 */
function diskCells({ space }, disk, index) {
  const [site, { x, y }] = [siteName(disk), disk.centre];
  return {
    disk: index + 1,
    ...(site !== undefined && { site }),
    ...(space !== 'sets' && (space === 'earth' ? { lon: x, lat: y } : { x, y })),
    covered_weight: disk.coveredWeight,
    added_weight: disk.addedWeight,
    ...(space !== 'sets' && { margin: disk.margin }),
    ...given({ radius: disk.radius, cost: disk.cost, load: disk.load, capacity: disk.capacity }),
  };
}

/**
 * A disk with its size and unit, for formats in which each record stands alone.
 * @param {Problem} problem
 * @param {Solution} solution
 * @param {Disk} disk
 * @param {number} index
 */
function diskRecord(problem, solution, disk, index) {
  const [{ kind: _, ...size }, cells] = [shapeCells(problem, solution), diskCells(problem, disk, index)];
  // A disk's own radius goes before the problem's.
  return { ...cells, ...size, ...cells, unit: unitOf(problem) };
}

/**
 * @param {Problem} problem
 * @param {Solution} solution
 */
function targetFields(problem, solution) {
  const { target, cost } = solution;
  if (!target) return undefined;
  const outcome = { share: problem.targetShare, reached: target.reached };
  if (problem.smallestRadius) return { ...outcome, smallest: isLeast(solution) };
  return cost === undefined ? { ...outcome, min_disks: target.minDisks, fewest: isFewest(solution) } : { ...outcome, cheapest: isLeast(solution) };
}

/** @param {Least} figures */
function lowerBoundFields({ costLowerBound, radiusLowerBound }) {
  return { cost_lower_bound: costLowerBound, radius_lower_bound: radiusLowerBound };
}

/** @param {Iteration} iteration */
function iterationFields(iteration) {
  const { disks, coveredWeight, upperBound, optimal, budget, cost, costLowerBound, radius, radiusLowerBound } = iteration;
  return {
    step: measureOf(iteration) === 'count' ? undefined : iteration.step,
    disks,
    covered_weight: coveredWeight,
    upper_bound: upperBound,
    optimal,
    budget,
    cost,
    cost_lower_bound: costLowerBound,
    radius,
    radius_lower_bound: radiusLowerBound,
  };
}

/** @typedef {(problem: Problem, solution: Solution) => string} Format */

/** @type {Format} */
function asJson(problem, solution) {
  const answer = {
    points: solution.points,
    total_weight: solution.totalWeight,
    covered_weight: solution.coveredWeight,
    existing_weight: solution.existingWeight,
    upper_bound: solution.upperBound,
    cost: solution.cost,
    ...lowerBoundFields(solution),
    optimal: solution.optimal,
    stop_reason: solution.stopReason,
    target: targetFields(problem, solution),
    space: problem.space,
    earth: problem.space === 'earth' ? (problem.earth === 'wgs84' ? 'wgs84' : 'sphere') : undefined,
    wgs84_weight: solution.wgs84Weight,
    unit: unitOf(problem),
    shape: shapeCells(problem, solution),
    budget: problem.budget,
    capacity: problem.capacity,
    min_spacing: problem.minSpacing,
    disks: solution.disks.map((disk, index) => diskCells(problem, disk, index)),
    existing_loads: solution.existingLoads.length > 0 ? solution.existingLoads : undefined,
    iterations: solution.iterations.map(iterationFields),
    warnings: solution.warnings,
  };
  return `${JSON.stringify(answer, null, 2)}\n`;
}

/**
 * Text that a spreadsheet would run gets an apostrophe. A signed number is harmless.
 * @param {Cells[string]} value
 */
function csvCell(value) {
  if (typeof value !== 'string') return String(value ?? '');
  const isFormula = /^[\s\u0085]*[=+\-@＝＋－＠]|^[\t\r\n]/.test(value);
  const isNumber = /^[+-][\d.e+-]+$/i.test(value) && Number.isFinite(Number(value));
  const text = isFormula && !isNumber ? `'${value}` : value;
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** @type {Format} */
function asCsv(problem, solution) {
  const { disks } = solution;
  const none = { centre: { x: 0, y: 0 }, siteId: '', coveredWeight: 0, addedWeight: 0 };
  const header = Object.keys(diskRecord(problem, solution, disks[0] ?? none, 0));
  const rows = disks.map((disk, index) => Object.values(diskRecord(problem, solution, disk, index)).map(csvCell));
  return [header, ...rows].map((cells) => `${cells.join(',')}\n`).join('');
}

/**
 * The part of a ring that does not pass the meridian 180 × `side`.
 * @param {Pair[]} ring
 * @param {1 | -1} side
 * @returns {Pair[]}
 */
function cutAtAntimeridian(ring, side) {
  const isInside = (/** @type {number} */ lon) => side * lon <= 180;
  return ring.flatMap(([lon, lat], at) => {
    const [nextLon, nextLat] = ring[(at + 1) % ring.length];
    /** @type {Pair[]} */
    const kept = isInside(lon) ? [[lon, lat]] : [];
    if (isInside(lon) === isInside(nextLon)) return kept;
    return [...kept, [180 * side, lat + ((nextLat - lat) * (180 * side - lon)) / (nextLon - lon)]];
  });
}

/**
 * The map's outlines as GeoJSON wants them: closed, anticlockwise, and cut at the antimeridian.
 * @param {Problem} problem
 * @param {Solution} solution
 * @param {Place} centre
 */
function geoJsonRings(problem, { radius }, centre) {
  if (radius === 0) return [];
  const shape = shapeOf(problem, toleranceOf(problem), radius);
  const onEarth = () => equirectangular(capOn(surfaceOf(problem), shape)).outlines(centre);
  const rings = problem.space === 'earth' ? onEarth().map((ring) => cutAtAntimeridian(cutAtAntimeridian(ring, 1), -1)) : plane(shape).outlines(centre);
  // Only a ring round the South Pole runs clockwise.
  const isClockwise = (/** @type {Pair[]} */ ring) => problem.space === 'earth' && ring[0][1] === -90;
  return rings.map((ring) => (isClockwise(ring) ? [...ring, ring[0]].reverse() : [...ring, ring[0]]));
}

/** @type {Format} */
function asGeoJson(problem, solution) {
  const { disks, coveredWeight, upperBound, optimal, cost } = solution;
  const bounds = lowerBoundFields(solution);
  const proof = { upper_bound: upperBound, optimal };
  const features = disks.flatMap((disk, index) => {
    const geometries = {
      centre: { type: 'Point', coordinates: [disk.centre.x, disk.centre.y] },
      outline: { type: 'MultiPolygon', coordinates: geoJsonRings(problem, solution, centreOf(disk)).map((ring) => [ring]) },
    };
    const record = diskRecord(problem, solution, disk, index);
    return Object.entries(geometries).map(([role, geometry]) => {
      return { type: 'Feature', properties: { ...record, role, answer_weight: coveredWeight, ...proof, answer_cost: cost, ...bounds }, geometry };
    });
  });
  return `${JSON.stringify({ type: 'FeatureCollection', covered_weight: coveredWeight, ...proof, cost, ...bounds, features })}\n`;
}

/** @type {Record<string, Format>} By the ending of the file's name. */
const FORMATS = { json: asJson, csv: asCsv, geojson: asGeoJson };

/**
 * Saves a job's answer, or the best so far of one that has none yet.
 * @param {Job} job
 * @param {string} format
 * @param {AbortSignal} signal
 */
async function download(job, format, signal) {
  const solution = job.solution ?? (await call('GetJob', { jobId: job.id, bestSoFar: true }, signal, LONG_PATIENCE)).job.solution;
  if (!solution) throw new RangeError('the job has no answer yet');
  const href = URL.createObjectURL(new Blob([FORMATS[format](job.spec.problem, solution)], { type: 'application/octet-stream' }));
  Object.assign(make('a', ''), { href, download: `mostpoints-${shortId(job.id)}.${format}` }).click();
  // A browser may read the file well after the click.
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
