// Breaks off uploads with the real @grpc/grpc-js, and then sends one whole upload of each kind.
// Usage: node broken_off.mjs HOST:PORT TIMES. It prints how many calls ended in each way.

import { createRequire } from 'node:module';
import { setTimeout as sleep } from 'node:timers/promises';

const example = new URL('../../../examples/clients/typescript/', import.meta.url);
const { credentials, status } = createRequire(example)('@grpc/grpc-js');
const generated = await import(new URL('dist/generated/mostpoints/v1/service.js', example));
const { SolveRequest, SolverServiceClient } = generated;

const [address, times] = [process.argv[2], Number(process.argv[3])];
const solver = new SolverServiceClient(address, credentials.createInsecure());
const SIDE_BY_SIDE = 4;

/** Sends a spec and some points, and ends in the given way. Gives the name of the status. */
async function upload(method, requireEnd, ending, turn) {
  const options = ending === 'deadline' ? { deadline: Date.now() + 25 } : {};
  const call = method === 'solve' ? solver.solve(options) : solver.submitJob(options, () => {});
  if (method === 'solve') call.on('data', () => {}).on('error', () => {});
  const ended = new Promise((resolve) => call.on('status', ({ code }) => resolve(status[code])));
  const send = (upload) => new Promise((sent) => call.write(SolveRequest.create({ upload }), sent));
  const problem = { space: 1, radius: 1, disks: 1 };
  send({ spec: { problem, requireEnd, labels: { ending } } });
  await Promise.race([send({ points: { x: [0, 5], y: [0, 5] } }), ended]);
  if (ending === 'cancel') {
    if (turn % 4) await sleep(turn % 4);
    call.cancel();
  } else if (ending === 'whole') {
    if (requireEnd) await send({ end: true });
    call.end();
  }
  return ended;
}

await new Promise((ready) => solver.waitForReady(Date.now() + 60_000, ready));
const counts = {};
for (const ending of ['cancel', 'deadline', 'whole']) {
  for (const method of ['submitJob', 'solve']) {
    for (const requireEnd of [true, false]) {
      let turn = 0;
      const lane = async () => {
        while (turn < (ending === 'whole' ? 1 : times)) {
          const code = await upload(method, requireEnd, ending, turn++);
          const key = `${ending} ${code === 'OK' ? 'succeeded' : 'failed'}`;
          counts[key] = (counts[key] ?? 0) + 1;
        }
      };
      await Promise.all(Array.from({ length: SIDE_BY_SIDE }, lane));
    }
  }
}
console.log(JSON.stringify(counts));
solver.close();
