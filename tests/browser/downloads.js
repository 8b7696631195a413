// Holds the monitor's downloads to what the command line prints.

import assert from 'node:assert/strict';

import { downloaded } from './daemon.js';

/** The signed area of a feature's polygons, which is positive if they run anticlockwise. */
function areaOf({ geometry }) {
  const sides = geometry.coordinates.flatMap(([ring]) => ring.slice(1).map((to, at) => [ring[at], to]));
  return sides.reduce((sum, [[x, y], [toX, toY]]) => sum + ((x - toX) * (y + toY)) / 2, 0);
}

export async function assertDownloadsAgree(daemon, { id, answer, page }) {
  const printed = (format) => daemon.run(['result', id, '--format', format]);
  assert.equal(JSON.stringify(JSON.parse(await downloaded(page, '#json'))), JSON.stringify(answer));
  // The two write a very small number differently.
  const cells = (text) => text.split(/[,\n]/).map((cell) => Number(cell) || cell);
  assert.deepEqual(cells(await downloaded(page, '#csv')), cells(printed('csv')));
  if (answer.space === 'sets') return assert.ok(await page.isHidden('#geojson'));

  const collections = [await downloaded(page, '#geojson'), printed('geojson')].map((text) => JSON.parse(text));
  assert.deepEqual(...collections.map((collection) => ({ ...collection, features: [] })));
  const [saved, expected] = collections.map(({ features }) => features);
  assert.equal(saved.length, expected.length);
  saved.forEach((feature, at) => {
    if (feature.geometry.type === 'Point') return assert.deepEqual(feature, expected[at]);
    assert.deepEqual(feature.properties, expected[at].properties);
    if (expected[at].geometry.coordinates.length === 0) return assert.deepEqual(feature, expected[at]);
    assert.ok(Math.abs(areaOf(feature) / areaOf(expected[at]) - 1) < 0.01, `${areaOf(feature)} for ${areaOf(expected[at])}`);
    if (answer.space === 'earth') assert.ok(feature.geometry.coordinates.flat(2).every(([lon]) => Math.abs(lon) <= 180));
  });
}
