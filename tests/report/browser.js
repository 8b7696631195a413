// Makes a report with the real binary, and looks at it in Chromium.

import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

import { chromium } from 'playwright-core';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const BINARY = path.resolve(ROOT, process.env.MOSTPOINTS_TEST_BINARY ?? 'target/debug/mostpoints');
const DESKTOP = { viewport: { width: 1200, height: 800 } };

function findChromium() {
  const folders = process.env.PATH.split(path.delimiter);
  const names = ['chromium', 'chromium-browser', 'google-chrome'];
  const found = names.flatMap((name) => folders.map((folder) => path.join(folder, name))).find(fs.existsSync);
  return process.env.MOSTPOINTS_TEST_CHROMIUM ?? found ?? assert.fail('no Chromium is on the PATH');
}

const browser = await chromium.launch({ executablePath: findChromium(), args: ['--disable-gpu', '--disable-quic'] });

export const closeBrowser = () => browser.close();

/** CSV text of side × side points, from shares of the side. */
export function grid(header, side, place) {
  const point = (_, at) => place((at % side) / side, Math.floor(at / side) / side);
  const rows = Array.from({ length: side * side }, point).map((pair) => pair.map((value) => value.toFixed(4)));
  return `${header}\n${rows.join('\n')}\n`;
}

/** Solves, and opens the report offline. The test fails on any error or request of the page's. */
export async function openReport(t, picture, args, { input, files = {}, device = DESKTOP } = {}) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'mostpoints-report-'));
  fs.symlinkSync(path.join(ROOT, 'examples'), path.join(folder, 'examples'));
  for (const [name, text] of Object.entries(files)) fs.writeFileSync(path.join(folder, name), text);
  const line = ['solve', ...args, '--format', 'json', '--report', 'report.html'];
  const env = { ...process.env, MOSTPOINTS_SERVER: '' };
  const answer = JSON.parse(execFileSync(BINARY, line, { cwd: folder, env, input, stdio: 'pipe' }));

  const page = await browser.newPage({ ...device, offline: true });
  const url = pathToFileURL(path.join(folder, 'report.html')).href;
  const faults = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
  page.on('request', (request) => request.url() === url || faults.push(request.url()));
  t.after(async () => {
    await page.context().close();
    fs.rmSync(folder, { recursive: true });
    assert.deepEqual(faults, []);
  });
  await page.goto(url);
  await settle(page);
  const pictures = process.env.MOSTPOINTS_TEST_SCREENSHOTS;
  if (pictures && picture) await page.screenshot({ path: path.join(pictures, `${picture}.png`), fullPage: true });
  return { page, answer };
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
  return page.evaluate(() =>
    map.coverage.states.reduce((sum, state, at) => sum + (state === UNCOVERED ? 0 : (map.points.weights?.[at] ?? 1)), 0),
  );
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
