// Ties the slider, the map, the curve and the tables together.

/**
 * @param {Answer} answer
 * @param {CoverageMap | null} map Null if it has no disks to show.
 */
function startSteps(answer, map) {
  const last = answer.steps.length;
  // The radii of sets are in the table's unit, wherever their points lie.
  const surface = (map && answer.map?.surface) ?? 'plane';
  const slider = /** @type {HTMLInputElement} */ (element('slider'));
  element('step-section').hidden = false;
  slider.max = String(last);

  /** @param {number} wanted */
  const choose = (wanted) => {
    const count = Math.max(1, Math.min(last, wanted));
    const [centres, before] = [centresOf(answer, count), centresOf(answer, count - 1)];
    const step = answer.steps[count - 1];
    slider.value = String(count);
    element('step-title').textContent = step.title;
    element('step-caption').textContent = step.caption;
    element('step-moves').textContent = movesText(centres, before, measureOf(step));
    stepRows.forEach((row, index) => (row.ariaCurrent = index + 1 === count ? 'step' : null));
    curve.show({ ...answer, most: 0, noun: answer.shape.kind, surface }, count);
    if (step.radius !== undefined) map?.resize(step.radius);
    if (map) map.show(centres, before, count === last);
    else listSites(centres, before);
  };
  const curve = new Curve(choose);
  const stepRows = listenToRows('steps', (index) => choose(index + 1));
  slider.oninput = () => choose(slider.valueAsNumber);
  if (map) {
    listenToRows('disks', (index) => {
      choose(last);
      map.zoomTo(answer.centres[answer.chosen[index]]);
      element('map-frame').scrollIntoView({ block: 'nearest' });
    });
  }
  choose(last);
}

/** @returns {CoverageMap | null} */
function start() {
  /** @type {Answer} */
  const answer = JSON.parse(element('data').textContent ?? '');
  element('data').remove();
  element('map-section').hidden = !answer.map;
  const map = answer.map && openMap(answer, answer.map);
  const withRims = answer.map?.states === null ? answer.map : null;
  for (const item of document.querySelectorAll('.of-rims')) item.toggleAttribute('hidden', !withRims);
  placeDisks(withRims?.surface ?? null, answer.chosen.map((index) => answer.centres[index]), answer.shape.halfWidth);
  if (answer.steps.length > 0) startSteps(answer, withRims && map);
  return map;
}

const map = start();
