// Coasts, the street map, allowed areas and the ellipsoid, on the report and on the monitor.

import assert from 'node:assert/strict';
import { after, test } from 'node:test';

import { PLACES, TOWNS, closeBrowser, coveredOnMap, keepPicture, settle } from './browser.js';
import { Daemon, downloaded } from './daemon.js';
import { AREAS, CROSS, assertStreetsLineUp, lookAt, mapOf, mockStreets, painted, polygons } from './looks.js';
import { openReport } from './report.js';

after(closeBrowser);

const QUICK_TOWNS = [...TOWNS, '--greedy'];

const PAGES = {
  report: (t, args, options) => openReport(t, null, args, options),
  monitor: async (t, args, { input, files } = {}) => (await Daemon.start(t, [], files)).openSolved(args, input),
};

for (const [name, open] of Object.entries(PAGES)) {
  test(`${name}: the sea shows with its credit, but not so close that its coast would mislead`, async (t) => {
    const { page } = await open(t, QUICK_TOWNS);
    await page.waitForSelector('#coasts-credit');
    const [northSea, utrecht] = [[3.9, 52.5], [5.1, 52.1]];
    assert.deepEqual(await painted(page, 'backdrop', [northSea, utrecht]), [true, false]);
    await lookAt(page, northSea, 0.1);
    assert.deepEqual(await painted(page, 'backdrop', [northSea]), [false]);
    assert.ok(await page.isHidden('#coasts-credit'));
    await lookAt(page, [0, 35], 50);
    assert.deepEqual(await painted(page, 'backdrop', [[-20, 40], [2, 28]]), [true, false]);
  });

  test(`${name}: the street map is asked for only once it is on, and lines up`, async (t) => {
    const { page, answer } = await open(t, QUICK_TOWNS);
    const corner = [answer.disks[0].lon, answer.disks[0].lat];
    const requests = await mockStreets(page, corner);
    await page.click('#zoom-in');
    await settle(page);
    assert.equal(requests.length, 0);
    await page.check('#streets');
    await page.waitForSelector('#streets-credit');
    for (const height of [0.004, 2, 40]) {
      await lookAt(page, [corner[0] - height / 4, corner[1] - height / 5], height);
      await assertStreetsLineUp(page, corner);
    }
    assert.ok(requests.length < 100, `${requests.length} tiles`);
    assert.equal(requests[0].headers().referer || undefined, name === 'monitor' ? `${new URL(page.url()).origin}/` : undefined);
    await page.uncheck('#streets');
    const asked = requests.length;
    await lookAt(page, corner, 0.3);
    assert.equal(requests.length, asked);
    assert.ok(await page.isHidden('#streets-credit'));
  });

  test(`${name}: each disk links to its place on OpenStreetMap`, async (t) => {
    const { page, answer } = await open(t, QUICK_TOWNS);
    await page.waitForSelector('#disks a');
    const links = await page.locator('#disks a').evaluateAll((all) => all.map(({ href, rel }) => [href.split('#')[0], rel]));
    const address = ({ lon, lat }) => `https://www.openstreetmap.org/?mlat=${lat.toFixed(7)}&mlon=${lon.toFixed(7)}`;
    assert.deepEqual(links, answer.disks.map((disk) => [address(disk), 'noopener noreferrer']));
  });

  for (const [space, input, radius] of [['plane', 'x,y\n400,52\n500,53\n', '1'], ['sky', 'ra,dec\n3,52\n6,54\n', '1deg']]) {
    test(`${name}: the ${space} has no coasts, streets or links`, async (t) => {
      const { page } = await open(t, ['-', '-r', radius, '-m', '2'], { input });
      await page.waitForSelector('#disks td');
      await settle(page);
      assert.equal(await page.locator('#backdrop:visible, #streets:visible, #disks a').count(), 0);
      assert.match(await page.textContent('#scale'), space === 'sky' ? /deg|arcmin/ : /units/);
      assert.match(await page.textContent('h1'), space === 'sky' ? /radius 1° / : /radius 1 /);
    });
  }

  test(`${name}: the ground where no centre may go is hatched`, async (t) => {
    const { page } = await open(t, [...QUICK_TOWNS, ...AREAS.flags], { files: AREAS.files });
    await page.waitForSelector('#legend-barred');
    await keepPicture(page, `${name}-areas`);
    await lookAt(page, [5.2, 52.1], 1.6);
    assert.deepEqual(await painted(page, 'barred', AREAS.places), AREAS.barred);
    // An edge follows its parallel, which bends by hundreds of metres between the corners.
    await lookAt(page, [4.9, 51.5], 0.002);
    assert.deepEqual(await painted(page, 'barred', [[4.9, 51.50005], [4.9, 51.49995]]), [false, true]);
  });

  test(`${name}: an area may cross the antimeridian`, async (t) => {
    const [input, ...shape] = PLACES.antimeridian;
    const files = { 'avoid.geojson': polygons([[[179, -17], [181, -17], [181, -16], [179, -16]]]) };
    const { page } = await open(t, ['-', ...shape, '-m', '1', '--greedy', '--avoid', 'avoid.geojson'], { input, files });
    await page.waitForSelector('#legend-barred');
    await lookAt(page, [180, -16.5], 4);
    assert.deepEqual(await painted(page, 'barred', [[179.5, -16.5], [-179.5, -16.5], [-178.5, -16.5]]), [true, true, false]);
  });

  test(`${name}: on WGS84 the rim and the covered points follow geodesics`, async (t) => {
    const { page, answer } = await open(t, [...CROSS.flags, '-r', '111000m'], { files: CROSS.files });
    assert.deepEqual([answer.covered_weight, await coveredOnMap(page)], [12, 12]);
    const reach = await (await mapOf(page)).evaluate((map) => {
      const [{ left, right, bottom, top }, [west, east, south, north]] = [map.disks.outline(map.step.centres[0]).box, [[19, 0], [21, 0], [20, -1], [20, 1]].map((place) => map.space.flatten(...place))];
      return [(right - left) / (east[0] - west[0]), (top - bottom) / (north[1] - south[1])];
    });
    assert.ok(Math.abs(reach[0] - 111_000 / 111_319) < 3e-4 && Math.abs(reach[1] - 111_000 / 110_574) < 3e-4, `${reach}`);
  });
}

