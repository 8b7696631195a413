// What `data.rs` wrote into the page. It shares one scope with the scripts of `src/map`.

/**
 * One step. Its centres are what the first `changes` of the answer's changes leave.
 * @typedef {Figures & {title: string, caption: string, changes: number}} Step
 */

/**
 * The columns are little-endian doubles. They and all other bytes are in base64.
 * @typedef {object} MapData
 * @property {string} x
 * @property {string} y
 * @property {string | null} weights
 * @property {string[] | null} names
 * @property {string | null} states A byte for each point, if sets tell what covers it.
 * @property {number} share
 * @property {Centre[]} existing
 * @property {Surface} surface
 * @property {string | null} coasts
 * @property {{step: number, within: string, avoid: string} | null} areas A group of paths for each polygon.
 */

/**
 * @typedef {object} Answer
 * @property {Shape} shape
 * @property {boolean} hasCapacities
 * @property {number} existingWeight
 * @property {number | null} targetWeight
 * @property {Centre[]} centres Every centre of every step, once.
 * @property {{added: number[], removed: number[]}[]} changes
 * @property {Step[]} steps
 * @property {number[]} chosen The answer's centres, in the order of its table.
 * @property {MapData | null} map Null if the points have no positions.
 */

/** @param {string} base64 */
function bytesOf(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}

/**
 * The centres of a step, counted from 1.
 * @param {Answer} answer
 * @param {number} count
 */
function centresOf(answer, count) {
  if (count === answer.steps.length) return answer.chosen.map((index) => answer.centres[index]);
  /** @type {Set<number>} */
  const indices = new Set();
  for (const change of answer.changes.slice(0, answer.steps[count - 1]?.changes ?? 0)) {
    change.removed.forEach((index) => indices.delete(index));
    change.added.forEach((index) => indices.add(index));
  }
  return [...indices].map((index) => answer.centres[index]);
}

/**
 * @param {Answer} answer
 * @param {MapData} data
 */
function openMap({ shape, centres, hasCapacities }, { x, y, weights, names, states, share, existing, surface, coasts, areas }) {
  const column = (/** @type {string} */ base64) => new Float64Array(bytesOf(base64).buffer);
  const points = { x: column(x), y: column(y), weights: weights ? column(weights) : null, names, states: states ? bytesOf(states) : null };
  const map = new CoverageMap({ surface, shape, points, share, existing, centres: states ? [] : centres });
  if (hasCapacities) map.showCapacities(states !== null);
  if (coasts) map.showCoasts(bytesOf(coasts));
  if (areas) {
    const [within, avoid] = [areas.within, areas.avoid].map((polygons) => unpackPaths(bytesOf(polygons), [0, 0], areas.step));
    map.showAreas({ within, avoid });
  }
  return map;
}
