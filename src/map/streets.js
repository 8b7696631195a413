// OpenStreetMap: links to it, and its tiles bent to the map's projection. Nothing is asked of it
// until the reader switches the street map on.

/** `TILE_SOURCE` in `mod.rs` admits it. */
const TILE_SERVER = 'https://tile.openstreetmap.org';
const [TILE_PIXELS, DEEPEST_ZOOM] = [256, 19];
const [MOST_TILES_SHOWN, MOST_TILES_KEPT] = [64, 256];

/**
 * The zoom at which a tile's pixel is nearest to so many metres.
 * @param {number} metres
 * @param {number} lat
 */
function zoomFor(metres, lat) {
  const zoom = Math.log2((360 * DEGREE_METRES * Math.cos(lat * RADIANS)) / TILE_PIXELS / metres);
  return Math.max(0, Math.min(DEEPEST_ZOOM, Math.round(zoom)));
}

/**
 * The address of a map with a marker on a disk's centre.
 * @param {Centre} centre
 * @param {number} radius
 */
function streetMapAddress({ x, y }, radius) {
  const [lon, lat] = [wrap(x), y].map((degrees) => degrees.toFixed(7));
  return `https://www.openstreetmap.org/?mlat=${lat}&mlon=${lon}#map=${zoomFor(radius / 200, y)}/${lat}/${lon}`;
}

/** @typedef {{zoom: number, column: number, row: number}} Tile */

class Streets extends Picture {
  /**
   * @param {Space} space
   * @param {() => void} redraw
   */
  constructor(space, redraw) {
    super();
    this.space = space;
    this.redraw = redraw;
    /** @type {Map<string, HTMLImageElement>} The least lately used first. */
    this.images = new Map();
    /** A tile in view could not be had. */
    this.hasFailed = false;
  }

  /**
   * It always waits for the view to rest, so that no tile is fetched in passing.
   * @type {Picture['drawOn']}
   */
  drawOn(context, view, isMoving) {
    if (isMoving) this.paste(context, view);
    else super.drawOn(context, view, false);
  }

  paint() {
    const [context, sight] = [this.begin(), this.space.sight(this.view)];
    this.hasFailed = false;
    for (const tile of this.tilesIn(sight)) {
      const image = this.fetch(tile);
      this.hasFailed ||= image.complete && image.naturalWidth === 0;
      // While a tile is on its way, a part of a wider one stands in.
      for (let up = 0; up <= tile.zoom; up++) {
        const wider = this.images.get(`${tile.zoom - up}/${tile.column >> up}/${tile.row >> up}`);
        if (!wider?.complete || wider.naturalWidth === 0) continue;
        this.drawTile(context, tile, wider, 2 ** up);
        break;
      }
    }
  }

  /**
   * Where a place is on screen, given in tiles from the north-west corner of the world.
   * @param {number} zoom
   * @param {number} column
   * @param {number} row
   */
  onScreen(zoom, column, row) {
    const lat = Math.atan(Math.sinh(Math.PI * (1 - (2 * row) / 2 ** zoom))) / RADIANS;
    return this.view.toScreen(this.space.flatten((360 * column) / 2 ** zoom - 180, lat));
  }

  /** @param {Sight} sight */
  tilesIn({ boxes }) {
    const { x, y, scale, width, height } = this.view;
    const { bottom, top } = boxAroundAll(boxes);
    const screen = { left: 0, right: width, bottom: 0, top: height };
    for (let zoom = zoomFor(this.space.stretch([x, y]) / scale, (bottom + top) / 2 || 0); ; zoom--) {
      const index = (/** @type {number} */ share) => Math.max(0, Math.min(2 ** zoom - 1, Math.floor(share * 2 ** zoom)));
      const rowOf = (/** @type {number} */ lat) => index(0.5 - Math.asinh(Math.tan(lat * RADIANS)) / (2 * Math.PI));
      const spans = boxes.map((box) => [index(box.left / 360 + 0.5), index(box.right / 360 + 0.5), rowOf(box.top), rowOf(box.bottom)]);
      if (spans.some(([west, east, north, south]) => (east - west + 1) * (south - north + 1) > 4 * MOST_TILES_SHOWN)) continue;
      /** @type {Tile[]} */
      const tiles = [];
      for (const [west, east, north, south] of spans) {
        for (let row = north; row <= south; row++) {
          for (let column = west; column <= east; column++) {
            const places = [0, 0.5, 1].flatMap((a) => [0, 0.5, 1].map((b) => this.onScreen(zoom, column + a, row + b)));
            if (overlap(boxAround(places), screen)) tiles.push({ zoom, column, row });
          }
        }
      }
      if (tiles.length <= MOST_TILES_SHOWN) return tiles;
    }
  }

  /** @param {Tile} tile */
  fetch({ zoom, column, row }) {
    const name = `${zoom}/${column}/${row}`;
    const arrive = () => {
      this.isStale = true;
      this.redraw();
    };
    // OpenStreetMap's terms ask for a referrer. It is given the origin alone.
    const settings = { referrerPolicy: 'strict-origin', onload: arrive, onerror: arrive, src: `${TILE_SERVER}/${name}.png` };
    const image = this.images.get(name) ?? Object.assign(new Image(), settings);
    this.images.delete(name);
    this.images.set(name, image);
    if (this.images.size > MOST_TILES_KEPT) this.images.delete([...this.images.keys()][0]);
    return image;
  }

  /**
   * Draws a tile in pieces so small that each is a parallelogram to a fraction of a pixel.
   * @param {CanvasRenderingContext2D} context
   * @param {Tile} tile
   * @param {HTMLImageElement} image
   * @param {number} across How many such tiles the image spans.
   */
  drawTile(context, { zoom, column, row }, image, across) {
    const pieces = Math.min(64, Math.ceil(3 * Math.sqrt((2 * Math.PI * TILE_PIXELS) / 2 ** zoom)));
    const side = image.naturalWidth / across / pieces;
    for (let piece = 0; piece < pieces ** 2; piece++) {
      const [right, down] = [piece % pieces, Math.floor(piece / pieces)];
      const corner = (/** @type {Pair} */ [a, b]) => this.onScreen(zoom, column + (right + a) / pieces, row + (down + b) / pieces);
      const [start, east, south] = [corner([0, 0]), corner([1, 0]), corner([0, 1])];
      const [u, v] = [east, south].map(([x, y]) => [x - start[0], y - start[1]]);
      // A piece on the far side of the Earth has no place.
      if (!(Math.hypot(...u, ...v) < 8 * TILE_PIXELS)) continue;
      // Half a pixel more on each side hides the seams.
      const [wider, taller] = [0.5 / Math.hypot(...u), 0.5 / Math.hypot(...v)];
      const [left, top] = [(column % across) * pieces + right, (row % across) * pieces + down];
      const edges = [left - wider, top - taller, left + 1 + wider, top + 1 + taller];
      const [x, y, toX, toY] = edges.map((edge) => Math.max(0, Math.min(image.naturalWidth, edge * side)));
      context.save();
      context.transform(u[0], u[1], v[0], v[1], ...start);
      context.drawImage(image, x, y, toX - x, toY - y, -wider, -taller, 1 + 2 * wider, 1 + 2 * taller);
      context.restore();
    }
  }
}
