// The monitor shows every kind of job, and saves the same answer as the command line prints.

import assert from 'node:assert/strict';
import { after, test } from 'node:test';

import { PHONE, PLACES, TOWNS, closeBrowser, colourShares, coveredOnMap, grid, keepPicture, settle } from './browser.js';
import { Daemon, assertMapAgrees, downloaded, scatter, shows } from './daemon.js';
import { assertDownloadsAgree } from './downloads.js';

after(closeBrowser);

test('a finished job has its map, both charts and its table', async (t) => {
  const daemon = await Daemon.start(t);
  const solved = await daemon.openSolved([...TOWNS, '--priority=-3']);
  const { page, answer } = solved;
  await shows(page, 'h1', '8 disks of radius 15 km succeeded');
  await shows(page, '#facts', 'priority -3');
  await shows(page, '#covered', answer.covered_weight.toLocaleString('en'));
  assert.equal(await page.textContent('#status'), 'This is proven best.');
  assert.equal((await page.getAttribute('#curve .bound', 'points')).split(' ').length, 9);
  await page.waitForSelector('#timeline .weight', { state: 'attached' });
  assert.equal(await page.locator('#disks tbody tr').count(), 8);
  await settle(page);
  const { blue, orange } = await colourShares(page);
  assert.ok(blue > 0.002 && orange > 0.002, `blue ${blue}, orange ${orange}`);
  await keepPicture(page, 'monitor-towns');
  await assertMapAgrees(page, answer.iterations);
  await assertDownloadsAgree(daemon, solved);
});

test('the page can read and write every type of field in the messages that it uses', async (t) => {
  const page = await (await Daemon.start(t)).open();
  const unknown = await page.evaluate(() => {
    const typesIn = (name) => fieldsOf(name).flatMap(({ type, typeName }) => (type === 'message' ? typesIn(typeName) : type));
    const used = ['GetJob', 'CancelJob', 'ResubmitJob', 'ListJobs', 'WatchJob', 'SamplePoints', 'ListAreas'];
    return used.flatMap((method) => Object.values(SCHEMA.methods[method])).flatMap(typesIn).filter((type) => !CODECS[type]);
  });
  assert.deepEqual(unknown, []);
});

const SKY = [grid('ra,dec', 20, (u, v) => [200 + 2 * u, 30 + v * v]), '-r', '0.3deg'];
const SOUTH_POLE = [grid('lon,lat', 20, (u, v) => [360 * u - 180, -88 - 2 * v]), '-r', '70km'];
for (const [name, [input, ...shape]] of Object.entries({ ...PLACES, south: SOUTH_POLE, ellipsoid: [...PLACES.world, '--earth', 'wgs84'], sky: SKY })) {
  test(`the map and the downloads agree with the solver: ${name}`, async (t) => {
    const daemon = await Daemon.start(t);
    const solved = await daemon.openSolved(['-', ...shape, '-m', '3', '--greedy'], input);
    await assertMapAgrees(solved.page, solved.answer.iterations);
    await assertDownloadsAgree(daemon, solved);
  });
}

test('sites, existing disks and a target are shown', async (t) => {
  const daemon = await Daemon.start(t);
  const flags = ['--existing', 'examples/depots.csv', '--sites', 'examples/sites.csv', '--target', '55%', '--tolerance', '1%'];
  const solved = await daemon.openSolved([...TOWNS.slice(0, -2), ...flags]);
  const { page, answer } = solved;
  await shows(page, 'h1', 'The fewest disks of radius 15 km for 55%');
  await shows(page, '#status', `The target is met with ${answer.disks.length} disks`);
  await shows(page, '#disks td.text', answer.disks[0].site);
  assert.ok(await page.getByText('covered already').isVisible());
  assert.equal(await page.locator('#curve .target').count(), 1);
  await keepPicture(page, 'monitor-target');
  await assertMapAgrees(page, answer.iterations);
  await assertDownloadsAgree(daemon, solved);
});

test('with no new disk there is a map and an answer, and no slider', async (t) => {
  const daemon = await Daemon.start(t, [], { 'one.csv': 'x,y\n1000,2000\n' });
  const solved = await daemon.openSolved(['one.csv', '--existing', 'one.csv', '-r', '1', '--target', '1']);
  assert.equal(await coveredOnMap(solved.page), 1);
  assert.ok(await solved.page.isHidden('#slider'));
  await assertDownloadsAgree(daemon, solved);
});

