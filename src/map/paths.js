// Long lines and rings in the points' own coordinates: unpacked, thinned, cut to size and traced.

/** @typedef {{places: ArrayLike<number>, box: Box}} Path Its places are x, y, x, y… */

/**
 * @param {ArrayLike<number>} places
 * @returns {Path}
 */
function pathThrough(places) {
  const box = boxAround([]);
  for (let at = 0; at < places.length; at += 2) include(box, places[at], places[at + 1]);
  return { places, box };
}

/**
 * Groups of paths. A group is its count of paths, a path its count of places, and a place the steps
 * east and north from the one before, or from the origin if it is its group's first. Each number
 * is a signed varint, as in protobuf.
 * @param {Uint8Array} bytes
 * @param {Pair} origin
 * @param {number} step
 */
function unpackPaths(bytes, origin, step) {
  let at = 0;
  const next = () => {
    let value = 0;
    for (let scale = 1, byte = 128; byte > 127; scale *= 128) value += ((byte = bytes[at++]) & 127) * scale;
    return value % 2 ? -(value + 1) / 2 : value / 2;
  };
  const groups = [];
  while (at < bytes.length) {
    const last = [0, 0];
    const nextPath = () => new Float64Array(2 * next()).map((_, index) => origin[index % 2] + step * (last[index % 2] += next()));
    groups.push(Array.from({ length: next() }, () => pathThrough(nextPath())));
  }
  return groups;
}

/**
 * A bit for each side of the box that a place is on or beyond.
 * @param {Box} box
 * @param {number} x
 * @param {number} y
 */
function sidesPassed(box, x, y) {
  return Number(x <= box.left) | (Number(x >= box.right) << 1) | (Number(y <= box.bottom) << 2) | (Number(y >= box.top) << 3);
}

/**
 * The places that make a difference inside the box, at this size of a pixel.
 * @param {Path} path
 * @param {Box} box
 * @param {number} pixel
 */
function thinned({ places }, box, pixel) {
  /** @type {Pair[]} */
  const kept = [];
  let [before, own, lastX, lastY] = [-1, sidesPassed(box, places[0], places[1]), 0, 0];
  for (let at = 0; at < places.length; at += 2) {
    const after = at + 2 < places.length ? sidesPassed(box, places[at + 2], places[at + 3]) : -1;
    const hasMoved = own === 0 && Math.abs(places[at] - lastX) + Math.abs(places[at + 1] - lastY) > pixel;
    if (hasMoved || own !== before || own !== after) kept.push([(lastX = places[at]), (lastY = places[at + 1])]);
    before = own;
    own = after;
  }
  return kept;
}

/**
 * The part of a ring inside a box.
 * @param {Pair[]} ring
 * @param {Box} box
 */
function clipped(ring, { left, right, bottom, top }) {
  for (const [axis, edge, outward] of [[0, left, -1], [0, right, 1], [1, bottom, -1], [1, top, 1]]) {
    const isInside = (/** @type {Pair} */ place) => outward * (place[axis] - edge) <= 0;
    if (ring.every(isInside)) continue;
    ring = ring.flatMap((from, at, all) => {
      const [to, kept] = [all[(at + 1) % all.length], isInside(from) ? [from] : []];
      if (isInside(from) === isInside(to)) return kept;
      const other = from[1 - axis] + ((to[1 - axis] - from[1 - axis]) * (edge - from[axis])) / (to[axis] - from[axis]);
      return [...kept, /** @type {Pair} */ (axis ? [other, edge] : [edge, other])];
    });
  }
  return ring;
}

/** Gathers paths on screen: their insides, and their edges without those that a box has cut. */
class Tracing {
  /**
   * @param {Space} space
   * @param {View} view
   * @param {Sight} sight
   */
  constructor(space, view, sight) {
    this.space = space;
    this.view = view;
    this.sight = sight;
    this.inside = new Path2D();
    this.edges = new Path2D();
  }

  /**
   * @param {Path} path
   * @param {Box} box
   */
  addRing(path, box) {
    const ring = clipped(thinned(path, box, this.sight.pixel), box);
    if (ring.length > 0) this.add([...ring, ring[0]], box);
  }

  /**
   * @param {Path} path
   * @param {Box} box It holds all of the line.
   */
  addLine(path, box) {
    this.add(thinned(path, box, this.sight.pixel), box);
  }

  /**
   * @param {Pair[]} places
   * @param {Box} box
   */
  add(places, box) {
    const { space, view, inside, edges } = this;
    const start = view.toScreen(space.flatten(...places[0]));
    inside.moveTo(...start);
    edges.moveTo(...start);
    for (let at = 1; at < places.length; at++) {
      const [[x, y], [toX, toY]] = [places[at - 1], places[at]];
      const isCut = sidesPassed(box, x, y) & sidesPassed(box, toX, toY);
      const pieces = Math.ceil(Math.max(Math.abs(toX - x), Math.abs(toY - y)) / this.sight.longestSide) || 1;
      for (let piece = 1; piece <= pieces; piece++) {
        const [left, top] = view.toScreen(space.flatten(x + ((toX - x) * piece) / pieces, y + ((toY - y) * piece) / pieces));
        inside.lineTo(left, top);
        if (isCut) edges.moveTo(left, top);
        else edges.lineTo(left, top);
      }
    }
  }
}
