// The monitor follows jobs as they run, acts on them, and finds its way back after a break.

import assert from 'node:assert/strict';
import { after, test } from 'node:test';

import { TOWNS, closeBrowser, coveredOnMap, keepPicture, settle } from './browser.js';
import { Daemon, assertMapAgrees, downloaded, shows } from './daemon.js';

const PAIR = 'x,y\n0,0\n10,0\n';

after(closeBrowser);

/** Notes the sequence of each event that a job's page takes from here on. */
async function recordSequences(page) {
  await page.waitForSelector('#question');
  await page.evaluate(() => {
    const { history } = current;
    const take = history.take.bind(history);
    window.sequences = [history.sequence];
    history.take = (event, hasCentres) => (sequences.push(event.sequence), take(event, hasCentres));
  });
}

test('the list follows jobs as they come, run, end and go, and keeps the focus', async (t) => {
  const daemon = await Daemon.start(t, ['--workers=1', '--turn=1h']);
  const page = await daemon.open();
  await shows(page, '#no-jobs', 'There are no jobs yet');
  const running = daemon.submitEndless('--label', 'study=crowded');
  await shows(page, '#jobs tr', new RegExp(`${running.slice(-8)}running120 disks of radius 5(placing|proving) \\d+ of 120`));
  await page.focus('#jobs a');
  const waiting = daemon.submit([...TOWNS, '--priority=-1', '--label', 'study=clinics']);
  await shows(page, '#jobs tr:first-child', 'next in the queue');
  assert.equal(await page.textContent(':focus'), running.slice(-8));
  await keepPicture(page, 'monitor-list');

  daemon.run(['cancel', running]);
  await shows(page, '#jobs tr:first-child', 'succeeded');
  await page.fill('#label-filter', 'study=crowded');
  await shows(page, '#jobs tr:only-child', 'cancelled');
  await page.selectOption('#state-filter', 'succeeded');
  await shows(page, '#no-jobs', 'No job fits.');
  await page.fill('#label-filter', `${'x'.repeat(200)}=y`);
  await shows(page, '#no-jobs', 'at most 128 bytes');
  await page.fill('#label-filter', '');
  await shows(page, '#jobs tr:only-child', waiting.slice(-8));
  daemon.run(['delete', waiting]);
  await page.waitForSelector('#jobs tr', { state: 'detached' });
});

test('a long list has pages', async (t) => {
  const daemon = await Daemon.start(t, ['--role=api']);
  const [oldest] = Array.from({ length: 51 }, () => daemon.submit(['-', '-r', '1', '-m', '1'], PAIR));
  const page = await daemon.open();
  await page.click('#older');
  await shows(page, '#jobs tr:only-child', oldest.slice(-8));
  await page.click('#newer');
  await shows(page, '#jobs tr:first-child', 'number 51 in the queue');
});

test('a job is followed from the queue, downloaded as it runs, and cancelled', async (t) => {
  const daemon = await Daemon.start(t, ['--workers=1', '--turn=1h']);
  const [first, id] = [daemon.submitEndless('--priority=1'), daemon.submitEndless()];
  const page = await daemon.open(id.slice(-8));
  await shows(page, '#status', 'Waiting: next in the queue.');
  await page.waitForFunction(() => current?.placement.map);
  assert.equal(await coveredOnMap(page), 0);
  await keepPicture(page, 'monitor-queued');

  daemon.run(['delete', first]);
  await shows(page, '#step-title', '120 disks');
  await shows(page, '#status', /The solver is (placing|proving) \d+ of 120: \w+/);
  await page.waitForSelector('#activities li');
  await page.waitForFunction(() => current.placement.map?.step.centres.length === 120);
  await keepPicture(page, 'monitor-running');
  const soFar = JSON.parse(await downloaded(page, '#json'));
  assert.deepEqual([soFar.stop_reason, soFar.optimal, soFar.disks.length], ['unfinished', false, 120]);

  await page.fill('#slider', '7');
  await page.click('#follow');
  await shows(page, '#step-title', '120 disks');
  await page.click('#cancel');
  await shows(page, '#status', 'This is not proven best: the search was cancelled.');
  assert.equal(await coveredOnMap(page), daemon.result(id).covered_weight);
  assert.ok(await page.isHidden('#cancel'));
});

