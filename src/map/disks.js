// Draws the disks' rims and numbers.

/** A disk smaller than this many pixels gets a ring round it, or it could not be found. */
const SMALLEST_DISK = 8;

/** A disk larger than this has its very centre marked. */
const LARGE_DISK = 120;

/** More numbers than this on screen would hide the map. */
const MOST_NUMBERS = 150;

/** More rims than this on screen are too small for a band and a tint, which would slow every frame. */
const MOST_BANDS = 1000;

/** @typedef {{stroke: string, width: number, dash: number[], fill?: string}} Pen */

/** @type {Record<string, Pen>} */
const PENS = {
  existing: { stroke: 'already', width: 1.5, dash: [5, 3], fill: 'already' },
  kept: { stroke: 'ink', width: 1.25, dash: [], fill: 'covered' },
  givenUp: { stroke: 'ink', width: 1.5, dash: [2, 4] },
  fresh: { stroke: 'ink', width: 2.75, dash: [], fill: 'covered' },
};

/**
 * @param {CanvasPath} path
 * @param {View} view
 * @param {Pair[]} ring
 * @param {number} stride Takes only every so many of its corners.
 */
function trace(path, view, ring, stride = 1) {
  path.moveTo(...view.toScreen(ring[0]));
  for (let at = stride; at < ring.length; at += stride) path.lineTo(...view.toScreen(ring[at]));
  path.closePath();
}

/**
 * The label of each place, where several disks may lie.
 * @param {[number, Centre][]} disks With their indices.
 * @returns {[string, Centre][]}
 */
function numbersOf(disks) {
  /** @type {Map<string, [number[], Centre]>} */
  const stacks = new Map();
  for (const [index, centre] of disks) {
    const place = `${centre.x} ${centre.y}`;
    const [numbers] = stacks.get(place) ?? [[]];
    stacks.set(place, [[...numbers, index + 1], centre]);
  }
  return [...stacks.values()].map(([numbers, centre]) => {
    return [numbers.length > 3 ? `${numbers[0]} and ${numbers.length - 1} more` : numbers.join(', '), centre];
  });
}

class Disks {
  /**
   * @param {Space} space
   * @param {View} view
   */
  constructor(space, view) {
    this.space = space;
    this.view = view;
    /** @type {WeakMap<Centre, {rings: Pair[][], box: Box}>} */
    this.outlines = new WeakMap();
  }

  /** @param {Centre} centre */
  outline(centre) {
    let outline = this.outlines.get(centre);
    if (!outline) {
      const rings = this.space.outlines(centre);
      this.outlines.set(centre, (outline = { rings, box: boxAround(rings[0]) }));
    }
    return outline;
  }

  /**
   * A disk's size on screen.
   * @param {Centre} centre
   */
  pixelsAcross(centre) {
    return longerSide(this.outline(centre).box) * this.view.scale;
  }

  /**
   * @param {Centre} centre
   * @param {View} view
   */
  rim(centre, view) {
    const [{ rings, box }, across] = [this.outline(centre), this.pixelsAcross(centre)];
    if (rings.length === 1 && !view.isNear(box, SMALLEST_DISK)) return null;
    const path = new Path2D();
    if (across < SMALLEST_DISK) {
      path.arc(...view.toScreen(this.space.flatten(centre.x, centre.y)), SMALLEST_DISK / 2, 0, 2 * Math.PI);
    } else {
      // With this many sides, none strays from the rim by more than a tenth of a pixel.
      const stride = Math.max(1, Math.floor(RIM_SIDES / (5 * Math.sqrt(across))));
      for (const ring of rings) trace(path, view, ring, ring.length === RIM_SIDES ? stride : 1);
    }
    return path;
  }

  /**
   * A rim lies on a band of the paper's colour, so that it stands out from any dots.
   * @param {CanvasRenderingContext2D} context
   * @param {[Centre[], Pen][]} kinds
   * @param {Glide | null} glide
   */
  draw(context, kinds, glide) {
    const drawn = kinds.map(([centres, pen]) => {
      return { pen, rims: centres.flatMap((centre) => this.rim(centre, glide?.viewOf(centre, this.view) ?? this.view) ?? []) };
    });
    context.save();
    for (const { pen, rims } of drawn) {
      if (!pen.fill || rims.length > MOST_BANDS) continue;
      [context.fillStyle, context.globalAlpha] = [colour(pen.fill), 0.08];
      for (const rim of rims) context.fill(rim);
      [context.strokeStyle, context.lineWidth, context.globalAlpha] = [colour('paper'), pen.width + 2.5, 0.9];
      for (const rim of rims) context.stroke(rim);
    }
    for (const { pen, rims } of drawn) {
      [context.strokeStyle, context.lineWidth, context.globalAlpha] = [colour(pen.stroke), pen.width, 1];
      context.setLineDash(pen.dash);
      for (const rim of rims) context.stroke(rim);
    }
    context.restore();
  }

  /**
   * Numbers the disks that have room for it: inside a large one, and above a small one.
   * @param {Labels} labels
   * @param {Centre[]} centres
   */
  addNumbers(labels, centres) {
    const inView = [...centres.entries()].filter(([, centre]) => this.view.isNear(this.outline(centre).box, 0));
    if (inView.length > MOST_NUMBERS) return;
    const numbered = numbersOf(inView);
    const places = numbered.map(([, { x, y }]) => this.view.toScreen(this.space.flatten(x, y)));
    numbered.forEach(([text, centre], at) => {
      const [[left, top], across] = [places[at], Math.max(SMALLEST_DISK, this.pixelsAcross(centre))];
      const isMarked = across > LARGE_DISK && labels.add('+', '16px', [[left, top]]);
      /** @type {Pair[]} */
      const beside = [[left, top - across / 2 - 9], [left, top + across / 2 + 10]];
      // A number on another disk would seem to be that one's.
      const free = beside.filter(([x, y]) => !places.some((place, other) => other !== at && Math.hypot(place[0] - x, place[1] - y) < across / 2 + 10));
      labels.add(text, `bold ${across < 30 ? 11 : 14}px`, across < 22 ? free : [[left, isMarked ? top - 18 : top]]);
    });
  }
}
