// Hatches the ground where no centre may go.

/** @typedef {{within: Path[][], avoid: Path[][]}} Areas Polygons, each even-odd in its rings. */

const HATCH_PIXELS = 8;

/**
 * A polygon's longitudes may run past the antimeridian, and then it shows on the other side too.
 * @param {Path[]} rings
 */
function withWrappedCopies(rings) {
  const { left, right } = boxAroundAll(rings.map(({ box }) => box));
  const shifts = [...(left < -180 ? [360] : []), ...(right > 180 ? [-360] : [])];
  /** @type {(ring: Path, by: number) => Path} */
  const shifted = ({ places }, by) => pathThrough(Float64Array.from(places, (value, at) => (at % 2 ? value : value + by)));
  return [rings, ...shifts.map((by) => rings.map((ring) => shifted(ring, by)))];
}

class Barred extends Picture {
  /**
   * @param {Space} space
   * @param {Areas} areas
   */
  constructor(space, areas) {
    super();
    this.space = space;
    this.areas = areas;
  }

  paint() {
    const [context, { within, avoid }] = [this.begin(), this.areas];
    const hatch = this.hatch(context);
    [context.fillStyle, context.strokeStyle, context.lineWidth, context.lineJoin] = [hatch, colour('barred'), 3, 'bevel'];
    if (within.length > 0) {
      context.fillRect(0, 0, this.view.width, this.view.height);
      this.drawUnion(context, this.traced(within), false);
    }
    this.drawUnion(context, this.traced(avoid), true);
  }

  /**
   * Clearing the insides takes the inner half of each edge, and all of one that two polygons share.
   * @param {CanvasRenderingContext2D} context
   * @param {Tracing[]} polygons
   * @param {boolean} isHatched
   */
  drawUnion(context, polygons, isHatched) {
    for (const { edges } of polygons) context.stroke(edges);
    context.save();
    [context.globalCompositeOperation, context.fillStyle, context.lineWidth] = ['destination-out', 'black', 0.7];
    for (const { inside, edges } of polygons) {
      context.fill(inside, 'evenodd');
      context.stroke(edges);
    }
    context.restore();
    if (isHatched) for (const { inside } of polygons) context.fill(inside, 'evenodd');
  }

  /** @param {Path[][]} polygons */
  traced(polygons) {
    const sight = this.space.sight(this.view);
    /** Of the many specks that may fall in one pixel, one will do. */
    const speckled = new Set();
    /** @param {Path[]} rings */
    const isNeedless = ([{ box }, ...others]) => {
      if (others.length > 0 || longerSide(box) > 2 * sight.pixel) return false;
      const pixel = Math.round(box.left / sight.pixel / 2) + 1e5 * Math.round(box.top / sight.pixel / 2);
      return speckled.size === speckled.add(pixel).size;
    };
    return polygons.flatMap((rings) => {
      const seen = sight.boxes.flatMap((box) => rings.filter((ring) => overlap(ring.box, box)).map((ring) => ({ ring, box })));
      if (seen.length === 0 || isNeedless(rings)) return [];
      const tracing = new Tracing(this.space, this.view, sight);
      for (const { ring, box } of seen) tracing.addRing(ring, box);
      return tracing;
    });
  }

  /** @param {CanvasRenderingContext2D} context */
  hatch(context) {
    const side = Math.round(HATCH_PIXELS * this.density);
    const square = blankContext(document.createElement('canvas'), new View(0, 0, 1, side, side), 1);
    square.fillStyle = colour('barred');
    for (let at = 0; at < side; at++) square.fillRect(at, side - 1 - at, Math.round(this.density), 1);
    const pattern = /** @type {CanvasPattern} */ (context.createPattern(square.canvas, 'repeat'));
    pattern.setTransform(new DOMMatrix().scale(1 / this.density));
    return pattern;
  }
}
