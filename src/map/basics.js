// The types and small helpers of both pages. All of a page's scripts share one scope.

/** @typedef {[number, number]} Pair */
/** @typedef {{x: number, y: number, name?: string | null}} Centre */
/** @typedef {{left: number, right: number, bottom: number, top: number}} Box */
/** @typedef {{kind: string, halfWidth: number, halfHeight: number, angle: number}} Shape */

/** @typedef {{x: Float64Array, y: Float64Array, weights: Float64Array | null, names: string[] | null}} Columns */

/**
 * What a map shows, apart from the new disks.
 * @typedef {object} Scene
 * @property {number | null} earthRadius Null in the plane.
 * @property {Shape} shape
 * @property {Columns} points
 * @property {Centre[]} existing
 * @property {Centre[]} centres Those that are known to come, which the projection must suit.
 */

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
