// Boxes with level sides.

/**
 * @param {Iterable<Pair>} places
 * @returns {Box}
 */
function boxAround(places) {
  const box = { left: Infinity, right: -Infinity, bottom: Infinity, top: -Infinity };
  for (const [x, y] of places) include(box, x, y);
  return box;
}

/**
 * @param {Box} box
 * @param {number} x
 * @param {number} y
 */
function include(box, x, y) {
  box.left = Math.min(box.left, x);
  box.right = Math.max(box.right, x);
  box.bottom = Math.min(box.bottom, y);
  box.top = Math.max(box.top, y);
}

/** @param {Box[]} boxes */
function boxAroundAll(boxes) {
  const all = boxAround([]);
  for (const { left, right, bottom, top } of boxes) {
    include(all, left, bottom);
    include(all, right, top);
  }
  return all;
}

/**
 * @param {Box} box
 * @param {number} by
 * @returns {Box}
 */
function grown({ left, right, bottom, top }, by) {
  return { left: left - by, right: right + by, bottom: bottom - by, top: top + by };
}

/**
 * What two boxes share, if anything.
 * @param {Box} a
 * @param {Box} b
 * @returns {Box | null}
 */
function overlap(a, b) {
  const [left, right] = [Math.max(a.left, b.left), Math.min(a.right, b.right)];
  const [bottom, top] = [Math.max(a.bottom, b.bottom), Math.min(a.top, b.top)];
  return left <= right && bottom <= top ? { left, right, bottom, top } : null;
}

/** @param {Box} box */
function longerSide({ left, right, bottom, top }) {
  return Math.max(right - left, top - bottom);
}

/**
 * @param {Box} box
 * @returns {Pair[]}
 */
function cornersOf({ left, right, bottom, top }) {
  return [[left, bottom], [right, bottom], [right, top], [left, top]];
}
