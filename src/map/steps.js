// What stands beside the map: how one step's answer differs from the last, and rows to choose.

/**
 * Makes each row of a table a button.
 * @param {string} id
 * @param {(index: number) => void} choose
 */
function listenToRows(id, choose) {
  const rows = [...element(id).querySelectorAll('tr')].slice(1);
  rows.forEach((row, index) => {
    row.tabIndex = 0;
    row.onclick = () => choose(index);
    row.onkeydown = (event) => event.key !== 'Enter' || choose(index);
  });
  return rows;
}

/**
 * Marks the columns that tell where each disk is, which a narrow screen puts under its figures.
 * On the ground they gain a link.
 * @param {Surface | null} surface
 * @param {Centre[]} centres
 * @param {number} radius Of those that have none of their own.
 */
function placeDisks(surface, centres, radius) {
  const [head, ...rows] = element('disks').querySelectorAll('tr');
  if (rows.length === 0) return;
  const firstFigure = [...head.cells].findIndex((cell) => ['Radius', 'Cost', 'Covers'].includes(cell.textContent ?? ''));
  for (const row of [head, ...rows]) [...row.cells].slice(1, firstFigure).forEach((cell) => cell.classList.add('place'));
  if (!surface || !isGround(surface)) return;
  head.append(Object.assign(document.createElement('th'), { className: 'place link', textContent: 'Map' }));
  rows.forEach((row, index) => {
    const link = Object.assign(document.createElement('a'), {
      href: streetMapAddress(centres[index], centres[index].radius ?? radius),
      target: '_blank',
      rel: 'noopener noreferrer',
      textContent: 'OSM',
      ariaLabel: `Number ${index + 1} on OpenStreetMap`,
    });
    for (const kind of ['click', 'keydown']) link.addEventListener(kind, (event) => event.stopPropagation());
    Object.assign(row.insertCell(), { className: 'place link' }).append(link);
  });
}

/**
 * @param {Centre[]} centres
 * @param {Centre[]} before
 * @param {Measure} measure
 */
function movesText(centres, before, measure) {
  const [fresh, givenUp] = [without(centres, before).length, without(before, centres).length];
  if (before.length === 0) return '';
  const against = measure === 'count' ? 'Against one fewer' : 'Against the step before';
  if (measure !== 'count' && fresh + givenUp === 0) return 'The places are those of the step before.';
  if (givenUp === 0) return `${against}: ${fresh} added, and none moved.`;
  return `${against}: ${givenUp} given up for ${fresh} in other places.`;
}

/**
 * Without a map, the sites' names show how the answer changes.
 * @param {Centre[]} centres
 * @param {Centre[]} before
 */
function listSites(centres, before) {
  const fresh = new Set(without(centres, before));
  const list = element('step-sites');
  list.hidden = false;
  list.replaceChildren();
  for (const centre of centres) {
    const item = list.appendChild(document.createElement('li'));
    item.textContent = centre.name ?? '';
    item.classList.toggle('fresh', fresh.has(centre));
  }
}
