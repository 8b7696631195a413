// The map: points, disks, the scale bar, and what is under the pointer.

/** Points that take longer than this to draw are redrawn only once the view is at rest. */
const FRAME_MILLISECONDS = 6;
const REST_MILLISECONDS = 120;

/** A disk smaller than this many pixels gets a ring round it, or it could not be found. */
const SMALLEST_DISK = 8;

/** More numbers than this on screen would hide the map. */
const MOST_NUMBERS = 150;

/** @typedef {{stroke: string, width: number, dash: number[], fill?: boolean}} Pen */

/**
 * @param {CanvasRenderingContext2D} context
 * @param {View} view
 * @param {Pair[]} ring
 * @param {number} stride Takes only every so many of its corners.
 */
function trace(context, view, ring, stride = 1) {
  context.moveTo(...view.toScreen(ring[0]));
  for (let at = stride; at < ring.length; at += stride) context.lineTo(...view.toScreen(ring[at]));
  context.closePath();
}

class CoverageMap {
  /** @param {Scene} scene */
  constructor({ earthRadius, shape, points, existing, centres }) {
    this.space = earthRadius
      ? earth(earthRadius, shape.halfWidth, points.x, points.y, [...centres, ...existing])
      : plane(shape);
    this.points = new Points(this.space, points);
    this.coverage = new Coverage(this.space, this.points, existing);
    this.dots = new Dots(this.points, this.coverage.states);
    this.existing = existing;
    /** @type {{centres: Centre[], before: Centre[], numbered: boolean}} */
    this.step = { centres: [], before: [], numbered: false };
    /** @type {WeakMap<Centre, {rings: Pair[][], box: Box}>} */
    this.outlines = new WeakMap();
    /** @type {Glide | null} */
    this.glide = null;

    this.whole = { ...(this.space.edge ?? this.points.box) };
    this.canvas = /** @type {HTMLCanvasElement} */ (element('map'));
    this.view = new View();
    /** The user has not yet moved the view, so it follows the frame's size. */
    this.showsAll = true;
    this.dotsAreStale = true;
    this.frame = 0;
    this.rest = 0;
    this.listen();
    for (const item of document.querySelectorAll('.with-existing')) {
      item.toggleAttribute('hidden', existing.length === 0);
    }
  }

  listen() {
    listenForGestures(this.canvas, (from, to, factor) => this.move(from, to, factor));
    element('zoom-all').onclick = () => {
      this.showsAll = true;
      this.refresh();
    };
    /** @param {MouseEvent} event */
    const point = (event) => {
      if (event.buttons) element('tip').hidden = true;
      else this.describe([event.offsetX, event.offsetY]);
    };
    this.canvas.onmousemove = this.canvas.onclick = point;
    this.canvas.onmouseleave = () => (element('tip').hidden = true);
    new ResizeObserver(() => this.refresh()).observe(this.canvas);
  }

  /**
   * @param {Centre[]} centres
   * @param {Centre[]} before The centres for one disk fewer.
   * @param {boolean} numbered The centres are the answer, in the order of its table.
   */
  show(centres, before, numbered) {
    this.step = { centres, before, numbered };
    this.refresh();
  }

  /**
   * As `show`, but the disks slide from where they were.
   * @type {CoverageMap['show']}
   */
  glideTo(centres, before, numbered) {
    this.glide = new Glide(this.space, this.step.centres, centres);
    this.show(centres, before, numbered);
  }

  /**
   * Widens what "All" shows, so that it holds these disks.
   * @param {Centre[]} centres
   */
  makeRoomFor(centres) {
    for (const centre of this.space.edge ? [] : centres) {
      const { left, right, bottom, top } = this.outline(centre).box;
      include(this.whole, left, bottom);
      include(this.whole, right, top);
    }
  }

  /** @param {Centre} centre */
  zoomTo(centre) {
    this.showsAll = false;
    this.view.fit(this.outline(centre).box, 0.6);
    this.refresh();
  }

  /** @type {View['move']} */
  move(from, to, factor) {
    const whole = this.view.copy();
    whole.fit(this.whole, 1);
    const zoom = Math.max(1 / 8, Math.min(1e9, (this.view.scale * factor) / whole.scale));
    this.view.move(from, to, (zoom * whole.scale) / this.view.scale);
    this.showsAll = false;
    if (this.dots.milliseconds < FRAME_MILLISECONDS) return this.refresh();
    clearTimeout(this.rest);
    this.rest = setTimeout(() => this.refresh(), REST_MILLISECONDS);
    this.requestFrame();
  }

  refresh() {
    clearTimeout(this.rest);
    [this.dotsAreStale, this.rest] = [true, 0];
    this.requestFrame();
  }

  requestFrame() {
    this.canvas.ariaBusy = 'true';
    this.frame ||= requestAnimationFrame(() => {
      this.frame = 0;
      // The monitor has gone on to another page.
      if (!this.canvas.isConnected) return;
      if (!this.glide?.advance()) this.glide = null;
      this.draw();
      this.canvas.ariaBusy = String(this.rest !== 0);
      if (this.glide) this.requestFrame();
    });
  }

