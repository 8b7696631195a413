// The map: its layers, what it opens on, the scale bar, and what is under the pointer.

const REST_MILLISECONDS = 120;
const DARK_SCHEME = matchMedia('(prefers-color-scheme: dark)');

/** What each state of a point is called. With capacities, a point in a disk need not be served. */
const STATE_WORDS = {
  plain: ['not covered', 'covered', 'covered already'],
  inReach: ['out of reach', 'in reach', 'in reach already'],
  served: ['not served', 'served, most by a new site', 'served, most by an existing site'],
};

class CoverageMap {
  /** @param {Scene} scene */
  constructor(scene) {
    const { surface, shape, share, existing } = scene;
    /** The space reads it afresh for each disk. */
    this.shape = shape;
    this.stateWords = STATE_WORDS.plain;
    this.isPlane = surface === 'plane';
    this.space = this.isPlane ? plane(shape) : earth(scene);
    this.points = new Points(this.space, scene.points);
    this.coverage = new Coverage(this.space, this.points, existing);
    this.existing = existing;
    /** @type {{centres: Centre[], before: Centre[], numbered: boolean}} */
    this.step = { centres: [], before: [], numbered: false };
    /** @type {Glide | null} */
    this.glide = null;

    this.canvas = /** @type {HTMLCanvasElement} */ (element('map'));
    this.view = new View();
    const lattice = findLattice(this.points, share);
    this.backdrop = new Backdrop(this.space, isGround(surface), () => this.requestFrame());
    this.dots = lattice ? new Raster(this.points, lattice, share) : new Dots(this.points);
    /** @type {Barred | null} */
    this.barred = null;
    this.disks = new Disks(this.space, this.view);
    /** @type {Labels | null} */
    this.labels = null;

    /** What the two buttons show. */
    this.frames = { home: { ...this.points.bulk }, all: { ...(this.space.edge ?? this.points.box) } };
    /** @type {'home' | 'all' | null} Until the user moves the view, it follows one of them. */
    this.framing = 'home';
    this.frame = 0;
    this.rest = 0;
    this.listen();
    this.showLegend();
  }

  listen() {
    listenForGestures(this.canvas, (from, to, factor) => this.move(from, to, factor));
    for (const framing of /** @type {const} */ (['home', 'all'])) {
      element(`zoom-${framing}`).onclick = () => {
        this.framing = framing;
        this.refresh();
      };
    }
    /** @param {MouseEvent} event */
    const point = (event) => this.describe(event.buttons ? -1 : this.dots.pointAt([event.offsetX, event.offsetY]));
    this.canvas.onmousemove = this.canvas.onclick = point;
    this.canvas.onmouseleave = () => this.describe(-1);
    new ResizeObserver(() => this.refresh()).observe(this.canvas);
    DARK_SCHEME.onchange = () => {
      for (const layer of [this.backdrop.coasts, this.dots, this.barred]) if (layer) layer.isStale = true;
      // Printing turns the page light, and waits for no frame.
      if (this.canvas.isConnected) this.draw(false);
    };
  }

  showLegend() {
    const { dots, points } = this;
    const shown = {
      already: points.states.includes(ALREADY_COVERED) || this.existing.length > 0,
      existing: this.existing.length > 0,
      barred: this.barred !== null,
      weights: dots instanceof Raster && !dots.isEven,
    };
    for (const [name, isShown] of Object.entries(shown)) element(`legend-${name}`).hidden = !isShown;
    element('legend').classList.toggle('of-cells', dots instanceof Raster);
    if (dots instanceof Raster) element('deepest').textContent = readable(Number(dots.deepest.toPrecision(2)));
  }

  /**
   * Has the legend tell the weight in the disks from that which they serve.
   * @param {boolean} knowsServed The points came with their states.
   */
  showCapacities(knowsServed) {
    this.stateWords = knowsServed ? STATE_WORDS.served : STATE_WORDS.inReach;
    this.stateWords.forEach((words, state) => (element(`state-${state}`).textContent = words));
    element(knowsServed ? 'served-note' : 'reach-note').hidden = false;
  }

  /**
   * Changes the radius of every disk, new or existing, that has none of its own.
   * @param {number} radius
   */
  resize(radius) {
    const [half] = halvesOf(this.shape, { radius });
    if (half === this.shape.halfWidth) return;
    this.shape.halfWidth = this.shape.halfHeight = half;
    this.points.states.fill(UNCOVERED);
    this.coverage = new Coverage(this.space, this.points, this.existing);
    this.disks = new Disks(this.space, this.view);
    this.dots.isStale = true;
    this.requestFrame();
  }

  /**
   * The box to show for a disk. One of radius 0 gets some surroundings.
   * @param {Centre} centre
   */
  boxOf(centre) {
    const { box } = this.disks.outline(centre);
    return halvesOf(this.shape, centre)[0] > 0 ? box : grown(box, longerSide(this.points.bulk) / 20);
  }

  /** @param {Uint8Array} tiles */
  showCoasts(tiles) {
    this.backdrop.coasts = new Coasts(this.space, tiles);
    this.requestFrame();
  }

  /** @param {Areas} areas */
  showAreas(areas) {
    const [within, avoid] = [areas.within, areas.avoid].map((all) => (this.isPlane ? all : all.flatMap(withWrappedCopies)));
    this.barred = new Barred(this.space, { within, avoid });
    this.showLegend();
    this.requestFrame();
  }

