// The plane and the Earth: how each is laid flat, and what a shape covers in it.

/**
 * "Flat" coordinates are the map's, with y up.
 * @typedef {object} Space
 * @property {(x: number, y: number) => Pair} flatten
 * @property {(centre: Centre) => Pair[][]} outlines Flat rings; several where the map wraps.
 * @property {(centre: Centre) => (x: number, y: number) => boolean} coverTest
 * @property {(flat: Pair) => number} stretch The true length of one flat unit, eastwards.
 * @property {Box} [edge] Where the map ends, if it does.
 * @property {(length: number) => string} lengthText
 */

const RADIANS = Math.PI / 180;
const RIM_SIDES = 180;

/**
 * @param {number} sides
 * @returns {Pair[]}
 */
function unitCircle(sides) {
  const angles = Array.from({ length: sides }, (_, side) => (2 * Math.PI * (side + 0.5)) / sides);
  return angles.map((angle) => [Math.cos(angle), Math.sin(angle)]);
}

/**
 * @param {Shape} shape
 * @returns {Space}
 */
function plane({ kind, halfWidth, halfHeight, angle }) {
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const isRectangle = kind === 'rectangle';
  const unit = isRectangle ? [[1, 1], [-1, 1], [-1, -1], [1, -1]] : unitCircle(RIM_SIDES);
  return {
    flatten: (x, y) => [x, y],
    outlines: ({ x, y }) => [
      unit.map(([along, across]) => {
        const [u, v] = [along * halfWidth, across * halfHeight];
        return [x + u * cos - v * sin, y + u * sin + v * cos];
      }),
    ],
    coverTest: (centre) => (x, y) => {
      const u = ((x - centre.x) * cos + (y - centre.y) * sin) / halfWidth;
      const v = ((y - centre.y) * cos - (x - centre.x) * sin) / halfHeight;
      return isRectangle ? Math.abs(u) <= 1 && Math.abs(v) <= 1 : u * u + v * v <= 1;
    },
    stretch: () => 1,
    lengthText: (length) => `${readable(length)} ${length === 1 ? 'unit' : 'units'}`,
  };
}

/** @param {number} degrees */
function haversine(degrees) {
  return Math.sin((degrees * RADIANS) / 2) ** 2;
}

/**
 * The haversine of the angle from a place to others.
 * @param {Centre} from
 * @returns {(lon: number, lat: number) => number}
 */
function separation({ x, y }) {
  const cos = Math.cos(y * RADIANS);
  return (lon, lat) => haversine(lat - y) + cos * Math.cos(lat * RADIANS) * haversine(lon - x);
}

/** @param {number} lon */
function wrap(lon) {
  return lon - 360 * Math.round(lon / 360);
}

/**
 * The rim of a disk of `reach` radians, as degrees east of its centre and latitudes.
 * @param {Centre} centre
 * @param {number} reach
 * @returns {Pair[]}
 */
function rim(centre, reach) {
  const [sin, cos] = [Math.sin(centre.y * RADIANS), Math.cos(centre.y * RADIANS)];
  return unitCircle(RIM_SIDES).map(([u, v]) => {
    const [east, north] = [Math.sin(reach) * u, Math.sin(reach) * v];
    const [out, up] = [Math.cos(reach) * cos - north * sin, Math.cos(reach) * sin + north * cos];
    return [Math.atan2(east, out) / RADIANS, Math.atan2(up, Math.hypot(out, east)) / RADIANS];
  });
}

/** @typedef {Pick<Space, 'flatten' | 'outlines' | 'stretch' | 'edge'>} Projection On the unit sphere. */

/**
 * For a region. It keeps circles round, and poles and the antimeridian are ordinary places.
 * @param {Centre} middle
 * @param {number} reach
 * @returns {Projection}
 */
