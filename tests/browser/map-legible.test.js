// The map opens on the answer, and its rims, labels, rasters and tables can be read.

import assert from 'node:assert/strict';
import { after, test } from 'node:test';

import { PHONE, TOWNS, closeBrowser, grid, settle, view } from './browser.js';
import { Daemon, randomNumbers, scatter } from './daemon.js';
import { lookAt, mapOf, pixelsAt } from './looks.js';
import { assertMapAgrees, openReport } from './report.js';

after(closeBrowser);

const GREEDY = ['-', '--greedy', '-m', '2'];

/** The share of the points that are on screen. */
function shareOnScreen(page) {
  return page.evaluate(() => {
    const { flatX, flatY } = map.points;
    return flatX.filter((x, at) => map.view.isNear(boxAround([[x, flatY[at]]]), 0)).length / flatX.length;
  });
}

test('it opens on round disks whatever strays there are, and a button shows those too', async (t) => {
  const input = `${grid('lon,lat', 20, (u, v) => [-95.5 + u * u / 5, 59.7 + v * v / 10])}0,0\n-80,40\n`;
  const { page } = await openReport(t, 'strays', [...GREEDY, '-r', '1km'], { input });
  const boxes = await page.evaluate(() => map.step.centres.map((centre) => boxAround(map.disks.outline(centre).rings[0].map(map.view.toScreen))));
  const { width, height } = await page.locator('#map').boundingBox();
  for (const { left, right, bottom, top } of boxes) {
    assert.ok(left > 0 && right < width && bottom > 0 && top < height && right - left > 60);
    assert.ok(Math.abs((right - left) / (top - bottom) - 1) < 0.01);
  }
  const home = await view(page);
  await page.click('#zoom-all');
  await settle(page);
  assert.equal(await shareOnScreen(page), 1);
  await page.click('#zoom-home');
  assert.deepEqual(await view(page), home);
});

test('a rim stands out from covered dots on both sides of it, in light and in dark', async (t) => {
  const files = { 'sites.csv': 'x,y\n35,50\n65,50\n' };
  const { page } = await openReport(t, 'dense', ['-', '--sites', 'sites.csv', '-r', '30', '-m', '2'], { input: scatter(60_000, 100), files });
  for (const colorScheme of ['light', 'dark']) {
    await page.emulateMedia({ colorScheme });
    await page.evaluate(() => new Promise(requestAnimationFrame));
    // Across the first disk's rim, well inside the second.
    const row = await (await mapOf(page)).evaluate((map) => {
      const [left, top] = map.view.toScreen([35 + 30 * Math.cos(0.3), 50 + 30 * Math.sin(0.3)]);
      const { data } = map.canvas.getContext('2d').getImageData(left - 3, top, 7, 1);
      return Array.from({ length: 7 }, (_, at) => (data[4 * at + 3] > 200 ? data[4 * at + 1] : NaN)).filter(Number.isFinite);
    });
    assert.ok(Math.max(...row) - Math.min(...row) > 130, `${colorScheme}: ${row}`);
    const greens = (await pixelsAt(page, 'dots', [50, 50], 12)).filter((pixel) => pixel[3]).map((pixel) => pixel[1]);
    assert.ok(greens.length > 0 && greens.every((green) => green > 150 === (colorScheme === 'dark')), `${colorScheme}: ${greens}`);
  }
});

test('no label touches another, or runs off the map', async (t) => {
  const { page } = await openReport(t, 'labels', [...TOWNS.slice(0, -1), '30', '--greedy'], { device: PHONE });
  const { placed, width } = await page.evaluate(() => ({ placed: map.labels.placed, width: map.view.width }));
  assert.ok(placed.some(({ text }) => text === '1') && placed.some(({ text }) => /^[A-Z]/.test(text)));
  placed.forEach(({ text, box: a }, at) => {
    assert.ok(a.left >= 0 && a.right <= width, text);
    for (const { box: b } of placed.slice(0, at)) assert.ok(a.left > b.right || b.left > a.right || a.bottom > b.top || b.bottom > a.top, text);
  });
});

test("on a phone the tables' figures fit, though they run to billions", async (t) => {
  const input = 'name,x,y,weight\nLlanfairpwllgwyngyllgogerychwyrndrobwll,252500.5,371500.5,1234567891\nB,530000.25,180000.25,987654321\n';
  const files = { 'big.csv': input };
  const flags = ['big.csv', '--sites', 'big.csv', '--crs', 'EPSG:27700', '--weight', 'weight', '-r', '9km', '-m', '2'];
  const daemon = await Daemon.start(t, [], files);
  for (const { page } of [await openReport(t, 'billions', flags, { files, device: PHONE }), await daemon.openSolved(flags, '', { device: PHONE })]) {
    await page.waitForSelector('#disks a');
    const cut = await page.locator('.scroll td').evaluateAll((cells) => {
      return cells.filter((cell) => cell.getBoundingClientRect().right > 344.5 || cell.scrollWidth > cell.clientWidth).map((cell) => cell.textContent);
    });
    assert.deepEqual(cut, []);
  }
});