  /**
   * @param {Centre[]} centres
   * @param {Centre[]} before The centres of the step before.
   * @param {boolean} numbered The centres are the answer, in the order of its table.
   */
  show(centres, before, numbered) {
    this.step = { centres, before, numbered };
    this.dots.isStale = true;
    const boxes = centres.map((centre) => this.boxOf(centre));
    if (!this.space.edge) this.frames.all = boxAroundAll([this.frames.all, ...boxes]);
    this.frames.home = numbered && boxes.length > 0 ? this.surroundings(boxes) : boxAroundAll([this.frames.home, ...boxes]);
    this.requestFrame();
  }

  /**
   * The disks in these boxes, and some way round them as far as there are points.
   * @param {Box[]} boxes
   */
  surroundings(boxes) {
    const disks = boxAroundAll(boxes);
    const near = grown(disks, Math.max(longerSide(disks) / 4, longerSide(boxes[0])));
    return overlap(near, boxAroundAll([disks, this.points.bulk])) ?? disks;
  }

  /**
   * As `show`, but the disks slide from where they were.
   * @type {CoverageMap['show']}
   */
  glideTo(centres, before, numbered) {
    this.glide = new Glide(this.space, this.step.centres, centres);
    this.show(centres, before, numbered);
  }

  /** @param {Centre} centre */
  zoomTo(centre) {
    this.framing = null;
    this.view.fit(this.boxOf(centre), 0.6);
    this.refresh();
  }

  /** @type {View['move']} */
  move(from, to, factor) {
    const whole = this.view.copy();
    whole.fit(this.frames.all, 1);
    const zoom = Math.max(1 / 32, Math.min(1e9, (this.view.scale * factor) / whole.scale));
    this.view.move(from, to, (zoom * whole.scale) / this.view.scale);
    this.framing = null;
    clearTimeout(this.rest);
    this.rest = setTimeout(() => this.refresh(), REST_MILLISECONDS);
    this.requestFrame();
  }

  refresh() {
    clearTimeout(this.rest);
    this.rest = 0;
    this.requestFrame();
  }

  requestFrame() {
    this.canvas.ariaBusy = 'true';
    this.frame ||= requestAnimationFrame(() => {
      this.frame = 0;
      // The monitor has gone on to another page.
      if (!this.canvas.isConnected) return;
      if (!this.glide?.advance()) this.glide = null;
      this.draw(this.rest !== 0);
      this.canvas.ariaBusy = String(this.rest !== 0);
      if (this.glide) this.requestFrame();
    });
  }

  /** @param {boolean} isMoving */
  draw(isMoving) {
    const { view, dots } = this;
    const { centres, before, numbered } = this.step;
    [view.width, view.height] = [this.canvas.clientWidth || 1, this.canvas.clientHeight || 1];
    if (this.framing) view.fit(this.frames[this.framing], 0.92);
    if (dots.isStale) this.coverage.place(centres);
    this.backdrop.draw(view, isMoving);
    this.drawScale();

    const context = blankContext(this.canvas, view);
    context.save();
    // A raster would hide the streets.
    if (this.backdrop.streets && dots instanceof Raster) context.globalAlpha = 0.55;
    dots.drawOn(context, view, isMoving);
    context.globalAlpha = 1;
    if (this.space.edge) this.clipTo(context, this.space.edge);
    // The edges of many small polygons would hide the points.
    context.globalAlpha = 0.65;
    this.barred?.drawOn(context, view, isMoving);
    context.globalAlpha = 1;
    const [fresh, givenUp] = [without(centres, before), without(before, centres)];
    const kept = without(centres, fresh);
    this.disks.draw(context, [[this.existing, PENS.existing], [kept, PENS.kept], [givenUp, PENS.givenUp], [fresh, PENS.fresh]], this.glide);
    context.restore();

    this.labels = new Labels(context, view);
    if (numbered && !this.glide) this.disks.addNumbers(this.labels, centres);
    if (dots instanceof Dots) dots.addLabels(this.labels);
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {Box} edge
   */
  clipTo(context, edge) {
    context.beginPath();
    trace(context, this.view, cornersOf(edge));
    [context.strokeStyle, context.lineWidth] = [colour('rule'), 1];
    context.stroke();
    context.clip();
  }

  drawScale() {
    const [{ x, y, scale }, { units }] = [this.view, this.space];
    const perPixel = this.space.stretch([x, y]) / scale;
    const [unit, worth] = units.findLast(([, own]) => own <= 140 * perPixel) ?? units[0];
    const length = roundNumber((140 * perPixel) / worth);
    element('scale').style.width = `${(length * worth) / perPixel}px`;
    element('scale').textContent = `${readable(length)} ${length === 1 ? unit.replace(/s$/, '') : unit}`;
  }

  /** @param {number} at A point to tell of, or -1. */
  describe(at) {
    element('tip').hidden = at < 0;
    if (at < 0) return;
    const { x, y, weights, name, states } = this.points;
    const state = this.stateWords[states[at]];
    const weight = weights ? `, weight ${readable(weights[at])}` : '';
    const position = [x, y].map((axis) => Number(axis[at].toPrecision(10))).join(', ');
    element('tip').textContent = `${name(at)}\n${state}${weight}\nat ${position}`.trim();
  }
}
