// Opens reports from the real binary in headless Chromium.

import assert from 'node:assert/strict';
import { after, test } from 'node:test';

import { PHONE, PLACES, TOWNS, closeBrowser, colourShares, coveredOnMap, grid, settle, view } from './browser.js';
import { assertMapAgrees, openReport } from './report.js';

const TRAP = 'name,x,y,weight\nAsh,0,0,6\nBirch,10,0,7\nCedar,20,0,7\nDamson,30,0,6\n';

after(closeBrowser);

test('the page shows the answer as a sentence, a map, a curve and a table', async (t) => {
  const report = await openReport(t, 'towns', TOWNS);
  const { page, answer } = report;
  assert.ok((await page.textContent('h1')).includes(answer.covered_weight.toLocaleString('en')));
  assert.equal(await page.locator('#disks tbody tr').count(), 8);
  assert.equal((await page.getAttribute('#curve .bound', 'points')).split(' ').length, 9);
  const { blue, orange } = await colourShares(page);
  assert.ok(blue > 0.002 && orange > 0.002, `blue ${blue}, orange ${orange}`);
  await assertMapAgrees(report);
});

test('the slider shows how the best answer rearranges', async (t) => {
  const { page } = await openReport(t, 'trap', ['-', '-r', '5', '-m', '2'], { input: TRAP });
  assert.match(await page.textContent('#step-moves'), /1 given up for 2/);
  await page.press('#slider', 'ArrowLeft');
  assert.equal(await page.textContent('#step-title'), '1 disk');
  assert.match(await page.textContent('#step-caption'), /14 \(53\.8%\); proven best/);
});

test('dragging, the wheel, the keys and the table move the map', async (t) => {
  const { page } = await openReport(t, null, TOWNS);
  const whole = await view(page);
  const { x, y } = await page.locator('#map').boundingBox();
  await page.mouse.move(x + 200, y + 200);
  await page.mouse.down();
  await page.mouse.move(x + 260, y + 200);
  await page.mouse.up();
  assert.equal(Math.round((whole.x - (await view(page)).x) * whole.scale), 60);
  await page.mouse.wheel(0, -250);
  await page.waitForFunction((scale) => map.view.scale > 1.9 * scale, whole.scale);
  await page.press('#map', '-');
  assert.ok(Math.abs((await view(page)).scale / whole.scale - 1) < 1e-9);
  await page.click('#disks tbody tr');
  assert.ok((await view(page)).scale > 3 * whole.scale);
  await page.click('#zoom-home');
  assert.deepEqual(await view(page), whole);
});

test('the scale bar agrees with the size of a disk', async (t) => {
  const { page } = await openReport(t, null, TOWNS);
  await page.click('#disks tbody tr');
  await settle(page);
  const [kilometres] = (await page.textContent('#scale')).match(/^[\d.]+(?= km)/);
  const bar = await page.locator('#scale').boundingBox();
  const diameter = await page.evaluate(() => map.disks.pixelsAcross(map.step.centres[0]));
  assert.ok(Math.abs((diameter / bar.width) * kilometres - 30) < 0.3);
});

test('on a phone the page fits the screen, and a pinch zooms', async (t) => {
  const { page } = await openReport(t, 'phone', TOWNS, { device: PHONE });
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
  const [before, { y }] = [await view(page), await page.locator('#map').boundingBox()];
  const touch = await page.context().newCDPSession(page);
  for (const [type, apart] of [['touchStart', 30], ['touchMove', 60], ['touchMove', 90]]) {
    const touchPoints = [-1, 1].map((side, id) => ({ id, x: 160 + side * apart, y: y + 200 }));
    await touch.send('Input.dispatchTouchEvent', { type, touchPoints });
  }
  await page.waitForFunction((scale) => map.view.scale > 2.9 * scale, before.scale);
});

test('covered and uncovered differ in lightness, not in hue alone', async (t) => {
  const { page } = await openReport(t, null, ['-', '-r', '5', '-m', '1'], { input: TRAP });
  const luminance = (hex) => {
    const [r, g, b] = [1, 3, 5].map((at) => (parseInt(hex.slice(at, at + 2), 16) / 255) ** 2.2);
    return 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05;
  };
  const [covered, uncovered] = await page.evaluate(() => ['covered', 'uncovered'].map(colour));
  assert.ok(luminance(uncovered) / luminance(covered) > 2.5);
});

test('names are shown as text', async (t) => {
  const name = "</script><!--<img src=x onerror=alert(1)>{script}&amp;'";
  const files = { 'named.csv': `name,x,y\n${name},0,0\n` };
  const { page } = await openReport(t, null, ['named.csv', '--sites', 'named.csv', '-r', '1', '-m', '1'], { files });
  assert.equal(await page.textContent('#disks td.text'), name);
  await page.hover('#map');
  assert.ok((await page.textContent('#tip')).startsWith(name));
  assert.equal(await page.locator('img').count(), 0);
});

for (const [name, [input, ...shape]] of Object.entries(PLACES)) {
  test(`the map marks the points that the solver counted: ${name}`, async (t) => {
    await assertMapAgrees(await openReport(t, name, ['-', ...shape, '-m', '4', '--greedy'], { input }));
  });
}

test('existing disks and a target are shown', async (t) => {
  const flags = ['--existing', 'examples/depots.csv', '--sites', 'examples/sites.csv', '--target', '55%'];
  const report = await openReport(t, 'existing', [...TOWNS.slice(0, -2), ...flags]);
  assert.ok(await report.page.getByText('covered already').isVisible());
  assert.equal(await report.page.locator('#curve .target').count(), 1);
  await assertMapAgrees(report);
});

test('with no new disk there is a map, and no slider', async (t) => {
  const files = { 'one.csv': 'x,y\n1000,2000\n' };
  const { page } = await openReport(t, null, ['one.csv', '--existing', 'one.csv', '-r', '1', '--target', '1'], { files });
  assert.equal(await coveredOnMap(page), 1);
  assert.ok(await page.isHidden('#slider'));
});

test('a table of distances has no map, and the slider lists its sites', async (t) => {
  const { page } = await openReport(t, 'distances', ['--distances', 'examples/minutes.csv', '-r', '10', '-m', '2']);
  assert.ok(await page.isHidden('#map'));
  await page.fill('#slider', '1');
  assert.deepEqual(await page.locator('#step-sites li').allTextContents(), ['Mill Lane']);
});

test('a million points are all on the map, and a drag does not redraw them', async (t) => {
  const files = { 'many.csv': grid('x,y', 1000, (u, v) => [1000 * u, 1000 * v * v]), 'sites.csv': 'x,y\n300,100\n700,500\n' };
  const report = await openReport(t, 'million', ['many.csv', '--sites', 'sites.csv', '-r', '150', '-m', '2'], { files });
  await assertMapAgrees(report);
  const drawn = await report.page.evaluate(async () => {
    // As slow as on a phone, whatever runs this test.
    map.dots.milliseconds = 100;
    const before = map.dots.view;
    map.move([0, 0], [40, 0], 1.5);
    await new Promise(requestAnimationFrame);
    return { count: map.points.x.length, redrawn: map.dots.view !== before };
  });
  assert.deepEqual(drawn, { count: 1_000_000, redrawn: false });
  assert.equal((await view(report.page)).scale, await report.page.evaluate(() => map.dots.view.scale));
});
