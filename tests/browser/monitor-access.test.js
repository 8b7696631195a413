// Who gets into the monitor: tokens, TLS, client certificates, proxies and other sites' pages.

import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { after, test } from 'node:test';

import { TOWNS, closeBrowser, keepPicture, newFolder } from './browser.js';
import { Daemon, shows } from './daemon.js';

const [ANN, BOB] = ['secret-of-ann-0001', 'secret-of-bob-0001'];
const TLS = ['--tls-cert=daemon.crt', '--tls-key=daemon.key'];
const TRUST = ['--ca-cert=daemon.crt', '--server-name=localhost'];

after(closeBrowser);

/** The files NAME.crt and NAME.key of a certificate that is its own authority. */
function certificate(name) {
  const [folder, files] = [newFolder({}), [`${name}.crt`, `${name}.key`]];
  const key = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-subj', `/CN=${name}`];
  const extensions = ['-addext', 'subjectAltName=DNS:localhost', '-addext', 'basicConstraints=critical,CA:FALSE'];
  execFileSync('openssl', ['req', '-x509', ...key, ...extensions, '-out', files[0], '-keyout', files[1]], { cwd: folder, stdio: 'pipe' });
  const texts = files.map((file) => [file, fs.readFileSync(path.join(folder, file), 'utf8')]);
  fs.rmSync(folder, { recursive: true });
  return Object.fromEntries(texts);
}

/** Has a page try to delete a job in each way that a browser allows. Returns what it could read. */
function tryToDelete(page, base, id) {
  return page.evaluate(
    async ([base, id]) => {
      const body = Uint8Array.of(0, 0, 0, 0, id.length + 2, 10, id.length, ...new TextEncoder().encode(id));
      const url = `${base}mostpoints.v1.SolverService/DeleteJob`;
      const tries = ['cors', 'no-cors'].flatMap((mode) =>
        ['application/grpc-web+proto', 'application/grpc', 'text/plain'].map((type) =>
          fetch(url, { method: 'POST', mode, body, credentials: 'include', headers: { 'content-type': type } }),
        ),
      );
      const settled = await Promise.allSettled(tries);
      return [...new Set(settled.map(({ value }) => value?.status ?? 0))];
    },
    [base, id],
  );
}

async function signIn(page, token) {
  await page.fill('#token', token);
  await page.keyboard.press('Enter');
}

test('over TLS a typed token shows its own jobs, and goes into no address or cookie', async (t) => {
  const files = { ...certificate('daemon'), tokens: `ann ${ANN}\nbob ${BOB}\n`, ann: ANN };
  const daemon = await Daemon.start(t, [...TLS, '--tokens-file=tokens'], files);
  daemon.clientFlags = [...TRUST, '--token-file=ann'];
  const id = daemon.submit(TOWNS);
  const page = await daemon.open(id, { device: { ignoreHTTPSErrors: true } });
  const addresses = [];
  page.on('request', (request) => addresses.push(request.url()));

  await signIn(page, 'secret-of-nobody-01');
  await shows(page, '#token-error', 'does not know that token');
  await keepPicture(page, 'monitor-sign-in');
  await signIn(page, BOB);
  await shows(page, 'h1', 'No such job');
  await page.click('#sign-out');
  assert.equal(await page.evaluate(() => sessionStorage.length), 0);
  await signIn(page, ANN);
  await shows(page, '#state', 'succeeded');
  await page.reload();
  await page.waitForFunction(() => current?.history.finished && current.placement.map);

  assert.equal(await page.evaluate(() => performance.getEntriesByType('navigation')[0].nextHopProtocol), 'h2');
  assert.ok(![page.url(), ...addresses].join().includes('secret'));
  assert.deepEqual([await page.context().cookies(), await page.evaluate(() => localStorage.length)], [[], 0]);
});