function stereographic(middle, reach) {
  const [sin, cos] = [Math.sin(middle.y * RADIANS), Math.cos(middle.y * RADIANS)];
  /** @type {Space['flatten']} */
  const flatten = (lon, lat) => {
    const [up, level] = [Math.sin(lat * RADIANS), Math.cos(lat * RADIANS)];
    const east = (lon - middle.x) * RADIANS;
    const out = level * Math.cos(east);
    const scale = 2 / (1 + sin * up + cos * out);
    return [scale * level * Math.sin(east), scale * (cos * up - sin * out)];
  };
  return {
    flatten,
    outlines: (centre) => [rim(centre, reach).map(([east, lat]) => flatten(centre.x + east, lat))],
    stretch: ([x, y]) => 1 / (1 + (x * x + y * y) / 4),
  };
}

/**
 * For the whole world: plain longitude and latitude.
 * @param {number} reach
 * @returns {Projection}
 */
function equirectangular(reach) {
  /** @type {Space['outlines']} */
  const outlines = (centre) => {
    const ring = rim(centre, reach);
    if (Math.abs(centre.y) + reach / RADIANS > 90) {
      for (const place of ring) place[0] = wrap(centre.x + place[0]);
      ring.sort((a, b) => a[0] - b[0]);
      const [pole, atEdge] = [90 * Math.sign(centre.y), ring[0][1]];
      return [[[-180, pole], [-180, atEdge], ...ring, [180, atEdge], [180, pole]]];
    }
    /** @type {Pair[][]} */
    const copies = [0, -360, 360].map((by) => ring.map(([x, y]) => [wrap(centre.x) + by + x, y]));
    return copies.filter((copy) => copy.some(([lon]) => Math.abs(lon) < 180));
  };
  return {
    flatten: (lon, lat) => [wrap(lon), lat],
    outlines,
    edge: { left: -180, right: 180, bottom: -90, top: 90 },
    stretch: ([, lat]) => RADIANS * Math.cos(Math.min(Math.abs(lat), 89) * RADIANS),
  };
}

/**
 * The direction of the places' mean.
 * @param {Float64Array} lons
 * @param {Float64Array} lats
 * @returns {Centre}
 */
function middleOf(lons, lats) {
  let [x, y, z] = [0, 0, 0];
  for (let at = 0; at < lons.length; at++) {
    const level = Math.cos(lats[at] * RADIANS);
    x += level * Math.cos(lons[at] * RADIANS);
    y += level * Math.sin(lons[at] * RADIANS);
    z += Math.sin(lats[at] * RADIANS);
  }
  return { x: Math.atan2(y, x) / RADIANS, y: Math.atan2(z, Math.hypot(x, y)) / RADIANS };
}

/** Beyond this many degrees from its middle, a stereographic map stretches too much. */
const WIDEST_REGION = 65;

/**
 * @param {number} earthRadius
 * @param {number} radius
 * @param {Float64Array} lons
 * @param {Float64Array} lats
 * @param {Centre[]} centres
 * @returns {Space}
 */
function earth(earthRadius, radius, lons, lats, centres) {
  const reach = radius / earthRadius;
  const middle = middleOf(lons, lats);
  const [fromMiddle, furthest] = [separation(middle), haversine(WIDEST_REGION)];
  const isRegion =
    lons.every((lon, at) => fromMiddle(lon, lats[at]) < furthest) &&
    centres.every(({ x, y }) => fromMiddle(x, y) < furthest);
  const projection = isRegion ? stereographic(middle, reach) : equirectangular(reach);
  const limit = haversine(reach / RADIANS);
  return {
    ...projection,
    coverTest: (centre) => {
      const fromCentre = separation(centre);
      return (lon, lat) => fromCentre(lon, lat) <= limit;
    },
    stretch: (flat) => earthRadius * projection.stretch(flat),
    lengthText: (metres) => (metres < 1000 ? `${readable(metres)} m` : `${readable(metres / 1000)} km`),
  };
}