test('a map that was opened before the answer marks the points on its rims', async (t) => {
  const daemon = await Daemon.start(t, ['--role=api']);
  const id = daemon.submit(['-', '-r', '0.1', '-m', '1'], 'x,y\n50000000.1,0\n50000000.30000001,0\n');
  const page = await daemon.open(id);
  await page.waitForFunction(() => current?.placement.map);
  await daemon.stop('SIGTERM');
  await daemon.serve();
  await shows(page, '#state', 'succeeded');
  assert.deepEqual([await coveredOnMap(page), daemon.result(id).covered_weight], [2, 2]);
});

test('a disk that is given up slides to its new place', async (t) => {
  const daemon = await Daemon.start(t);
  const { page } = await daemon.openSolved(['-', '-r', '5', '-m', '2'], 'x,y,weight\n0,0,6\n10,0,7\n20,0,7\n30,0,6\n');
  await page.fill('#slider', '1');
  await settle(page);
  const offsets = await page.evaluate(() => {
    current.counts.choose(2);
    return [...current.placement.map.glide.offsets.values()].map(([x]) => Math.abs(Math.round(x)));
  });
  assert.deepEqual(offsets, [10]);
  assert.equal(await coveredOnMap(page), 26);
  assert.equal(await page.evaluate(() => current.placement.map.glide), null);
});

test('asking again, by keyboard, tells why a value is refused and then opens the new job', async (t) => {
  const daemon = await Daemon.start(t, ['--max-disks=50', '--max-time-limit=1h']);
  const { page, id } = await daemon.openSolved([...TOWNS, '--label', 'study=clinics', '--request-id', 'first']);
  await page.press('#ask', 'Enter');
  assert.equal(await page.inputValue(':focus'), '15');
  for (const [field, bad, cause, good] of [
    ['#ask-radius', 'far', 'radius: expected a number', '12'],
    ['#ask-radius', '-1', /radius.*-1000/, '12'],
    ['#ask-count', '2.5', 'a whole number', '3'],
    ['#ask-count', '51', 'at most 50 disks', '3'],
    ['#ask-time', '61', 'at most 1h', '2'],
  ]) {
    await page.fill(field, bad);
    await page.keyboard.press('Enter');
    await shows(page, '#ask-error', cause);
    await page.fill(field, good);
  }
  await keepPicture(page, 'monitor-ask');
  await page.keyboard.press('Enter');
  await shows(page, 'h1', '3 disks of radius 12 km succeeded');
  const [again, first, ...others] = daemon.jobs();
  assert.deepEqual([again.labels, first.id, others], [{ study: 'clinics' }, id, []]);
  const direct = daemon.submit([...TOWNS.slice(0, 3), '-r', '12km', '-m', '3']);
  assert.equal(again.covered_weight, daemon.result(direct).covered_weight);
  assert.equal(await page.evaluate(() => secondsOf(current.job.spec.problem.options.timeLimit)), 120);
  await page.goBack();
  await shows(page, 'h1', '8 disks');
});

test('asking for more disks shows the counts that the earlier job had found', async (t) => {
  const daemon = await Daemon.start(t);
  const { page } = await daemon.openSolved(TOWNS);
  await page.click('#ask');
  await page.fill('#ask-count', '10');
  await page.click('#ask-send');
  await shows(page, 'h1', '10 disks of radius 15 km succeeded');
  await page.waitForFunction(() => current.history.finished && current.placement.map);
  await assertMapAgrees(page, daemon.result(daemon.jobs()[0].id).iterations);
});

test('a rectangle can be asked for again in another size', async (t) => {
  const daemon = await Daemon.start(t);
  const { page } = await daemon.openSolved(['-', '--rectangle', '4x2', '-m', '1'], PAIR);
  await page.click('#ask');
  await page.fill('#ask-width', '11');
  await page.click('#ask-send');
  await shows(page, 'h1', '1 rectangle of 11 by 2 succeeded');
  await shows(page, '#covered', '2 (100%)');
});

test('across a shutdown and a crash the page takes each event once', async (t) => {
  const daemon = await Daemon.start(t, ['--lease=1s']);
  const id = daemon.submitEndless();
  const page = await daemon.open(id);
  await recordSequences(page);
  await shows(page, '#step-title', '120 disks');
  await daemon.stop('SIGTERM');
  await shows(page, '#trouble', 'Reconnecting');
  await keepPicture(page, 'monitor-reconnecting');
  await daemon.serve(['--role=api']);
  await shows(page, '#status', 'Paused: next in the queue.');
  await shows(page, '#milestones', 'Its daemon shut down');
  await page.waitForSelector('#trouble:empty', { state: 'attached' });

  await daemon.stop('SIGKILL');
  await daemon.serve();
  await shows(page, '#state', 'running');
  await page.click('#cancel');
  await page.waitForFunction(() => current.history.finished);
  const sequences = await page.evaluate(() => sequences);
  assert.deepEqual(sequences, sequences.map((_, at) => sequences[0] + at));
  assert.equal(sequences.at(-1), JSON.parse(daemon.run(['watch', id, '--format', 'json']).trim().split('\n').at(-1)).sequence);
});

