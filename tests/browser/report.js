// Makes a report with the real binary, and opens it.

import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';

import { BINARY, DESKTOP, browser, coveredOnMap, keepPicture, newFolder, settle } from './browser.js';

/** Solves, and opens the report offline. The test fails on any error or request of the page's. */
export async function openReport(t, picture, args, { input, files = {}, device = DESKTOP } = {}) {
  const folder = newFolder(files);
  const line = ['solve', ...args, '--format', 'json', '--report', 'report.html'];
  const env = { ...process.env, MOSTPOINTS_SERVER: '' };
  const answer = JSON.parse(execFileSync(BINARY, line, { cwd: folder, env, input, stdio: 'pipe' }));

  const page = await browser.newPage({ ...device, offline: true });
  const url = pathToFileURL(path.join(folder, 'report.html')).href;
  const faults = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (message) => message.type() === 'error' && !page.mocks?.test(message.location().url) && faults.push(message.text()));
  page.on('request', (request) => request.url() === url || page.mocks?.test(request.url()) || faults.push(request.url()));
  t.after(async () => {
    await page.context().close();
    fs.rmSync(folder, { recursive: true });
    assert.deepEqual(faults, []);
  });
  await page.goto(url);
  await settle(page);
  if (picture) await keepPicture(page, picture);
  return { page, answer, bytes: fs.statSync(path.join(folder, 'report.html')).size };
}

/** At every position of the slider, the map must mark just the weight that the solver counted. */
export async function assertMapAgrees({ page, answer }) {
  assert.ok(answer.iterations.length > 0);
  for (const step of answer.iterations.toReversed()) {
    await page.fill('#slider', String(step.step ?? step.disks));
    assert.equal(await coveredOnMap(page), step.covered_weight, `with ${step.disks} disks`);
  }
}
