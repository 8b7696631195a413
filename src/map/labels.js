// The text on the map, of which no piece may touch another.

const LABEL_HEIGHT = 14;

class Labels {
  /**
   * @param {CanvasRenderingContext2D} context
   * @param {View} view
   */
  constructor(context, view) {
    this.context = context;
    this.view = view;
    /** @type {{text: string, box: Box}[]} On screen, so that a box's bottom is its upper edge. */
    this.placed = [];
    const frame = context.canvas.getBoundingClientRect();
    this.controls = ['zoom', 'scale', 'credit'].map((id) => {
      const { left, right, top, bottom } = element(id).getBoundingClientRect();
      return boxAround([[left - frame.left, top - frame.top], [right - frame.left, bottom - frame.top]]);
    });
    [context.textAlign, context.textBaseline, context.lineJoin] = ['center', 'middle', 'round'];
    [context.strokeStyle, context.fillStyle, context.lineWidth] = [colour('paper'), colour('ink'), 4];
  }

  /**
   * Writes text at the first of these places that has room, and tells whether one had. A halo
   * lets it read over points.
   * @param {string} text
   * @param {string} font
   * @param {Pair[]} places
   */
  add(text, font, places) {
    const { context, view } = this;
    context.font = `${font} system-ui, sans-serif`;
    const [across, up] = [context.measureText(text).width / 2, LABEL_HEIGHT / 2];
    for (const [x, y] of places) {
      if (x < across || y < up || x > view.width - across || y > view.height - up) continue;
      const box = { left: x - across, right: x + across, bottom: y - up, top: y + up };
      const room = grown(box, 3);
      if (this.controls.some((control) => overlap(control, room))) continue;
      if (this.placed.some((other) => overlap(other.box, room))) continue;
      this.placed.push({ text, box });
      context.strokeText(text, x, y);
      context.fillText(text, x, y);
      return true;
    }
    return false;
  }
}
