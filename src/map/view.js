// Which part of the map is on screen, and the gestures and keys that move it.

/** The flat place at the middle of the screen, and CSS pixels for each flat unit. */
class View {
  constructor(x = 0, y = 0, scale = 1, width = 1, height = 1) {
    this.x = x;
    this.y = y;
    this.scale = scale;
    this.width = width;
    this.height = height;
  }

  copy() {
    return new View(this.x, this.y, this.scale, this.width, this.height);
  }

  /** @param {View} other */
  equals({ x, y, scale, width, height }) {
    return x === this.x && y === this.y && scale === this.scale && width === this.width && height === this.height;
  }

  /** @type {(flat: Pair) => Pair} */
  toScreen = ([x, y]) => [
    this.width / 2 + (x - this.x) * this.scale,
    this.height / 2 - (y - this.y) * this.scale,
  ];

  /** @type {(screen: Pair) => Pair} */
  toFlat = ([left, top]) => [
    this.x + (left - this.width / 2) / this.scale,
    this.y - (top - this.height / 2) / this.scale,
  ];

  /** The flat box on screen. */
  box() {
    return boxAround([this.toFlat([0, 0]), this.toFlat([this.width, this.height])]);
  }

  /**
   * Whether a flat box comes within so many pixels of the screen.
   * @param {Box} box
   * @param {number} pixels
   */
  isNear({ left, right, bottom, top }, pixels) {
    const [across, up] = [(this.width / 2 + pixels) / this.scale, (this.height / 2 + pixels) / this.scale];
    return right >= this.x - across && left <= this.x + across && top >= this.y - up && bottom <= this.y + up;
  }

  /**
   * @param {Box} box
   * @param {number} fill The share of the screen that the box takes.
   */
  fit({ left, right, bottom, top }, fill) {
    [this.x, this.y] = [(left + right) / 2, (bottom + top) / 2];
    const scale = fill * Math.min(this.width / (right - left), this.height / (top - bottom));
    this.scale = Number.isFinite(scale) && scale > 0 ? scale : 1;
  }

  /**
   * Zooms, and carries what is at one place on screen to another.
   * @param {Pair} from
   * @param {Pair} to
   * @param {number} factor
   */
  move(from, to, factor) {
    const [x, y] = this.toFlat(from);
    this.scale *= factor;
    const [nowX, nowY] = this.toFlat(to);
    this.x += x - nowX;
    this.y += y - nowY;
  }
}

/** @type {Record<string, [number, number, number] | undefined>} Pixels right and down, and zoom. */
const KEY_MOVES = {
  ArrowLeft: [60, 0, 1],
  ArrowRight: [-60, 0, 1],
  ArrowUp: [0, 60, 1],
  ArrowDown: [0, -60, 1],
  '+': [0, 0, 2],
  '=': [0, 0, 2],
  '-': [0, 0, 0.5],
};

/**
 * Dragging, pinching, the wheel, a double click, the keys and the zoom buttons.
 * @param {HTMLElement} canvas
 * @param {View['move']} move
 */
function listenForGestures(canvas, move) {
  /** @type {(event: MouseEvent) => Pair} */
  const place = (event) => [event.offsetX, event.offsetY];
  /** @type {Map<number, Pair>} */
  const fingers = new Map();
  /** @returns {[Pair, number]} The middle of the fingers, and their spread. */
  const grip = () => {
    const [a, b = a] = fingers.values();
    return [[(a[0] + b[0]) / 2, (a[1] + b[1]) / 2], Math.hypot(a[0] - b[0], a[1] - b[1]) || 1];
  };
  canvas.onpointerdown = (event) => {
    if (event.button !== 0) return;
    canvas.setPointerCapture(event.pointerId);
    fingers.set(event.pointerId, place(event));
  };
  canvas.onpointermove = (event) => {
    if (!fingers.has(event.pointerId)) return;
    const [from, spreadBefore] = grip();
    fingers.set(event.pointerId, place(event));
    const [to, spread] = grip();
    move(from, to, spread / spreadBefore);
  };
  canvas.onpointerup = canvas.onpointercancel = (event) => fingers.delete(event.pointerId);
  canvas.ondblclick = (event) => move(place(event), place(event), 2);
  canvas.onwheel = (event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    move(place(event), place(event), 2 ** (-pixels / 250));
  };

  /** @param {string} key */
  const press = (key) => {
    const [right, down, factor] = KEY_MOVES[key] ?? [0, 0, 1];
    const [left, top] = [canvas.clientWidth / 2, canvas.clientHeight / 2];
    move([left, top], [left + right, top + down], factor);
  };
  canvas.onkeydown = (event) => {
    if (!KEY_MOVES[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    press(event.key);
  };
  element('zoom-in').onclick = () => press('+');
  element('zoom-out').onclick = () => press('-');
}
