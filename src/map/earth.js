// How the Earth, or the sky, is laid flat.

/** @typedef {Omit<Space, 'coverTest' | 'units'>} Projection Of the unit sphere. */

/** @type {Box} */
const WORLD = { left: -180, right: 180, bottom: -90, top: 90 };

/**
 * The parts of a box of longitudes and latitudes on either side of the antimeridian.
 * @param {Box} box
 */
function withinWorld(box) {
  return [0, -360, 360].flatMap((by) => overlap({ ...box, left: box.left + by, right: box.right + by }, WORLD) ?? []);
}

/**
 * For a region. It keeps circles round, and poles and the antimeridian are ordinary places.
 * @param {Centre} middle
 * @param {Cap} cap
 * @returns {Projection}
 */
function stereographic(middle, cap) {
  const [sin, cos] = [Math.sin(middle.y * RADIANS), Math.cos(middle.y * RADIANS)];
  /** @type {Space['flatten']} */
  const flatten = (lon, lat) => {
    const [up, level] = [Math.sin(lat * RADIANS), Math.cos(lat * RADIANS)];
    const east = (lon - middle.x) * RADIANS;
    const out = level * Math.cos(east);
    const scale = 2 / (1 + sin * up + cos * out);
    return [scale * level * Math.sin(east), scale * (cos * up - sin * out)];
  };
  // A ring round the far side of the Earth would turn inside out, so that is never in sight.
  const nearSide = Math.abs(middle.y) < 45
    ? withinWorld({ ...WORLD, left: middle.x - 160, right: middle.x + 160 })
    : [{ ...WORLD, [middle.y > 0 ? 'bottom' : 'top']: -30 * Math.sign(middle.y) }];
  /** @type {Space['sight']} */
  const sight = ({ x, y, scale, width, height }) => {
    const out = Math.hypot(x, y);
    const [east, lat] = travel(middle.y * RADIANS, [x / (out || 1), y / (out || 1)], 2 * Math.atan(out / 2));
    // No flat length is shorter than the true one.
    const reach = (Math.hypot(width, height) / 2 + 4) / scale;
    const [lon, aside] = [wrap(middle.x + east / RADIANS), Math.asin(Math.sin(reach) / Math.cos(lat)) / RADIANS];
    const meridians = Math.abs(lat) + reach < Math.PI / 2 ? { left: lon - aside, right: lon + aside } : WORLD;
    const around = withinWorld({ ...meridians, bottom: (lat - reach) / RADIANS, top: (lat + reach) / RADIANS });
    const boxes = around.flatMap((box) => nearSide.flatMap((near) => overlap(box, near) ?? []));
    return { boxes, pixel: 1 / scale / RADIANS, longestSide: 1 / Math.sqrt(scale) / RADIANS };
  };
  return {
    flatten,
    sight,
    outlines: (centre) => [cap.rim(centre).map(([east, lat]) => flatten(centre.x + east, lat))],
    stretch: ([x, y]) => 1 / (1 + (x * x + y * y) / 4),
  };
}

/**
 * For the whole world: plain longitude and latitude.
 * @param {Cap} cap
 * @returns {Projection}
 */
function equirectangular(cap) {
  /** @type {Space['outlines']} */
  const outlines = (centre) => {
    const [ring, pole] = [cap.rim(centre), 90 * Math.sign(centre.y)];
    if (pole && cap.coverTest(centre)(centre.x, pole)) {
      for (const place of ring) place[0] = wrap(centre.x + place[0]);
      ring.sort((a, b) => a[0] - b[0]);
      return [[[-180, pole], [-180, ring[0][1]], ...ring, [180, ring[0][1]], [180, pole]]];
    }
    /** @type {Pair[][]} */
    const copies = [0, -360, 360].map((by) => ring.map(([x, y]) => [wrap(centre.x) + by + x, y]));
    return copies.filter((copy) => copy.some(([lon]) => Math.abs(lon) < 180));
  };
  return {
    flatten: (lon, lat) => [Math.abs(lon) > 180 ? wrap(lon) : lon, lat],
    outlines,
    edge: WORLD,
    stretch: ([, lat]) => RADIANS * Math.cos(Math.min(Math.abs(lat), 89) * RADIANS),
    sight: (view) => {
      const sight = straightSight(view);
      return { ...sight, boxes: sight.boxes.flatMap((box) => overlap(box, WORLD) ?? []) };
    },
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

/** Beyond so many degrees from its middle, a stereographic map stretches too much, even for a stray. */
const [WIDEST_REGION, FURTHEST_STRAY] = [65, 145];

const DEGREE_METRES = EARTH_RADIUS_METRES * RADIANS;

/**
 * @param {Surface} surface
 * @returns {Space['units']}
 */
function unitsOn(surface) {
  if (surface !== 'sky') return [['m', 1], ['km', 1000]];
  return [['arcsec', DEGREE_METRES / 3600], ['arcmin', DEGREE_METRES / 60], ['deg', DEGREE_METRES]];
}

/**
 * @param {Scene} scene
 * @returns {Space}
 */
function earth({ surface, shape, points: { x, y }, centres, existing }) {
  const [cap, middle] = [capOn(surface, shape), middleOf(x, y)];
  const radius = [...centres, ...existing].reduce((most, centre) => Math.max(most, centre.radius ?? 0), shape.halfWidth);
  const fromMiddle = separation(middle);
  const [apart, widest] = [x.map((lon, at) => fromMiddle(lon, y[at])), haversine(WIDEST_REGION)];
  const furthest = haversine(Math.max(WIDEST_REGION, FURTHEST_STRAY - (2 * radius) / DEGREE_METRES));
  const isRegion =
    quantile(apart, 1 - STRAYS) < widest &&
    apart.every((own) => own < furthest) &&
    [...centres, ...existing].every((centre) => fromMiddle(centre.x, centre.y) < widest);
  const projection = isRegion ? stereographic(middle, cap) : equirectangular(cap);
  return {
    ...projection,
    coverTest: cap.coverTest,
    stretch: (flat) => EARTH_RADIUS_METRES * projection.stretch(flat),
    units: unitsOn(surface),
  };
}