test('a table of distances has no map, and lists its sites', async (t) => {
  const daemon = await Daemon.start(t);
  const solved = await daemon.openSolved(['--distances', 'examples/minutes.csv', '-r', '10', '-m', '2']);
  const { page, answer } = solved;
  assert.ok(await page.isHidden('#map'));
  assert.deepEqual(await page.locator('#step-sites li').allTextContents(), answer.disks.map(({ site }) => site));
  await keepPicture(page, 'monitor-sets');
  await assertDownloadsAgree(daemon, solved);
});

test('a failed job gives its cause, and offers no download', async (t) => {
  const daemon = await Daemon.start(t, [], { 'site.csv': 'x,y\n0,0\n' });
  const page = await daemon.open(daemon.submit(['-', '--sites', 'site.csv', '-r', '1', '--target', '100%'], 'x,y\n0,0\n9,9\n'));
  await shows(page, '#state', 'failed');
  await shows(page, '#status', daemon.jobs()[0].failure);
  assert.ok(await page.isHidden('#downloads'));
  await keepPicture(page, 'monitor-failed');
});

test("a user's text stays text, on the pages and in a spreadsheet", async (t) => {
  const text = "=1+</script><img src=x onerror=alert(1)>{script}&amp;'";
  const daemon = await Daemon.start(t, [], { 'named.csv': `name,x,y\n${text},0,0\n` });
  const flags = ['--label', `<b>=${text}`, '--label', '__proto__=\u202ea', '--request-id', text];
  const solved = await daemon.openSolved(['named.csv', '--sites', 'named.csv', '-r', '1', '-m', '1', ...flags]);
  const { page } = solved;
  assert.deepEqual(await page.locator('#facts bdi').allTextContents(), [text, '<b>', text, '__proto__', '\u202ea']);
  assert.equal(await page.textContent('#disks td.text'), text);
  await settle(page);
  await page.hover('#map');
  assert.ok((await page.textContent('#tip')).startsWith(text));
  assert.ok((await downloaded(page, '#csv')).includes(`,'${text},`));
  await assertDownloadsAgree(daemon, solved);
  assert.equal(await page.locator('img, b').count(), 0);
  await page.click('#home');
  await shows(page, '#jobs .label', `<b>=${text}`);
  assert.equal(await page.locator('img, b').count(), 0);
  const cells = await page.evaluate(() => [' =A1', '@x', '\tx', '-inf', '-2+3', '-12', '+3.5', 'a,"b"'].map(csvCell));
  assert.deepEqual(cells, ["' =A1", "'@x", "'\tx", "'-inf", "'-2+3", '-12', '+3.5', '"a,""b"""']);
});

test('of two thousand disks the page holds few centres, and fetches those of any count', async (t) => {
  const daemon = await Daemon.start(t);
  const { page, answer } = await daemon.openSolved(['-', '-r', '4', '-m', '2000', '--greedy'], scatter(20_000, 1000));
  assert.ok((await page.evaluate(() => current.history.streamedCentres)) < 60_000);
  await shows(page, '#disks-note', 'the first 500 of 2,000');
  await settle(page);
  await keepPicture(page, 'monitor-thousands');
  await assertMapAgrees(page, [9, 799, 1499, 1999].map((index) => answer.iterations[index]));
});

test('of a large input the map shows a sample, and says so', async (t) => {
  const daemon = await Daemon.start(t, [], { 'sites.csv': 'x,y\n300,100\n700,500\n' });
  const { page } = await daemon.openSolved(['-', '--sites', 'sites.csv', '-r', '150', '-m', '2'], scatter(300_000, 1000));
  await shows(page, '#sample-note', 'a random 200,000 of the 300,000 points');
  assert.equal(await page.evaluate(() => current.placement.map.points.x.length), 200_000);
});

test('on a phone the list, a job and the form fit the screen', async (t) => {
  const daemon = await Daemon.start(t);
  const { page } = await daemon.openSolved([...TOWNS, '--label', `study=${'x'.repeat(300)}`], '', { device: PHONE });
  const assertFits = async (picture) => {
    await keepPicture(page, picture);
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360, picture);
  };
  await assertFits('monitor-phone-job');
  await page.tap('#ask');
  await assertFits('monitor-phone-ask');
  await page.tap('#ask-close');
  await page.tap('#home');
  await shows(page, '#jobs', 'succeeded');
  await assertFits('monitor-phone-list');
});
