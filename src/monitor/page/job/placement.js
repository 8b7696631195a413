// Puts one step's disks on the map, or lists its sites where there is no map.

/** Each fetch has the daemon go through the job's events, so they are spaced. */
const FETCH_PAUSE_MILLISECONDS = 300;

class Placement {
  /**
   * @param {JobHistory} history
   * @param {boolean} hasMap
   * @param {AbortSignal} signal
   */
  constructor(history, hasMap, signal) {
    this.history = history;
    this.hasMap = hasMap;
    this.signal = signal;
    /** @type {CoverageMap | null} */
    this.map = null;
    /** @type {{places: Place[], before: Place[] | null, numbered: boolean, radius?: number}} What is on show. */
    this.shown = { places: [], before: null, numbered: false };
    /** @type {Map<string, Centre>} Its centres. The map knows a disk that stays by its identity. */
    this.centres = new Map();
    /** @type {Map<number | undefined, string | undefined>} Only an answer names its sites. */
    this.siteNames = new Map();
    /** @type {{sequence: number, places: Place[]} | null} */
    this.fetched = null;
    /** @type {StepReport | null} The report that should be on show, while its centres are missing. */
    this.wanted = null;
    this.isFetching = false;
  }

  /** @param {Scene} scene */
  openMap(scene) {
    this.map = new CoverageMap(scene);
    this.draw();
    return this.map;
  }

  /**
   * @param {Solution} solution
   * @param {StepReport | undefined} before
   */
  showAnswer({ disks, radius }, before) {
    this.wanted = null;
    if (this.shown.numbered && this.shown.before === (before?.centres ?? null)) return;
    this.siteNames = new Map(disks.map((disk) => [disk.centre.siteIndex, siteName(disk)]));
    this.show(disks.map(centreOf), before?.centres ?? null, true, radius);
  }

  /**
   * @param {StepReport} report
   * @param {StepReport | undefined} before
   */
  showReport(report, before) {
    const places = report.centres ?? (this.fetched?.sequence === report.sequence ? this.fetched.places : null);
    this.wanted = places ? null : report;
    if (places) this.show(places, before?.centres ?? null, false, report.radius);
    else if (!this.isFetching) this.fetchWanted().catch(showFailure);
  }

  async fetchWanted() {
    this.isFetching = true;
    while (this.wanted) {
      const report = this.wanted;
      this.fetched = { sequence: report.sequence, places: await this.history.fetchCentres(report, this.signal) };
      // Even if a later one is wanted by now, this is nearer to it than what is on show.
      if (this.wanted) this.show(this.fetched.places, null, false, report.radius);
      if (this.wanted === report) this.wanted = null;
      await pause(FETCH_PAUSE_MILLISECONDS, this.signal);
    }
    this.isFetching = false;
  }

  /**
   * @param {Place[]} places
   * @param {Place[] | null} before Those of the step before, if they are known.
   * @param {boolean} numbered
   * @param {number | undefined} radius If the step has its own.
   */
  show(places, before, numbered, radius) {
    if (places === this.shown.places && (before === this.shown.before || !before)) return;
    this.shown = { places, before, numbered, radius };
    this.draw();
  }

  draw() {
    const { places, before, numbered, radius } = this.shown;
    const known = this.centres;
    this.centres = new Map();
    const [centres, fewer] = [this.centresAt(places, known), before && this.centresAt(before, known)];
    setText('step-moves', movesText(centres, fewer ?? [], measureOf(this.history.reports[0])));
    if (!this.hasMap) return listSites(centres, fewer ?? centres);
    if (radius !== undefined) this.map?.resize(radius);
    this.map?.glideTo(centres, fewer ?? centres, numbered);
  }

  /**
   * @param {Place[]} places Any that coincide get a centre each.
   * @param {Map<string, Centre>} known
   */
  centresAt(places, known) {
    /** @type {Map<string, number>} */
    const seen = new Map();
    return places.map(({ x, y, siteIndex, radius }) => {
      const place = `${x} ${y} ${siteIndex} ${radius}`;
      seen.set(place, (seen.get(place) ?? 0) + 1);
      const key = `${place} ${seen.get(place)}`;
      /** @type {Centre} */
      const centre = this.centres.get(key) ?? known.get(key) ?? { x, y, radius };
      if (!this.hasMap) centre.name = this.siteNames.get(siteIndex) ?? `site ${(siteIndex ?? 0) + 1}`;
      this.centres.set(key, centre);
      return centre;
    });
  }

  /** @param {number} index Of a disk that is on show. */
  zoomTo(index) {
    this.map?.zoomTo(this.map.step.centres[index]);
    element('map-frame').scrollIntoView({ block: 'nearest' });
  }
}
