// How a space is laid flat and what a shape covers in it, and the plane as the simplest.

/**
 * "Flat" coordinates are the map's, with y up.
 * @typedef {object} Space
 * @property {(x: number, y: number) => Pair} flatten
 * @property {(centre: Centre) => Pair[][]} outlines Flat rings; several where the map wraps.
 * @property {(centre: Centre) => (x: number, y: number) => boolean} coverTest
 * @property {(flat: Pair) => number} stretch The true length of one flat unit, eastwards.
 * @property {Box} [edge] Where the map ends, if it does.
 * @property {(view: View) => Sight} sight
 * @property {[name: string, worth: number][]} units Of the scale bar, the smallest first.
 */

/**
 * What a view shows, in the points' own coordinates.
 * @typedef {object} Sight
 * @property {Box[]} boxes They hold all that is on screen.
 * @property {number} pixel The size of one.
 * @property {number} longestSide Of a line that is still straight on screen.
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
 * Where flat coordinates are the points' own.
 * @param {View} view
 * @returns {Sight}
 */
function straightSight(view) {
  return { boxes: [grown(view.box(), 4 / view.scale)], pixel: 1 / view.scale, longestSide: Infinity };
}

/**
 * @param {Shape} shape
 * @returns {Space}
 */
function plane(shape) {
  const [cos, sin] = [Math.cos(shape.angle), Math.sin(shape.angle)];
  const isRectangle = shape.kind === 'rectangle';
  const unit = isRectangle ? [[1, 1], [-1, 1], [-1, -1], [1, -1]] : unitCircle(RIM_SIDES);
  return {
    flatten: (x, y) => [x, y],
    outlines: (centre) => {
      const [halfWidth, halfHeight] = halvesOf(shape, centre);
      return [
        unit.map(([along, across]) => {
          const [u, v] = [along * halfWidth, across * halfHeight];
          return [centre.x + u * cos - v * sin, centre.y + u * sin + v * cos];
        }),
      ];
    },
    coverTest: (centre) => {
      // A disk of radius 0 still covers its centre.
      const [halfWidth, halfHeight] = halvesOf(shape, centre).map((half) => half || Number.MIN_VALUE);
      return (x, y) => {
        const u = ((x - centre.x) * cos + (y - centre.y) * sin) / halfWidth;
        const v = ((y - centre.y) * cos - (x - centre.x) * sin) / halfHeight;
        return isRectangle ? Math.abs(u) <= 1 && Math.abs(v) <= 1 : u * u + v * v <= 1;
      };
    },
    stretch: () => 1,
    sight: straightSight,
    units: [['units', 1]],
  };
}
