// A layer of the map, drawn into a picture that can be moved and stretched between redraws.

/** A layer that takes longer than this to draw is redrawn only once the view is at rest. */
const FRAME_MILLISECONDS = 4;

/**
 * @param {HTMLCanvasElement} canvas
 * @param {View} view
 * @param {number} density Canvas pixels for each CSS pixel.
 */
function blankContext(canvas, { width, height }, density = devicePixelRatio) {
  const [columns, rows] = [Math.ceil(width * density), Math.ceil(height * density)];
  if (canvas.width !== columns || canvas.height !== rows) [canvas.width, canvas.height] = [columns, rows];
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext('2d'));
  context.setTransform(density, 0, 0, density, 0, 0);
  context.clearRect(0, 0, columns / density, rows / density);
  return context;
}

class Picture {
  constructor() {
    this.canvas = document.createElement('canvas');
    /** What the picture shows. */
    this.view = new View();
    this.density = 1;
    this.milliseconds = 0;
    /** It must be redrawn even if the view stays. */
    this.isStale = true;
    this.isBlank = true;
  }

  /** Each kind of layer draws `this.view` here, on a context from `begin`, or leaves it blank. */
  paint() {}

  begin(density = devicePixelRatio) {
    [this.density, this.isBlank] = [density, false];
    return blankContext(this.canvas, this.view, density);
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {View} view
   * @param {boolean} isMoving
   */
  drawOn(context, view, isMoving) {
    const canWait = isMoving && this.milliseconds >= FRAME_MILLISECONDS;
    if (this.isStale || !(canWait || view.equals(this.view))) {
      const began = performance.now();
      [this.view, this.isStale, this.isBlank] = [view.copy(), false, true];
      this.paint();
      this.paste(context, view);
      this.milliseconds = performance.now() - began;
    } else {
      this.paste(context, view);
    }
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {View} view
   */
  paste(context, view) {
    if (this.isBlank) return;
    const [left, top] = view.toScreen(this.view.toFlat([0, 0]));
    const size = view.scale / this.view.scale / this.density;
    context.imageSmoothingEnabled = false;
    context.drawImage(this.canvas, left, top, this.canvas.width * size, this.canvas.height * size);
  }
}
