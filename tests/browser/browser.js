// Chromium, and ways to look at the map of either page.
// MOSTPOINTS_TEST_BINARY and MOSTPOINTS_TEST_CHROMIUM name the two programs, if they are not
// target/debug/mostpoints and a Chromium on the PATH. MOSTPOINTS_TEST_SCREENSHOTS names a folder
// to keep pictures in.

import assert from 'node:assert/strict';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

import { chromium } from 'playwright-core';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const BINARY = path.resolve(ROOT, process.env.MOSTPOINTS_TEST_BINARY ?? 'target/debug/mostpoints');
export const DESKTOP = { viewport: { width: 1200, height: 800 } };
export const PHONE = { viewport: { width: 360, height: 740 }, isMobile: true, hasTouch: true, deviceScaleFactor: 2 };
export const TOWNS = ['examples/towns.csv', '--weight', 'population', '--radius', '15km', '--disks', '8'];

function findChromium() {
  const folders = process.env.PATH.split(path.delimiter);
  const names = ['chromium', 'chromium-browser', 'google-chrome'];
  const found = names.flatMap((name) => folders.map((folder) => path.join(folder, name))).find(fs.existsSync);
  return process.env.MOSTPOINTS_TEST_CHROMIUM ?? found ?? assert.fail('no Chromium is on the PATH');
}

// Names under .test lead to loopback, as a rebound name would. Only a mock answers for the street map.
const args = ['--disable-gpu', '--disable-quic', '--host-resolver-rules=MAP *.test 127.0.0.1, MAP *.openstreetmap.org ~NOTFOUND'];
export const browser = await chromium.launch({ executablePath: findChromium(), args });

export const closeBrowser = () => browser.close();

/** CSV text of side × side points, from shares of the side. */
export function grid(header, side, place) {
  const point = (_, at) => place((at % side) / side, Math.floor(at / side) / side);
  const rows = Array.from({ length: side * side }, point).map((pair) => pair.map((value) => value.toFixed(4)));
  return `${header}\n${rows.join('\n')}\n`;
}

/** Points that are awkward to map, each with the flags of its shape. */
export const PLACES = {
  antimeridian: [grid('lon,lat', 20, (u, v) => [((358 + 4 * u) % 360) - 180, 3 * v - 18]), '-r', '60km'],
  pole: [grid('lon,lat', 20, (u, v) => [360 * u - 180, 88 + 2 * v]), '-r', '70km'],
  world: [grid('lon,lat', 20, (u, v) => [360 * u - 180, 170 * v - 85]), '-r', '2500km'],
  rim: [grid('x,y', 10, (u, v) => [500000.1 + 10 * u, 10 * v]), '-r', '1'],
  rectangles: [grid('x,y', 12, (u, v) => [100 * u * u, 60 * v]), '--rectangle', '40x12', '--angle', '30'],
  ellipses: [grid('x,y', 12, (u, v) => [100 * u * u, 60 * v]), '--ellipse', '40x12', '--angle', '-60'],
};

/** A temporary folder with these files and the examples. */
export function newFolder(files) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'mostpoints-browser-'));
  fs.symlinkSync(path.join(ROOT, 'examples'), path.join(folder, 'examples'));
  for (const [name, text] of Object.entries(files)) fs.writeFileSync(path.join(folder, name), text);
  return folder;
}

export async function keepPicture(page, name) {
  const pictures = process.env.MOSTPOINTS_TEST_SCREENSHOTS;
  if (pictures) await page.screenshot({ path: path.join(pictures, `${name}.png`), fullPage: true });
}

/** Waits until the map has nothing left to draw. */
export async function settle(page) {
  await page.waitForSelector('#map[aria-busy=true]', { state: 'detached' });
}

export async function view(page) {
  await settle(page);
  return page.evaluate(() => ({ x: map.view.x, y: map.view.y, scale: map.view.scale }));
}

/** The weight of the points that the map marks as covered. */
export async function coveredOnMap(page) {
  await settle(page);
  return page.evaluate(() => {
    const { coverage, points } = typeof current === 'undefined' ? map : current.placement.map;
    return coverage.states.reduce((sum, state, at) => sum + (state === UNCOVERED ? 0 : (points.weights?.[at] ?? 1)), 0);
  });
}

/** The shares of the map's pixels that are strongly blue and strongly orange. */
export function colourShares(page) {
  return page.locator('#map').evaluate((canvas) => {
    const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
    const shares = { blue: 0, orange: 0 };
    for (let at = 0; at < data.length; at += 4) {
      const bluer = data[at + 2] - data[at];
      if (data[at + 3] > 100 && Math.abs(bluer) > 100) shares[bluer > 0 ? 'blue' : 'orange'] += 4 / data.length;
    }
    return shares;
  });
}
