// Disks on the sphere and on the WGS84 ellipsoid, whose geodesics follow Vincenty (1975).

/**
 * A disk of some radius, wherever it is put.
 * @typedef {object} Cap
 * @property {Space['coverTest']} coverTest
 * @property {(centre: Centre) => Pair[]} rim As degrees east of its centre and latitudes, anticlockwise.
 */

/** As `SPACE_EARTH` has it. */
const EARTH_RADIUS_METRES = 6_371_008.8;

const [EQUATOR_RADIUS, FLATTENING] = [6_378_137, 1 / 298.257223563];
const POLE_RADIUS = EQUATOR_RADIUS * (1 - FLATTENING);

/** No geodesic differs from the sphere's distance by this share. */
const SPHERE_ERROR = 0.006;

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
 * Where a great circle leads after `arc`, as the angles east and north. All are in radians.
 * @param {number} lat
 * @param {Pair} heading A unit vector, east and north.
 * @param {number} arc
 * @returns {Pair}
 */
function travel(lat, [u, v], arc) {
  const [east, north] = [Math.sin(arc) * u, Math.sin(arc) * v];
  const out = Math.cos(arc) * Math.cos(lat) - north * Math.sin(lat);
  const up = Math.cos(arc) * Math.sin(lat) + north * Math.cos(lat);
  return [Math.atan2(east, out), Math.atan2(up, Math.hypot(out, east))];
}

/**
 * @param {number} radius
 * @returns {Cap}
 */
function sphereCap(radius) {
  const arc = radius / EARTH_RADIUS_METRES;
  const limit = haversine(arc / RADIANS);
  return {
    coverTest: (centre) => {
      const fromCentre = separation(centre);
      return (lon, lat) => fromCentre(lon, lat) <= limit;
    },
    rim: ({ y }) => unitCircle(RIM_SIDES).map((heading) => {
      const [east, lat] = travel(y * RADIANS, heading, arc);
      return [east / RADIANS, lat / RADIANS];
    }),
  };
}

/**
 * A latitude in degrees, as radians on the auxiliary sphere, where geodesics are great circles.
 * @param {number} lat
 */
function reduced(lat) {
  return Math.atan2((1 - FLATTENING) * Math.sin(lat * RADIANS), Math.cos(lat * RADIANS));
}

/**
 * The length of an arc of the auxiliary sphere, and how far the true longitude lags behind its own.
 * @param {number} lat Where it starts.
 * @param {Pair} heading
 * @param {number} arc
 */
function measureArc(lat, [east, north], arc) {
  const [sin, cos] = [Math.sin(arc), Math.cos(arc)];
  const atEquator = Math.cos(lat) * east;
  const tilt = 1 - atEquator ** 2;
  const middle = Math.cos(2 * Math.atan2(Math.sin(lat), Math.cos(lat) * north) + arc);
  const second = cos * (2 * middle ** 2 - 1);

  const root = Math.sqrt(1 + tilt * ((EQUATOR_RADIUS / POLE_RADIUS) ** 2 - 1));
  const k = (root - 1) / (root + 1);
  const [a, b] = [(1 + k ** 2 / 4) / (1 - k), k * (1 - (3 * k ** 2) / 8)];
  const third = middle * (4 * sin ** 2 - 3) * (4 * middle ** 2 - 3);
  const c = (FLATTENING / 16) * tilt * (4 + FLATTENING * (4 - 3 * tilt));
  return {
    metres: POLE_RADIUS * a * (arc - b * sin * (middle + (b / 4) * (second - (b / 6) * third))),
    lag: (1 - c) * FLATTENING * atEquator * (arc + c * sin * (middle + c * second)),
  };
}

/** Each round gains two digits, unless the places are almost opposite. */
const GEODESIC_ROUNDS = 8;

/**
 * @param {Centre} from
 * @param {number} lon
 * @param {number} lat
 */
function geodesicMetres(from, lon, lat) {
  const [start, end] = [reduced(from.y), reduced(lat)];
  let way = { metres: 0, lag: 0 };
  for (let round = 0; round < GEODESIC_ROUNDS; round++) {
    const turn = wrap(lon - from.x) * RADIANS + way.lag;
    const [east, out] = [Math.cos(end) * Math.sin(turn), Math.cos(end) * Math.cos(turn)];
    const north = Math.cos(start) * Math.sin(end) - Math.sin(start) * out;
    const sin = Math.hypot(east, north);
    if (sin === 0) break;
    way = measureArc(start, [east / sin, north / sin], Math.atan2(sin, Math.sin(start) * Math.sin(end) + Math.cos(start) * out));
  }
  return way.metres;
}

/**
 * @param {number} radius
 * @returns {Cap}
 */
function ellipsoidCap(radius) {
  return {
    coverTest: (centre) => {
      const [surely, perhaps] = [-1, 1].map((side) => sphereCap(radius * (1 + side * SPHERE_ERROR)).coverTest(centre));
      return (lon, lat) => perhaps(lon, lat) && (surely(lon, lat) || geodesicMetres(centre, lon, lat) <= radius);
    },
    rim: ({ y }) => unitCircle(RIM_SIDES).map((heading) => {
      let [arc, way] = [0, { metres: 0, lag: 0 }];
      for (let round = 0; round < GEODESIC_ROUNDS / 2; round++) {
        arc += (radius - way.metres) / POLE_RADIUS;
        way = measureArc(reduced(y), heading, arc);
      }
      const [east, lat] = travel(reduced(y), heading, arc);
      return [(east - way.lag) / RADIANS, Math.atan2(Math.sin(lat), (1 - FLATTENING) * Math.cos(lat)) / RADIANS];
    }),
  };
}

/** The solver works with a radius of 0 as this, which allows for rounded places. */
const LEAST_RADIUS_METRES = 0.00064;

/**
 * @param {Surface} surface
 * @param {Shape} shape
 * @returns {Cap}
 */
function capOn(surface, shape) {
  const sized = surface === 'wgs84' ? ellipsoidCap : sphereCap;
  const capAt = (/** @type {Centre} */ centre) => sized(Math.max(LEAST_RADIUS_METRES, halvesOf(shape, centre)[0]));
  return { coverTest: (centre) => capAt(centre).coverTest(centre), rim: (centre) => capAt(centre).rim(centre) };
}