/** CSV text of side × side cells, of which the eastern half is heavier and the middle one is empty. */
function raster(header, side, place) {
  const cells = Array.from({ length: side * side }, (_, at) => [at % side, Math.floor(at / side)]);
  const kept = cells.filter((cell) => cell.some((at) => at !== side / 2));
  return `${header},weight\n${kept.map(([column, row]) => `${place(column, row)},${column < side / 2 ? 1 : 50}\n`).join('')}`;
}

const RASTERS = {
  plane: ['x,y', (column, row) => [10 * column, 25 * row]],
  'rounded degrees': ['lon,lat', (column, row) => [(85.2 + column / 1200).toFixed(4), (27.6 + row / 1200).toFixed(4)]],
  'EPSG:3035': ['x,y', (column, row) => [5_100_500 + 1000 * column, 4_400_500 + 1000 * row], '--crs', 'EPSG:3035'],
  Mollweide: ['x,y', (column, row) => [6e6 + 1000 * column, 5e6 + 1000 * row], '--crs', '+proj=moll +datum=WGS84'],
};
for (const [name, [header, place, ...crs]] of Object.entries(RASTERS)) {
  test(`a grid is drawn as cells without gaps, shaded by weight: ${name}`, async (t) => {
    const input = raster(header, 60, place);
    const files = { 'site.csv': `${header}\n${place(0, 0)}\n` };
    const flags = ['-', '--weight', 'weight', '--sites', 'site.csv', '-r', name === 'plane' ? '30' : '2km', '-m', '1', ...crs];
    const report = await openReport(t, `raster ${name}`, flags, { input, files });
    const { page } = report;
    await assertMapAgrees(report);
    await page.click('#zoom-all');
    const middleOf = (weight) => page.evaluate((weight) => {
      const { x, y, weights } = map.points;
      return [x, y].map((axis) => axis.reduce((sum, value, at) => sum + (weights[at] === weight ? value : 0), 0) / weights.filter((own) => own === weight).length);
    }, weight);
    const [west, east] = [await middleOf(1), await middleOf(50)];
    const opacities = async (place, side) => [...new Set((await pixelsAt(page, 'dots', place, side)).map((pixel) => pixel[3]))];
    const [light, heavy] = [await opacities(west, 50), await opacities(east, 50)];
    assert.ok(light.length === 1 && heavy.length === 1 && light[0] > 0 && heavy[0] > light[0] + 80, `${light} and ${heavy}`);
    assert.ok((await opacities(west.map((value, axis) => (value + east[axis]) / 2), 40)).includes(0));
    // Cells smaller than a pixel make no moiré.
    for (let times = 0; times < 4; times++) await page.click('#zoom-out');
    assert.deepEqual(await opacities(east, 3), heavy);
    assert.ok(await page.isVisible('#legend-weights'));
  });
}

test('areas that are spread are one even sheet, though they share cells and their rows are shifted', async (t) => {
  const strip = (_, at) => [0, 1, 1, 0, 0].map((east, corner) => `${139.5 + (at + east) / 50} ${corner === 2 || corner === 3 ? 35.66 : 35.5}`);
  const input = `weight,wkt\n${Array.from({ length: 10 }, strip).map((ring) => `1000,"POLYGON ((${ring}))"\n`).join('')}`;
  const { page } = await openReport(t, 'spread', [...GREEDY, '--weight', 'weight', '--crs', 'EPSG:4326', '--spread', '300m', '-r', '400m'], { input });
  await lookAt(page, [139.6, 35.58], 0.2);
  const opacities = (await pixelsAt(page, 'dots', [139.6, 35.58], 200)).map((pixel) => pixel[3]);
  assert.ok(opacities.every((opacity) => opacity > 240));
});

test('scattered points with rounded coordinates are no raster', async (t) => {
  const random = randomNumbers();
  const input = `x,y\n${Array.from({ length: 3000 }, () => [0, 1].map(() => Math.round(200 * random()))).join('\n')}\n`;
  const { page } = await openReport(t, null, [...GREEDY, '-r', '5'], { input });
  assert.ok(await page.evaluate(() => map.dots instanceof Dots));
});

test("the monitor's sample of a raster has no holes", async (t) => {
  const daemon = await Daemon.start(t, [], { 'site.csv': 'x,y\n0,0\n' });
  const { page } = await daemon.openSolved(['-', '--sites', 'site.csv', '-r', '5', '-m', '1'], grid('x,y', 800, (u, v) => [800 * u, 800 * v]));
  for (const height of [800, 100]) {
    await lookAt(page, [400, 400], height);
    assert.ok((await pixelsAt(page, 'dots', [400, 400], 120)).every((pixel) => pixel[3] > 0));
  }
});
