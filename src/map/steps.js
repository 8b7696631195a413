// What stands beside the map: how one count's answer differs from the last, and rows to choose.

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
 * @param {Centre[]} centres
 * @param {Centre[]} before
 */
function movesText(centres, before) {
  const [fresh, givenUp] = [without(centres, before).length, without(before, centres).length];
  if (before.length === 0) return '';
  if (givenUp === 0) return `Against one fewer: ${fresh} added, and none moved.`;
  return `Against one fewer: ${givenUp} given up for ${fresh} in other places.`;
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
