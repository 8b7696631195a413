// The real daemon with its monitor on loopback, its command line, and pages that show it.

import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import readline from 'node:readline';

import { BINARY, DESKTOP, browser, coveredOnMap, newFolder } from './browser.js';

const ENVIRONMENT = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('MOSTPOINTS_')));

/** Turns a wait that would never end into a failure. */
const PATIENCE = 120_000;

/** What Chromium logs of a broken call, and of a name that is served without TLS. */
const EXPECTED_ERRORS = /^(Failed to load resource|The Cross-Origin-Opener-Policy header has been ignored)/;

/** Gives numbers between 0 and 1, the same on every run. */
export function randomNumbers() {
  let state = 1;
  return () => (state = (state * 48271) % 2147483647) / 2147483647;
}

/** CSV text of points that are spread evenly over a square. */
export function scatter(count, side) {
  const random = randomNumbers();
  const next = () => (side * random()).toFixed(4);
  return `x,y\n${Array.from({ length: count }, () => `${next()},${next()}`).join('\n')}\n`;
}

export class Daemon {
  /** It is stopped when the test ends, which fails on any error or outside request of a page's. */
  static async start(t, flags = [], files = {}) {
    const daemon = Object.assign(new Daemon(), { folder: newFolder(files), contexts: [], servers: [], faults: [], clientFlags: [] });
    t.after(async () => {
      for (const context of daemon.contexts) await context.close();
      for (const server of daemon.servers) server.close().closeAllConnections();
      await daemon.stop('SIGKILL');
      fs.rmSync(daemon.folder, { recursive: true });
      assert.deepEqual(daemon.faults, []);
    });
    await daemon.serve(flags);
    return daemon;
  }

  /** After a stop it comes back on the same store and the same monitor's port. */
  async serve(flags = []) {
    const ports = ['--listen=127.0.0.1:0', `--web-listen=127.0.0.1:${this.port ?? 0}`];
    const options = { cwd: this.folder, env: ENVIRONMENT, stdio: ['ignore', 'ignore', 'pipe'] };
    this.process = spawn(BINARY, ['serve', ...ports, '--log-format=json', '--threads=1', ...flags], options);
    this.exit = once(this.process, 'exit');
    for await (const line of readline.createInterface(this.process.stderr)) {
      const { message, address, tls } = line.startsWith('{') ? JSON.parse(line) : assert.fail(line);
      const url = `${tls ? 'https' : 'http'}://${address}`;
      if (message === 'listening') this.server = url;
      if (message === 'monitor open') [this.url, this.port] = [`${url}/`, new URL(url).port];
      if (message === 'ready') break;
    }
    this.process.stderr.resume();
  }

  async stop(signal) {
    this.process.kill(signal);
    await this.exit;
  }

  /** What a command prints. */
  run(args, input) {
    const options = { cwd: this.folder, env: ENVIRONMENT, input, encoding: 'utf8', stdio: 'pipe', maxBuffer: 1 << 28 };
    return execFileSync(BINARY, [...args, '--server', this.server, ...this.clientFlags], options);
  }

  submit(args, input) {
    return this.run(['submit', ...args], input).trim();
  }

  /** Disks so crowded that the proof outlasts any test, though iterations come at once. */
  submitEndless(...flags) {
    return this.submit(['-', '-r', '5', '-m', '120', ...flags], scatter(3000, 100));
  }

  /** Waits for the answer. */
  result(id) {
    return JSON.parse(this.run(['result', id, '--format', 'json']));
  }

  jobs() {
    return JSON.parse(this.run(['jobs', '--format', 'json'])).jobs;
  }

  /** Serves another site, or a proxy, on loopback. Returns the server with its port. */
  async listen(handle) {
    const server = http.createServer(handle).listen(0, '127.0.0.1');
    this.servers.push(server);
    await once(server, 'listening');
    return Object.assign(server, { port: server.address().port });
  }

  async newContext(options = DESKTOP) {
    const context = await browser.newContext(options);
    context.setDefaultTimeout(PATIENCE);
    this.contexts.push(context);
    return context;
  }

  /** Opens a job's page, or the list. */
  async open(id = '', { device, context, url = this.url } = {}) {
    const page = await (context ?? (await this.newContext(device))).newPage();
    const isError = (message) => message.type() === 'error' && !EXPECTED_ERRORS.test(message.text());
    page.on('pageerror', (error) => this.faults.push(error.stack));
    page.on('console', (message) => isError(message) && this.faults.push(message.text()));
    page.on('request', (request) => request.url().startsWith(url) || page.mocks?.test(request.url()) || this.faults.push(request.url()));
    await page.goto(`${url}#${id}`);
    return page;
  }

  /** Solves, and opens the job once its events and its map are there. */
  async openSolved(args, input, options) {
    const id = this.submit(args, input);
    const [answer, page] = [this.result(id), await this.open(id, options)];
    await page.waitForFunction(() => current?.history.finished && (current.placement.map || !current.placement.hasMap));
    return { id, answer, page };
  }
}

/** Waits until an element's text matches. */
export function shows(page, selector, hasText) {
  return page.locator(selector, { hasText }).first().waitFor();
}

/** The text of the file that a button saves. */
export async function downloaded(page, button) {
  const [download] = await Promise.all([page.waitForEvent('download'), page.click(button)]);
  return fs.readFileSync(await download.path(), 'utf8');
}

/** At these positions of the slider, the map must mark just the weight that the solver counted. */
export async function assertMapAgrees(page, iterations) {
  assert.ok(iterations.length > 0);
  for (const step of iterations.toReversed()) {
    await page.fill('#slider', String(step.step ?? step.disks));
    await page.waitForFunction(() => !current.placement.wanted);
    assert.equal(await coveredOnMap(page), step.covered_weight, `with ${step.disks} disks`);
  }
}