test('geodesics have the lengths that GeographicLib gives them', async (t) => {
  const { page } = await openReport(t, null, [...CROSS.flags, '-r', '111000m'], { files: CROSS.files });
  const lines = [
    [-1.08, 53.96, -1.075, 53.963, 468.18883185411175],
    [179.5, -17, -170, -30, 1793042.3839902473],
    [10, 89, -160, 88, 333947.50946834666],
    [-74, 40.7, 2.35, 48.85, 5853490.432575239],
  ];
  for (const [x, y, lon, lat, metres] of lines) {
    const found = await page.evaluate((line) => geodesicMetres(...line), [{ x, y }, lon, lat]);
    assert.ok(Math.abs(found / metres - 1) < 1e-10, `${found} for ${metres}`);
  }
});

test('asking again keeps the ellipsoid and the allowed area', async (t) => {
  const daemon = await Daemon.start(t, [], AREAS.files);
  const { page, id } = await daemon.openSolved([...QUICK_TOWNS, ...AREAS.flags, '--earth', 'wgs84']);
  assert.match(await page.textContent('#question'), /on WGS84/);
  await page.click('#ask');
  await page.fill('#ask-count', '3');
  await page.click('#ask-send');
  await page.waitForFunction((id) => current?.job.id !== id && current?.job.solution, id);
  await page.waitForSelector('#legend-barred');
  const again = daemon.result(await page.evaluate(() => current.job.id));
  assert.equal(again.earth, 'wgs84');
  assert.deepEqual(JSON.parse(await downloaded(page, '#json')), again);
});

test('a running job without areas has no hatching, nor one on a daemon that knows of none', async (t) => {
  const daemon = await Daemon.start(t);
  const page = await daemon.open(daemon.submit([...TOWNS.slice(0, -1), '60', '--earth', 'wgs84']));
  await page.waitForFunction(() => current?.placement.map);
  const hasHatching = () => page.evaluate(async () => {
    await addAreas(current.placement.map, current.job, current.signal);
    return !element('legend-barred').hidden;
  });
  assert.equal(await hasHatching(), false);
  await page.route('**/ListAreas', (route) => route.fulfill({ headers: { 'grpc-status': '12' } }));
  assert.equal(await hasHatching(), false);
});

test('the street map lines up on a map of the world, and says when it cannot be had', async (t) => {
  const [input, ...shape] = PLACES.world;
  const { page } = await openReport(t, null, ['-', ...shape, '-m', '3', '--greedy'], { input });
  await mockStreets(page, [100, 55]);
  await page.check('#streets');
  await assertStreetsLineUp(page, [100, 55]);
  assert.ok(await page.isHidden('#streets-failure'));
  await mockStreets(page, [100, 55], 403);
  await lookAt(page, [100, 55], 1);
  await page.waitForSelector('#streets-failure');
});

test('a report stays small, even with an outline of 300,000 corners', async (t) => {
  assert.ok((await openReport(t, null, QUICK_TOWNS)).bytes < 400_000);
  const turns = Array.from({ length: 300_000 }, (_, at) => (2 * Math.PI * at) / 300_000);
  const files = { 'round.geojson': polygons([turns.map((turn) => [5 + Math.cos(turn), 52 + Math.sin(turn)])]) };
  const flags = [...QUICK_TOWNS, '--sites', 'examples/sites.csv', '--within', 'round.geojson'];
  const { page, bytes } = await openReport(t, null, flags, { files });
  assert.ok(bytes < 1_500_000, `${bytes}`);
  assert.match(await page.textContent('#map-section'), /drawn to within [\d.]+ m/);
  await lookAt(page, [6, 52], 0.01);
  assert.deepEqual(await painted(page, 'barred', [[5.999, 52], [6.001, 52]]), [false, true]);
});

test('the points of a table of distances are mapped without rims, if they have positions', async (t) => {
  const files = {
    'homes.csv': 'id,lon,lat,weight\na,4.9,52.4,1\nb,4.5,51.9,2\nc,5.1,52.1,4\n',
    'times.csv': 'site,point,time\nS,a,5\nS,b,50\nS,c,5\nT,a,50\nT,b,5\nT,c,50\n',
  };
  const flags = ['homes.csv', '--weight', 'weight', '--distances', 'times.csv', '-r', '10', '-m', '1'];
  const { page } = await openReport(t, 'distances-mapped', flags, { files });
  assert.equal(await coveredOnMap(page), 5);
  assert.deepEqual(await painted(page, 'dots', [[4.9, 52.4], [4.5, 51.9]]), [true, true]);
  assert.equal(await page.locator('.of-rims:visible, #disks a').count(), 0);
  assert.deepEqual(await page.locator('#step-sites li').allTextContents(), ['S']);
});