test('a job that gives way to another shows as paused, and keeps its map', async (t) => {
  const daemon = await Daemon.start(t, ['--workers=1', '--turn=1s']);
  const page = await daemon.open(daemon.submitEndless());
  await shows(page, '#step-title', '120 disks');
  daemon.submitEndless('--priority=1');
  await shows(page, '#state', 'paused');
  await shows(page, '#milestones', 'It gave way to another job.');
  assert.ok((await coveredOnMap(page)) > 2000);
});

test('a job that has lost too many workers fails, and still has an answer', async (t) => {
  const flags = ['--lease=1s', '--max-attempts=1'];
  const daemon = await Daemon.start(t, flags);
  const page = await daemon.open(daemon.submitEndless());
  await shows(page, '#step-title', '120 disks');
  await daemon.stop('SIGKILL');
  await daemon.serve(flags);
  await shows(page, '#status', 'Failed: ');
  const answer = JSON.parse(await downloaded(page, '#json'));
  assert.deepEqual([answer.stop_reason, answer.covered_weight], ['max_attempts', await coveredOnMap(page)]);
});

test('a job that is cancelled in the queue, or deleted meanwhile, says so', async (t) => {
  const daemon = await Daemon.start(t, ['--role=api']);
  const [cancelled, deleted] = [0, 1].map(() => daemon.submit(['-', '-r', '1', '-m', '1'], PAIR));
  const page = await daemon.open(cancelled);
  await page.click('#cancel');
  await shows(page, '#status', 'It was cancelled before it had an answer.');
  await page.goto(`${daemon.url}#${deleted}`);
  await shows(page, '#state', 'queued');
  daemon.run(['delete', deleted]);
  await shows(page, 'h1', 'No such job');
});

test('hidden tabs give up their streams, so that a seventh still gets a connection', async (t) => {
  const daemon = await Daemon.start(t, ['--role=api']);
  const [id, context] = [daemon.submit(['-', '-r', '1', '-m', '1'], PAIR), await daemon.newContext()];
  // A headless tab is never hidden by itself.
  const setHidden = (page, value) =>
    page.evaluate((value) => {
      Object.defineProperty(document, 'hidden', { value, configurable: true });
      document.dispatchEvent(new Event('visibilitychange'));
    }, value);
  const pages = [];
  while (pages.length < 7) {
    const page = await daemon.open(id, { context });
    await page.waitForFunction(() => current?.placement.map);
    const ended = page.waitForEvent('requestfailed', { predicate: (request) => request.url().endsWith('WatchJob') });
    await setHidden(page, true);
    await ended;
    pages.push(page);
  }
  daemon.run(['cancel', id]);
  assert.deepEqual(await pages[0].evaluate(() => [current.job.state, current.history.sequence]), ['queued', 0]);
  await setHidden(pages[0], false);
  await pages[0].waitForFunction(() => current.history.finished);
});

test('a day of progress takes no room, and is drawn with a point or two for each pixel', async (t) => {
  const daemon = await Daemon.start(t, ['--role=api']);
  const page = await daemon.open(daemon.submit(['-', '-r', '1', '-m', '1'], PAIR));
  await page.waitForSelector('#question');
  const moments = await page.evaluate(() => {
    const take = (event) => current.history.take({ sequence: 0, time: { seconds: 0, nanos: 0 }, ...event }, true);
    const at = (seconds) => ({ disks: 1, coveredWeight: 1e6, upperBound: 2e6 - Math.floor(seconds / 10), elapsed: { seconds, nanos: 0 } });
    take({ started: { attempt: 1 } });
    take({ iteration: { ...at(0), centres: [{ x: 0, y: 0 }] } });
    for (let seconds = 1; seconds < 86_400; seconds++) take({ progress: { ...at(seconds), activity: 'branching' } });
    current.draw();
    return current.history.moments.length;
  });
  assert.equal(moments, 8640);
  await shows(page, '#timeline', 'in hours');
  await shows(page, '#activities', 'branch and bound: 23 h 59 min');
  assert.ok((await page.getAttribute('#timeline .bound', 'points')).split(' ').length < 1200);
});
