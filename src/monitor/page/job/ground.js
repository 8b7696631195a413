// Fetches what a job's map shows beside its points: the allowed area and the coasts.

/**
 * @param {(AreaBatch | undefined)[]} batches
 * @returns {Path[][]}
 */
function polygonsOf(batches) {
  /** @type {number[][][]} */
  const polygons = [];
  for (const { x, y, hole, continues } of batches.flatMap((batch) => batch?.rings ?? [])) {
    if (!hole && !continues) polygons.push([]);
    const rings = polygons[polygons.length - 1];
    if (!continues) rings.push([]);
    x.forEach((_, at) => rings[rings.length - 1].push(x[at], y[at]));
  }
  return polygons.map((rings) => rings.map(pathThrough));
}

/**
 * @param {CoverageMap} map
 * @param {Job} job
 * @param {AbortSignal} signal
 */
async function addAreas(map, job, signal) {
  if (job.solution?.hasAreas === false) return;
  const replies = await gather('ListAreas', { jobId: job.id }, signal).catch((error) => {
    // An older replica behind the same address.
    if (codeOf(error) === CODE.unimplemented) return [];
    throw error;
  });
  const [within, avoid] = [replies.map((reply) => reply.within), replies.map((reply) => reply.avoid)].map(polygonsOf);
  if (within.length + avoid.length > 0) map.showAreas({ within, avoid });
}

/** @type {Uint8Array | undefined} */
let coastTiles;

/**
 * A map does without them if they cannot be had, and the next asks again.
 * @param {CoverageMap} map
 */
async function addCoasts(map) {
  const read = async (/** @type {Response} */ response) => (response.ok ? new Uint8Array(await response.arrayBuffer()) : undefined);
  coastTiles ??= await fetch('coasts').then(read).catch(() => undefined);
  if (coastTiles && map.canvas.isConnected) map.showCoasts(coastTiles);
}
