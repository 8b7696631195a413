// Tells whether the points are the cells of a raster. A grid in any coordinate system is a straight
// lattice close up, so each patch of the map is asked for its own, and no system need be known.

/** @typedef {[Pair, Pair]} Basis The flat steps to two neighbouring cells. */

const FEWEST_CELLS = 64;
const MOST_PATCHES_ACROSS = 16;

/** How far a cell may be from its place, as a share of a step: a CSV file's are rounded. */
const CELL_SLACK = 0.2;

/** With fewer of a cell's neighbours there, these are points with rounded coordinates. */
const LEAST_FILL = 0.25;

/** @type {(a: Pair, b: Pair) => number} */
const cross = (a, b) => a[0] * b[1] - a[1] * b[0];

/**
 * A step that is among the shortest from one point to another, but not a stray's.
 * @param {Pair[]} places
 * @param {number} share
 * @param {Pair} [other] It must lead well away from this one.
 * @returns {Pair | undefined}
 */
function shortStep(places, share, other) {
  const [asideX, asideY] = other ? other.map((part) => part / Math.hypot(...other)) : [0, 0];
  const nearest = places.map(([x, y]) => {
    const best = { x: 0, y: 0, squared: Infinity };
    for (let at = 0; at < places.length; at++) {
      const [toX, toY] = [places[at][0] - x, places[at][1] - y];
      const squared = toX * toX + toY * toY;
      if (squared === 0 || squared >= best.squared || (other && 2 * (toX * asideY - toY * asideX) ** 2 < squared)) continue;
      [best.x, best.y, best.squared] = [toX, toY, squared];
    }
    return best;
  });
  const { x, y, squared } = nearest.sort((a, b) => a.squared - b.squared)[Math.floor((share * places.length) / 4)];
  return squared < Infinity ? [x, y] : undefined;
}

/**
 * Fits a basis anew to the pairs of places up to so many steps apart, and counts those pairs.
 * @param {Pair[]} places
 * @param {Basis} basis
 * @param {number} steps
 */
function refit(places, [u, v], steps) {
  const area = cross(u, v);
  const [along, across] = [places.map((place) => cross(place, v) / area), places.map((place) => cross(u, place) / area)];
  let [pairs, fitting, adjacent] = [0, 0, 0];
  let [ii, ij, jj, ia, ib, ja, jb] = [0, 0, 0, 0, 0, 0, 0];
  for (let from = 0; from < places.length; from++) {
    for (let to = 0; to < from; to++) {
      const [a, b] = [along[to] - along[from], across[to] - across[from]];
      if (Math.abs(a) > steps + 0.5 || Math.abs(b) > steps + 0.5) continue;
      const [i, j] = [Math.round(a), Math.round(b)];
      pairs++;
      if (Math.abs(a - i) < CELL_SLACK && Math.abs(b - j) < CELL_SLACK) fitting++;
      if (Math.abs(i) + Math.abs(j) === 1) adjacent++;
      [ii, ij, jj, ia, ib, ja, jb] = [ii + i * i, ij + i * j, jj + j * j, ia + i * a, ib + i * b, ja + j * a, jb + j * b];
    }
  }
  /** @type {(a: number, b: number) => Pair} */
  const step = (a, b) => [(a * u[0] + b * v[0]) / (ii * jj - ij * ij), (a * u[1] + b * v[1]) / (ii * jj - ij * ij)];
  /** @type {Basis} */
  const basis = [step(jj * ia - ij * ja, jj * ib - ij * jb), step(ii * ja - ij * ia, ii * jb - ij * ib)];
  return { basis, pairs, fitting, adjacent };
}

/**
 * The lattice that some neighbouring places lie on, if they fill enough of one.
 * @param {Pair[]} places
 * @param {number} share Of all points, those in the sample.
 * @returns {Basis | null}
 */
function basisOf(places, share) {
  const u = shortStep(places, share);
  const v = u && shortStep(places, share, u);
  if (!v) return null;
  // In a thin sample the second step may be a diagonal.
  const skew = Math.round((u[0] * v[0] + u[1] * v[1]) / (u[0] ** 2 + u[1] ** 2));
  const near = refit(places, [u, [v[0] - skew * u[0], v[1] - skew * u[1]]], 1);
  if (!(Math.abs(cross(...near.basis)) > 0)) return null;
  const { basis, pairs, fitting, adjacent } = refit(places, near.basis, 3);
  const isFilled = adjacent >= LEAST_FILL * 2 * share * places.length;
  return isFilled && pairs >= 24 && fitting >= 0.8 * pairs ? basis : null;
}