test("without tokens another site's page can neither read, act nor frame", async (t) => {
  const daemon = await Daemon.start(t, ['--role=api']);
  const id = daemon.submit(TOWNS);
  const other = await daemon.listen((_, response) => response.setHeader('content-type', 'text/html').end(`<iframe src="${daemon.url}"></iframe>`));
  const page = await (await daemon.newContext()).newPage();
  for (const host of ['other.test', '127.0.0.1']) {
    await page.goto(`http://${host}:${other.port}/`);
    assert.deepEqual(await tryToDelete(page, daemon.url, id), [0]);
    assert.ok(!page.frames()[1].url().startsWith(daemon.url));
  }
  assert.equal(daemon.jobs().length, 1);

  // The same attempt works from the monitor's own page.
  await page.goto(daemon.url);
  assert.ok((await tryToDelete(page, daemon.url, id)).includes(200));
  assert.equal(daemon.jobs().length, 0);
});

test('a name that is rebound to the daemon gets neither the page nor a call', async (t) => {
  const daemon = await Daemon.start(t, ['--role=api']);
  const [id, rebound] = [daemon.submit(TOWNS), `http://rebound.test:${daemon.port}/`];
  // Without its policy, the refusal stands for a page that was loaded before the name was rebound.
  const page = await (await daemon.newContext({ bypassCSP: true })).newPage();
  assert.equal((await page.goto(rebound)).status(), 403);
  assert.deepEqual(await tryToDelete(page, rebound, id), [403]);
  assert.equal(daemon.jobs().length, 1);
});

test("a client certificate names the owner, and is of no use to another site's page on either port", async (t) => {
  const files = { ...certificate('daemon'), ...certificate('ann') };
  const daemon = await Daemon.start(t, [...TLS, '--tls-client-ca=ann.crt', '--role=api'], files);
  daemon.clientFlags = [...TRUST, '--client-cert=ann.crt', '--client-key=ann.key'];
  const [id, ports] = [daemon.submit(TOWNS), [daemon.url, `${daemon.server}/`]];
  const pair = { cert: Buffer.from(files['ann.crt']), key: Buffer.from(files['ann.key']) };
  const clientCertificates = ports.map((url) => ({ origin: new URL(url).origin, ...pair }));
  const context = await daemon.newContext({ ignoreHTTPSErrors: true, clientCertificates });
  await shows(await daemon.open('', { context }), '#jobs a', id.slice(-8));

  const [other, page] = [await daemon.listen((_, response) => response.end()), await context.newPage()];
  await page.goto(`http://127.0.0.1:${other.port}/`);
  for (const url of ports) assert.deepEqual(await tryToDelete(page, url, id), [0]);
  assert.equal(daemon.jobs().length, 1);
});

test('behind a proxy with a name and a prefix, the page works and outlasts its errors', async (t) => {
  const daemon = await Daemon.start(t, ['--role=api', '--web-hosts=maps.test']);
  let isDown = false;
  const proxy = await daemon.listen((request, response) => {
    if (isDown) return response.writeHead(502).end();
    const options = { method: request.method, headers: { ...request.headers, host: new URL(daemon.url).host } };
    const upstream = http.request(daemon.url + request.url.slice('/monitor/'.length), options, (reply) => {
      reply.pipe(response.writeHead(reply.statusCode, reply.headers));
    });
    request.pipe(upstream.on('error', () => response.destroy()));
  });
  const id = daemon.submit(TOWNS);
  const page = await daemon.open(id, { url: `http://maps.test:${proxy.port}/monitor/` });
  await shows(page, '#state', 'queued');
  isDown = true;
  proxy.closeAllConnections();
  await shows(page, '#trouble', 'HTTP 502');
  daemon.run(['cancel', id]);
  isDown = false;
  await shows(page, '#milestones', 'It was cancelled.');

  const unlisted = await daemon.open('', { url: `http://unlisted.test:${proxy.port}/monitor/` });
  await shows(unlisted, '#trouble', 'web_hosts');
});
