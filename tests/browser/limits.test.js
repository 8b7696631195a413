// Both pages tell the truth about plans with limits.

import assert from 'node:assert/strict';
import { after, test } from 'node:test';

import { closeBrowser, coveredOnMap, grid, keepPicture, settle } from './browser.js';
import { Daemon, assertMapAgrees, scatter, shows } from './daemon.js';
import { assertDownloadsAgree } from './downloads.js';
import { assertMapAgrees as assertReportAgrees, openReport } from './report.js';

after(closeBrowser);

// Middle is the best single site, and no part of the best pair.
const FILES = {
  'line.csv': 'x,y,weight\n0,0,6\n10,0,7\n20,0,7\n30,0,6\n15,20,2\n17,20,1\n',
  'sites.csv': 'name,x,y,reach,cost,beds\nWest,4,0,6.5,4,10\nMiddle,15,0,5,3,12\nEast,27,0,8,6,9\n',
  'old.csv': 'x,y,reach\n14,20,1.5\n',
  'earth.csv': grid('lon,lat', 5, (u, v) => [5 + u * u, 52 + v / 2]),
  'depot.csv': 'lon,lat\n5,52\n',
  'two.csv': 'x,y,weight\n0,0,25\n40,10,3\n',
  'minutes.csv': 'site,point,distance\nA,p,3\nA,q,9\nB,p,7\nB,q,6\n',
};
const SITES = ['line.csv', '--weight', 'weight', '--sites', 'sites.csv'];

/** Runs `check` on the report and on the monitor, whose downloads must be the command line's. */
function testBoth(name, picture, args, check) {
  test(`${name}, in the report`, async (t) => {
    const report = await openReport(t, picture, args, { files: FILES });
    await check({ ...report, assertAgrees: () => assertReportAgrees(report) });
  });
  test(`${name}, in the monitor`, async (t) => {
    const daemon = await Daemon.start(t, [], FILES);
    const solved = await daemon.openSolved(args);
    await solved.page.waitForSelector('#timeline .weight', { state: 'attached' });
    await settle(solved.page);
    await keepPicture(solved.page, `monitor-${picture}`);
    await check({ ...solved, assertAgrees: () => assertMapAgrees(solved.page, solved.answer.iterations) });
    await assertDownloadsAgree(daemon, solved);
  });
}

const titles = (page) => page.locator('#disks th').allTextContents();
const labels = (page) => page.evaluate(() => (typeof current === 'undefined' ? map : current.placement.map).labels.placed.map(({ text }) => text));

const OWN_RADII = [...SITES, '--sites-radius', 'reach', '--existing', 'old.csv', '--existing-radius', 'reach', '-m', '2'];
testBoth('each disk has its own radius at every step', 'radii', OWN_RADII, async ({ page, answer, assertAgrees }) => {
  assert.deepEqual(answer.iterations.map((step) => step.covered_weight), [16, 28]);
  assert.ok((await titles(page)).includes('Radius'));
  await assertAgrees();
});

const BUDGET = [...SITES, '-r', '7', '--sites-cost', 'cost', '--budget', '10'];
testBoth('a budget has a curve of weight against cost', 'budget', BUDGET, async ({ page, assertAgrees }) => {
  assert.equal(await page.textContent('#step-title'), '2 disks for 10');
  assert.match(await page.textContent('#step-caption'), /26 .*proven best for a budget of 10/);
  assert.equal(await page.locator('#curve text', { hasText: /^cost$/ }).count(), 1);
  await assertAgrees();
});

const CHEAPEST = [...SITES, '-r', '7', '--sites-cost', 'cost', '--target', '60%'];
testBoth('the cheapest sites are not called the fewest', 'cheapest', CHEAPEST, async ({ page, assertAgrees }) => {
  assert.equal(await page.textContent('#step-title'), '2 disks for 7');
  assert.doesNotMatch(await page.innerText('body'), /fewe[sr]/);
  await assertAgrees();
});

const CAPACITY = ['two.csv', '--weight', 'weight', '-r', '5', '--capacity', '10', '-m', '2'];
testBoth('disks may coincide, and serve less than they reach', 'capacity', CAPACITY, async ({ page, answer }) => {
  assert.deepEqual([answer.covered_weight, await coveredOnMap(page)], [20, 25]);
  assert.match(await page.innerText('#legend'), /in reach\s+out of reach/);
  assert.ok(await page.isVisible('#reach-note'));
  assert.match(await page.textContent('#step-caption'), /^Served: 20 /);
  assert.match(await page.textContent('#step-moves'), /1 added, and none moved/);
  assert.ok((await titles(page)).includes('Load'));
  assert.ok((await labels(page)).includes('1, 2'));
});

testBoth("the legend knows of the sites' own capacities", 'beds', [...SITES, '-r', '7', '--sites-capacity', 'beds', '-m', '2'], async ({ page }) => {
  assert.ok(await page.isVisible('#reach-note'));
});

const SMALLEST = ['earth.csv', '--existing', 'depot.csv', '-r', 'smallest', '-m', '2', '--target', '80%'];
testBoth('each step to the smallest radius has its own', 'smallest', SMALLEST, async ({ page, assertAgrees }) => {
  assert.equal(await page.textContent('#legend-found'), 'radius in km');
  assert.equal(await page.textContent('#legend-bound'), 'proven lower bound');
  await assertAgrees();
});

const NO_RADIUS = ['two.csv', '--weight', 'weight', '-r', 'smallest', '-m', '1', '--target', '80%'];
testBoth('a disk of radius 0 covers its centre', 'zero', NO_RADIUS, async ({ page, assertAgrees }) => {
  assert.equal(await page.textContent('#step-title'), '1 disk of radius 0');
  assert.equal(await coveredOnMap(page), 25);
  await assertAgrees();
});

const LEAST_REACH = ['--distances', 'minutes.csv', '-r', 'smallest', '-m', '1', '--target', '100%'];
testBoth('a table has a smallest reach', 'reach', LEAST_REACH, async ({ page }) => {
  assert.equal(await page.textContent('#step-title'), '1 site with a reach of 7');
  assert.deepEqual(await page.locator('#step-sites li').allTextContents(), ['B']);
});

test('a search for the smallest radius claims no more than its bound, running or cancelled', async (t) => {
  const daemon = await Daemon.start(t);
  const page = await daemon.open(daemon.submit(['-', '-r', 'smallest', '-m', '120', '--target', '100%'], scatter(3000, 100)));
  await shows(page, '#step-title', 'disks of radius');
  await shows(page, '#lower-bound', /\d/);
  await page.waitForFunction(() => current.placement.map);
  assert.equal(await coveredOnMap(page), 3000);
  assert.ok(await page.isHidden('#bound'));
  await page.click('#cancel');
  await shows(page, '#status', /perhaps not the least: the search was cancelled. It is proven to take at least \d/);
});

test('asking again with another budget keeps the other limits', async (t) => {
  const daemon = await Daemon.start(t, [], FILES);
  const { id, page } = await daemon.openSolved([...BUDGET, '--capacity', '11', '--min-spacing', '2']);
  await page.click('#ask');
  await page.fill('#ask-budget', '4');
  await page.click('#ask-send');
  const question = 'The best disks of radius 7, within a budget of 4, with a capacity of 11, at least 2 apart';
  await shows(page, 'h1', `${question} succeeded`);
  const again = daemon.result(new URL(page.url()).hash.slice(1));
  assert.deepEqual([daemon.result(id).covered_weight, again.covered_weight, again.min_spacing], [22, 11, 2]);
  await page.click('#home');
  await shows(page, '#jobs', question);
});