/**
 * Square cells in rows that are each shifted as bricks are, as `--spread` lays them on the Earth.
 * @param {Pair[][]} rows
 * @param {number} share
 * @returns {Basis | null}
 */
function basisOfBricks(rows, share) {
  const steps = rows.flatMap((row) => row.slice(1).map(([x, y], at) => [x - row[at][0], y - row[at][1]]));
  if (steps.length < 24) return null;
  const [x, y] = steps.sort((a, b) => Math.hypot(...a) - Math.hypot(...b))[Math.floor((share * steps.length) / 4)];
  const along = steps.map((step) => Math.hypot(...step) / Math.hypot(x, y));
  const across = rows.map(([place]) => cross([x, y], place) / (x * x + y * y));
  const areWhole = (/** @type {number[]} */ all) => all.filter((own) => Math.abs(own - Math.round(own)) < CELL_SLACK).length >= 0.8 * all.length;
  const isFilled = along.filter((own) => own < 1.5).length >= LEAST_FILL * share * (steps.length + rows.length);
  const areTouching = rows.length > 3 && Math.max(...across) - Math.min(...across) < 1.5 * rows.length;
  return isFilled && areTouching && areWhole(along) && areWhole(across) ? [[x, y], [-y, x]] : null;
}

/**
 * So many of these points, round the middle one and measured from it, in rows of the same y.
 * Of those that share a place, it takes one.
 * @param {Points} points
 * @param {number[]} members
 * @param {number} count
 * @returns {Pair[][]}
 */
function clusterOf({ x, y, flatX, flatY }, members, count) {
  const seed = members[members.length >> 1];
  const squares = members.map((at) => (flatX[at] - flatX[seed]) ** 2 + (flatY[at] - flatY[seed]) ** 2);
  const limit = quantile(squares, Math.min(1, count / members.length));
  const near = members.filter((_, index) => squares[index] <= limit).slice(0, 2 * count);
  /** @type {Map<number, Map<number, Pair>>} */
  const rows = new Map();
  for (const at of near.sort((a, b) => x[a] - x[b])) {
    rows.set(y[at], (rows.get(y[at]) ?? new Map()).set(x[at], [flatX[at] - flatX[seed], flatY[at] - flatY[seed]]));
  }
  return [...rows.values()].map((row) => [...row.values()]);
}

/**
 * Each point's patch and each patch's basis, or null if the points are no raster.
 * @param {Points} points
 * @param {number} share
 * @returns {{patches: Uint8Array, bases: Basis[]} | null}
 */
function findLattice(points, share) {
  const count = points.x.length;
  if (count < FEWEST_CELLS) return null;
  const side = Math.min(MOST_PATCHES_ACROSS, Math.ceil(Math.sqrt(count * share) / 20));
  const patchAlong = (/** @type {number} */ cell) => Math.floor((cell * side) / points.side);
  const patches = new Uint8Array(count);
  /** @type {number[][]} */
  const members = Array.from({ length: side ** 2 }, () => []);
  for (let at = 0; at < count; at++) {
    patches[at] = side * patchAlong(points.row(points.flatY[at])) + patchAlong(points.column(points.flatX[at]));
    members[patches[at]].push(at);
  }

  const clusterSize = Math.min(800, Math.ceil(80 / share));
  const found = members.flatMap((own, patch) => {
    if (own.length < FEWEST_CELLS / 4) return [];
    const rows = clusterOf(points, own, clusterSize);
    const basis = basisOf(rows.flat(), share) ?? basisOfBricks(rows, share);
    return basis ? { patch, basis, area: Math.abs(cross(...basis)) } : [];
  });
  const usual = quantile(found.map(({ area }) => area), 0.5);
  const alike = (/** @type {number} */ ratio) => found.filter(({ area }) => area < ratio * usual && area > usual / ratio);
  // A grid of uneven steps is no raster, though the map may stretch the far parts of one.
  if (alike(1.6).reduce((sum, { patch }) => sum + members[patch].length, 0) < 0.6 * count) return null;
  const sound = alike(3.5);

  /** @type {(a: number, b: number) => number} */
  const apart = (a, b) => Math.hypot((a % side) - (b % side), Math.floor(a / side) - Math.floor(b / side));
  const bases = members.map((_, own) => sound.reduce((a, b) => (apart(a.patch, own) <= apart(b.patch, own) ? a : b)).basis);
  return { patches, bases };
}
