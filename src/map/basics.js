// The types and small helpers of both pages. All of a page's scripts share one scope.

/** @typedef {[number, number]} Pair */
/** @typedef {{x: number, y: number, name?: string | null, radius?: number}} Centre With a radius if it has its own. */
/** @typedef {{left: number, right: number, bottom: number, top: number}} Box */

/**
 * @typedef {object} Shape
 * @property {string} kind
 * @property {number} halfWidth
 * @property {number} halfHeight
 * @property {number} angle
 * @property {number} widening The share by which those are widened, as any other radius must be.
 */

/** @typedef {'plane' | 'sphere' | 'wgs84' | 'sky'} Surface */

/**
 * @typedef {object} Columns
 * @property {Float64Array} x
 * @property {Float64Array} y
 * @property {Float64Array | null} weights
 * @property {string[] | null} names
 * @property {Uint8Array | null} [states] What covers each, where no shape can tell.
 */

/**
 * What a map shows, apart from the new disks.
 * @typedef {object} Scene
 * @property {Surface} surface
 * @property {Shape} shape
 * @property {Columns} points
 * @property {number} share Of the job's points, those that are here: a random sample if below 1.
 * @property {Centre[]} existing
 * @property {Centre[]} centres Those that are known to come, which the projection must suit.
 */

/**
 * The half width and half height of the shape at a centre.
 * @param {Shape} shape
 * @param {{radius?: number}} centre
 * @returns {Pair}
 */
function halvesOf({ halfWidth, halfHeight, widening }, { radius }) {
  return radius === undefined ? [halfWidth, halfHeight] : [radius * (1 + widening), radius * (1 + widening)];
}

/** @param {string} id */
function element(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @param {string} name A colour of the style sheet. */
function colour(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}

/**
 * The items that `others` lacks.
 * @template T
 * @param {T[]} items
 * @param {T[]} others
 */
function without(items, others) {
  const known = new Set(others);
  return items.filter((item) => !known.has(item));
}

/** @param {number} value */
function readable(value) {
  return value.toLocaleString('en', { maximumSignificantDigits: 15 });
}

/**
 * The largest of 1, 2, 5, 10, 20… (or 0.5, 0.2…) that is at most `limit`.
 * @param {number} limit
 */
function roundNumber(limit) {
  const power = 10 ** Math.floor(Math.log10(limit));
  return power * ([5, 2].find((digit) => digit * power <= limit) ?? 1);
}

/**
 * The value that this share of them lies below, judged by a few thousand.
 * @param {ArrayLike<number>} values
 * @param {number} share
 */
function quantile(values, share) {
  const length = Math.min(values.length, 4001);
  const some = Float64Array.from({ length }, (_, at) => values[Math.floor((at * values.length) / length)]);
  return some.sort()[Math.round(share * (length - 1))];
}

/** @param {Surface} surface */
function isGround(surface) {
  return surface === 'sphere' || surface === 'wgs84';
}
