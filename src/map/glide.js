// Slides each new disk from the nearest one that was given up, so that the eye can follow.

const GLIDE_MILLISECONDS = 350;

/** More than this many could not be followed, and pairing them takes quadratic time. */
const MOST_GLIDING = 200;

class Glide {
  /**
   * @param {Space} space
   * @param {Centre[]} from
   * @param {Centre[]} to
   */
  constructor(space, from, to) {
    this.began = performance.now();
    /** The share of the way that is still to go. */
    this.left = 1;
    /** @type {Map<Centre, Pair>} From each sliding disk's place to where it set out. */
    this.offsets = new Map();

    const [fresh, givenUp] = [without(to, from), without(from, to)];
    const isStill = matchMedia('(prefers-reduced-motion: reduce)').matches;
    if (isStill || Math.max(fresh.length, givenUp.length) > MOST_GLIDING) return;
    const waiting = new Map(fresh.map((centre) => [centre, space.flatten(centre.x, centre.y)]));
    for (const { x, y } of givenUp.slice(0, fresh.length)) {
      const [fromX, fromY] = space.flatten(x, y);
      /** @type {[Centre, Pair][]} */
      const ways = [...waiting].map(([centre, [toX, toY]]) => [centre, [fromX - toX, fromY - toY]]);
      const [centre, offset] = ways.reduce((a, b) => (Math.hypot(...a[1]) <= Math.hypot(...b[1]) ? a : b));
      this.offsets.set(centre, offset);
      waiting.delete(centre);
    }
  }

  /** Moves on to the present, and tells whether any disk is still under way. */
  advance() {
    this.left = Math.max(0, 1 - (performance.now() - this.began) / GLIDE_MILLISECONDS) ** 2;
    return this.left > 0 && this.offsets.size > 0;
  }

  /**
   * The view in which a disk appears where it has got to.
   * @param {Centre} centre
   * @param {View} view
   */
  viewOf(centre, view) {
    const offset = this.offsets.get(centre);
    if (!offset) return view;
    const moved = view.copy();
    moved.x -= offset[0] * this.left;
    moved.y -= offset[1] * this.left;
    return moved;
  }
}
