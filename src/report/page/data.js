// What `data.rs` wrote into the page. It shares one scope with the scripts of `src/map`.

/**
 * OPT_i. Its centres are what the first `changes` of the answer's changes leave.
 * @typedef {{weight: number, bound: number, title: string, caption: string, changes: number}} Step
 */

/**
 * The columns are little-endian doubles in base64.
 * @typedef {object} MapData
 * @property {string} x
 * @property {string} y
 * @property {string | null} weights
 * @property {string[] | null} names
 * @property {Centre[]} existing
 */

/**
 * @typedef {object} Answer
 * @property {number | null} earthRadius Null in the plane.
 * @property {Shape} shape
 * @property {number} existingWeight
 * @property {number | null} targetWeight
 * @property {Centre[]} centres Every centre of every step, once.
 * @property {{added: number[], removed: number[]}[]} changes
 * @property {Step[]} steps
 * @property {number[]} chosen The answer's centres, in the order of its table.
 * @property {MapData | null} map Null for a table of distances.
 */

/** @param {string} base64 */
function unpack(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return new Float64Array(bytes.buffer);
}

/**
 * The centres of the best answer for `count` disks.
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
 * @returns {Scene}
 */
function sceneOf({ earthRadius, shape, centres }, { x, y, weights, names, existing }) {
  const points = { x: unpack(x), y: unpack(y), weights: weights === null ? null : unpack(weights), names };
  return { earthRadius, shape, points, existing, centres };
}
