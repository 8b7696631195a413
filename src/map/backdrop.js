// What lies under the points: the street map if it is on, or else the coasts, each with its credit.

class Backdrop {
  /**
   * @param {Space} space
   * @param {boolean} isOnGround
   * @param {() => void} redraw
   */
  constructor(space, isOnGround, redraw) {
    // A canvas of its own lets the style sheet tone the streets down.
    this.canvas = /** @type {HTMLCanvasElement} */ (element('backdrop'));
    /** @type {Coasts | null} */
    this.coasts = null;
    /** @type {Streets | null} */
    this.streets = null;
    const toggle = /** @type {HTMLInputElement} */ (element('streets'));
    element('streets-choice').hidden = !isOnGround;
    toggle.onchange = () => {
      this.streets = toggle.checked ? new Streets(space, redraw) : null;
      element('map-frame').classList.toggle('with-streets', toggle.checked);
      redraw();
    };
  }

  /**
   * @param {View} view
   * @param {boolean} isMoving
   */
  draw(view, isMoving) {
    const { streets, coasts } = this;
    const layer = streets ?? coasts;
    this.canvas.hidden = !layer;
    layer?.drawOn(blankContext(this.canvas, view), view, isMoving);
    element('streets-credit').hidden = !streets;
    element('coasts-credit').hidden = !coasts || coasts.isBlank || streets !== null;
    element('streets-failure').hidden = !streets?.hasFailed;
    element('streets-hint').hidden = !streets || location.protocol !== 'file:';
  }
}