  draw() {
    const { view, dots } = this;
    const { centres, before, numbered } = this.step;
    [view.width, view.height] = [this.canvas.clientWidth || 1, this.canvas.clientHeight || 1];
    if (this.showsAll) view.fit(this.whole, 0.92);
    if (this.dotsAreStale) {
      this.coverage.place(centres);
      dots.draw(view);
      this.dotsAreStale = false;
    }
    const context = blankContext(this.canvas, view.width, view.height, devicePixelRatio);
    const [left, top] = view.toScreen(dots.view.toFlat([0, 0]));
    const size = view.scale / dots.view.scale / dots.density;
    context.imageSmoothingEnabled = false;
    context.drawImage(dots.canvas, left, top, dots.canvas.width * size, dots.canvas.height * size);

    const [fresh, givenUp] = [without(centres, before), without(before, centres)];
    context.save();
    if (this.space.edge) this.clipTo(context, this.space.edge);
    this.drawDisks(context, this.existing, { stroke: 'already', width: 1, dash: [5, 3], fill: true });
    this.drawDisks(context, centres, { stroke: 'covered', width: 1.5, dash: [], fill: true });
    this.drawDisks(context, givenUp, { stroke: 'ink', width: 1.5, dash: [2, 4] });
    this.drawDisks(context, fresh, { stroke: 'ink', width: 2.5, dash: [] });
    context.restore();
    dots.drawLabels(context, view, numbered && !this.glide ? this.drawNumbers(context, centres) : []);
    this.drawScale();
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {Box} edge
   */
  clipTo(context, { left, right, bottom, top }) {
    context.beginPath();
    trace(context, this.view, [[left, bottom], [right, bottom], [right, top], [left, top]]);
    [context.strokeStyle, context.lineWidth] = [colour('rule'), 1];
    context.stroke();
    context.clip();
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
    const { box } = this.outline(centre);
    return Math.max(box.right - box.left, box.top - box.bottom) * this.view.scale;
  }

  /** @param {Centre} centre */
  onScreen({ x, y }) {
    return this.view.toScreen(this.space.flatten(x, y));
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {Centre[]} centres
   * @param {Pen} pen
   */
  drawDisks(context, centres, pen) {
    context.save();
    context.strokeStyle = context.fillStyle = colour(pen.stroke);
    context.lineWidth = pen.width;
    context.setLineDash(pen.dash);
    for (const centre of centres) {
      const across = this.pixelsAcross(centre);
      const view = this.glide?.viewOf(centre, this.view) ?? this.view;
      const { rings, box } = this.outline(centre);
      if (rings.length === 1 && !view.isNear(box, SMALLEST_DISK)) continue;
      context.beginPath();
      if (across < SMALLEST_DISK) {
        const place = view.toScreen(this.space.flatten(centre.x, centre.y));
        context.arc(...place, SMALLEST_DISK / 2, 0, 2 * Math.PI);
      } else {
        // With this many sides, none strays from the rim by more than a tenth of a pixel.
        const stride = Math.max(1, Math.floor(RIM_SIDES / (5 * Math.sqrt(across))));
        for (const ring of rings) trace(context, view, ring, ring.length === RIM_SIDES ? stride : 1);
      }
      context.globalAlpha = 0.1;
      if (pen.fill) context.fill();
      context.globalAlpha = 1;
      context.stroke();
    }
    context.restore();
  }

  /**
   * Numbers the disks that have room for it, and returns where.
   * @param {CanvasRenderingContext2D} context
   * @param {Centre[]} centres
   */
  drawNumbers(context, centres) {
    /** @type {Pair[]} */
    const placed = [];
    const inView = [...centres.entries()].filter(([, centre]) => this.view.isNear(this.outline(centre).box, 0));
    if (inView.length > MOST_NUMBERS) return placed;
    inView.forEach(([index, centre]) => {
      const [left, middle] = this.onScreen(centre);
      const top = this.pixelsAcross(centre) < 20 ? middle - 16 : middle;
      if (left < 0 || top < 0 || left > this.view.width || top > this.view.height) return;
      if (placed.some(([x, y]) => Math.abs(x - left) < 20 && Math.abs(y - top) < 14)) return;
      placed.push([left, top]);
      drawText(context, String(index + 1), [left, top], 'bold 14px');
    });
    return placed;
  }

  drawScale() {
    const { x, y, scale } = this.view;
    const perPixel = this.space.stretch([x, y]) / scale;
    const length = roundNumber(140 * perPixel);
    element('scale').style.width = `${length / perPixel}px`;
    element('scale').textContent = this.space.lengthText(length);
  }

  /**
   * Tells of the mark nearest to a place on screen.
   * @param {Pair} place
   */
  describe(place) {
    let [nearest, least] = [-1, 14];
    for (const at of this.dots.marks) {
      const [left, top] = this.dots.onScreen(at);
      const distance = Math.hypot(left - place[0], top - place[1]);
      if (distance < least) [nearest, least] = [at, distance];
    }
    element('tip').hidden = nearest < 0;
    if (nearest < 0) return;
    const { x, y, weights, name } = this.points;
    const state = ['not covered', 'covered', 'covered already'][this.coverage.states[nearest]];
    const weight = weights ? `, weight ${readable(weights[nearest])}` : '';
    const position = [x, y].map((axis) => Number(axis[nearest].toPrecision(10))).join(', ');
    element('tip').textContent = `${name(nearest)}\n${state}${weight}\nat ${position}`.trim();
  }
}
