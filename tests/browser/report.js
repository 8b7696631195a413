// Makes a report with the real binary, and opens it.

import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';

import { BINARY, DESKTOP, browser, keepPicture, newFolder, settle } from './browser.js';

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
  page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
  page.on('request', (request) => request.url() === url || faults.push(request.url()));
  t.after(async () => {
    await page.context().close();
    fs.rmSync(folder, { recursive: true });
    assert.deepEqual(faults, []);
  });
  await page.goto(url);
  await settle(page);
  if (picture) await keepPicture(page, picture);
  return { page, answer };
}
