// The sea, coasts and borders, from the tiles that `make_coasts.py` describes.

const [COAST_TILE_DEGREES, COAST_HEADER_BYTES] = [10, 5];

/**
 * The rough tiles and the detailed ones: their steps to a degree, and the metres to a pixel below
 * which their lines would be more than a few pixels off.
 */
const COAST_LEVELS = [{ steps: 32, finest: 2000 }, { steps: 512, finest: 120 }];

/** Above so many metres to a pixel, detail would not show. */
const ROUGH_ENOUGH = 8000;

class Coasts extends Picture {
  /**
   * @param {Space} space
   * @param {Uint8Array} bytes
   */
  constructor(space, bytes) {
    super();
    this.space = space;
    /** @type {Map<number, {box: Box, levels: (() => Path[][])[]}>} */
    this.tiles = new Map();
    for (let at = 0; at < bytes.length; ) {
      const [column, row, level, low, high] = bytes.subarray(at, (at += COAST_HEADER_BYTES));
      const body = bytes.subarray(at, (at += low + 256 * high));
      const [left, bottom] = [column * COAST_TILE_DEGREES - 180, row * COAST_TILE_DEGREES - 90];
      const box = { left, right: left + COAST_TILE_DEGREES, bottom, top: bottom + COAST_TILE_DEGREES };
      const tile = this.tiles.get(256 * row + column) ?? { box, levels: [] };
      /** @type {Path[][] | undefined} */
      let groups;
      tile.levels[level] = () => (groups ??= unpackPaths(body, [left, bottom], 1 / COAST_LEVELS[level].steps));
      this.tiles.set(256 * row + column, tile);
    }
  }

  paint() {
    const sight = this.space.sight(this.view);
    const metres = sight.pixel * DEGREE_METRES;
    const [sea, borders] = [0, 1].map(() => new Tracing(this.space, this.view, sight));
    let isEmpty = true;
    for (const { box, levels } of this.tiles.values()) {
      const level = metres < ROUGH_ENOUGH && levels[1] ? 1 : 0;
      const isInSight = (/** @type {{box: Box}} */ path) => sight.boxes.some((seen) => overlap(seen, path.box));
      if (metres < COAST_LEVELS[level].finest || !isInSight({ box: grown(box, -1e-6) })) continue;
      const [rings, lines] = levels[level]();
      for (const ring of rings.filter(isInSight)) sea.addRing(ring, box);
      for (const line of lines.filter(isInSight)) borders.addLine(line, box);
      isEmpty = false;
    }
    if (isEmpty) return;
    const context = this.begin();
    [context.fillStyle, context.strokeStyle, context.lineJoin] = [colour('sea'), colour('coast'), 'bevel'];
    context.fill(sea.inside, 'evenodd');
    context.stroke(sea.edges);
    context.strokeStyle = colour('border');
    context.stroke(borders.edges);
  }
}
