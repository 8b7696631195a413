// Measures the monitor on a running job of ten million points, for docs/monitor.md. It is no test.

import fs from 'node:fs';
import path from 'node:path';

import { closeBrowser, keepPicture, settle } from './browser.js';
import { Daemon, randomNumbers, shows } from './daemon.js';

const [TOWN_COUNT, POINTS_IN_A_TOWN, FRAMES] = [400, 25_000, 300];

/** Round towns of different widths in a square of side 1,000. */
function writePoints(file) {
  const next = randomNumbers();
  fs.writeFileSync(file, 'x,y\n');
  for (let town = 0; town < TOWN_COUNT; town++) {
    const [x, y, spread] = [1000 * next(), 1000 * next(), 4 + 25 * next()];
    const rows = Array.from({ length: POINTS_IN_A_TOWN }, () => {
      const [distance, angle] = [spread * Math.sqrt(-2 * Math.log(next())), 2 * Math.PI * next()];
      return `${(x + distance * Math.cos(angle)).toFixed(3)},${(y + distance * Math.sin(angle)).toFixed(3)}\n`;
    });
    fs.appendFileSync(file, rows.join(''));
  }
}

/** Moves the map in every frame, as a drag does, and prints the times between frames. */
async function pan(page, what) {
  await settle(page);
  const times = await page.evaluate(async (frames) => {
    const stamps = [];
    while (stamps.length <= frames) {
      const turn = stamps.length / 15;
      current.placement.map.move([0, 0], [6 * Math.cos(turn), 6 * Math.sin(turn)], 1);
      stamps.push(await new Promise(requestAnimationFrame));
    }
    return stamps.slice(1).map((stamp, at) => stamp - stamps[at]);
  }, FRAMES);
  times.sort((a, b) => a - b);
  const [median, high, worst] = [0.5, 0.95, 1].map((share) => times[Math.round(share * (FRAMES - 1))].toFixed(1));
  const [state, title] = [await page.textContent('#state'), await page.textContent('#step-title')];
  console.log(`${what} (${state}, ${title}): median ${median} ms, 95% ${high} ms, worst ${worst} ms`);
}

async function measure(daemon, id, endsSoon) {
  const context = await daemon.newContext();
  const page = await daemon.open(id, { context });
  const since = async () => `${Math.round(await page.evaluate(() => performance.now()))} ms`;
  await page.waitForSelector('#question');
  console.log(`heading after ${await since()}`);
  await page.waitForFunction(() => current.placement.map?.dots.milliseconds > 0);
  console.log(`map after ${await since()}`);
  await shows(page, '#step-title', 'disk');
  await pan(page, 'panning over all');
  await keepPicture(page, 'monitor-ten-million');
  for (let times = 0; times < 3; times++) await page.click('#zoom-in');
  await pan(page, 'panning at 8 times');
  if (endsSoon) {
    await shows(page, '#state', 'succeeded');
    await page.click('#zoom-all');
    await pan(page, 'panning over all');
  }
  console.log(`script heap ${Math.round((await page.evaluate(() => performance.memory.usedJSHeapSize)) / 1e6)} MB`);
  await context.close();
}

const cleanUps = [closeBrowser];
try {
  const daemon = await Daemon.start({ after: (cleanUp) => cleanUps.unshift(cleanUp) });
  writePoints(path.join(daemon.folder, 'points.csv'));
  for (const question of [['-r', '15', '-m', '200'], ['-r', '2', '-m', '3000', '--greedy']]) {
    console.log(question.join(' '));
    const id = daemon.submit(['points.csv', ...question, '--time-limit', '2m']);
    await measure(daemon, id, question.includes('--greedy'));
    daemon.run(['delete', id]);
  }
} finally {
  for (const cleanUp of cleanUps) await cleanUp();
}
