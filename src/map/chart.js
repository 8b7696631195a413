// The axes and lines of a chart of weights or radii.

const CHART_MARGINS = { left: 58, right: 22, top: 14, bottom: 44 };

class Chart {
  /**
   * @param {string} id Of an SVG element.
   * @param {() => void} redraw Called when its size changes.
   */
  constructor(id, redraw) {
    this.svg = element(id);
    /** The values at the edges. */
    this.range = { left: 0, right: 1, bottom: 0, top: 1 };
    this.width = 0;
    this.height = 0;
    new ResizeObserver(redraw).observe(this.svg);
  }

  /**
   * Starts afresh, with the upright axis.
   * @param {Box} range
   */
  clear(range) {
    const { left, right, top, bottom } = CHART_MARGINS;
    this.range = range;
    this.width = this.svg.clientWidth - left - right;
    this.height = this.svg.clientHeight - top - bottom;
    this.svg.replaceChildren();

    const step = roundNumber((range.top - range.bottom) / 3);
    const notation = range.top < 1e-2 || range.top >= 1e15 ? 'scientific' : 'compact';
    // A close-up needs more digits to tell its ticks apart.
    const digits = Math.floor(Math.log10(range.top)) - Math.floor(Math.log10(step)) + 1;
    const maximumSignificantDigits = Math.max(3, Math.min(15, digits));
    for (let tick = Math.ceil(range.bottom / step); tick * step <= range.top; tick++) {
      const weight = tick * step;
      const text = weight.toLocaleString('en', { notation, maximumSignificantDigits });
      this.level(weight, 'rule');
      // A long one reaches into the chart, and is not cut off.
      const x = Math.max(left - 6, 8 * text.length);
      this.add('text', { x, y: this.top(weight) + 4, 'text-anchor': 'end' }, text);
    }
  }

  /**
   * Draws the axis along the bottom.
   * @param {string} title
   * @param {number} leastStep
   */
  axis(title, leastStep) {
    const { left, right, bottom } = this.range;
    const step = Math.max(leastStep, roundNumber((right - left) / 4));
    const below = { y: this.top(bottom) + 18, 'text-anchor': 'middle' };
    for (let tick = Math.ceil(left / step); tick * step <= right; tick++) {
      this.add('text', { ...below, x: this.left(tick * step) }, readable(tick * step));
    }
    this.add('text', { ...below, x: this.left((left + right) / 2), y: below.y + 19 }, title);
  }

  /** @param {number} value */
  left(value) {
    const { left, right } = this.range;
    return CHART_MARGINS.left + (this.width * (value - left)) / (right - left);
  }

  /** @param {number} weight */
  top(weight) {
    const { bottom, top } = this.range;
    return CHART_MARGINS.top + (this.height * (top - weight)) / (top - bottom);
  }

  /**
   * @param {string} tag
   * @param {Record<string, string | number>} attributes
   */
  add(tag, attributes, text = '') {
    const node = document.createElementNS(this.svg.namespaceURI, tag);
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
    node.textContent = text;
    this.svg.append(node);
  }

  /**
   * @param {number} weight
   * @param {string} kind
   */
  level(weight, kind) {
    const y = this.top(weight);
    this.add('line', { class: kind, x1: this.left(this.range.left), x2: this.left(this.range.right), y1: y, y2: y });
  }

  /**
   * @param {Pair[]} values
   * @param {string} kind
   */
  line(values, kind) {
    const points = values.map(([along, weight]) => `${this.left(along)},${this.top(weight)}`);
    this.add('polyline', { class: kind, points: points.join(' ') });
  }

  /** @param {Pair} value */
  mark([along, weight]) {
    this.add('circle', { cx: this.left(along), cy: this.top(weight), r: 7 });
  }
}
