// Streams towns to a daemon, prints each OPT_i, and resumes the watch if it breaks.

import { once } from 'node:events';
import { createReadStream, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

import { credentials, Metadata, type ServiceError, status } from '@grpc/grpc-js';
import { parse } from 'csv-parse';

import type { Event, Job } from './generated/mostpoints/v1/job.js';
import { PointBatch, Problem, Space } from './generated/mostpoints/v1/problem.js';
import {
  SolverServiceClient,
  SubmitJobRequest,
  type WatchJobResponse,
} from './generated/mostpoints/v1/service.js';

const BATCH_POINTS = 50_000;
const MOST_RETRIES = 120;

const { MOSTPOINTS_SERVER, MOSTPOINTS_TOKEN, MOSTPOINTS_CA_CERT } = process.env;
const metadata = new Metadata();
if (MOSTPOINTS_TOKEN) metadata.set('authorization', `Bearer ${MOSTPOINTS_TOKEN}`);

type Town = { lon: string; lat: string; population: string };

/** Connects to http://HOST:PORT or https://HOST:PORT. */
function connect(server: string): SolverServiceClient {
  const { protocol, host } = new URL(server);
  if (protocol !== 'https:') return new SolverServiceClient(host, credentials.createInsecure());
  const authority = MOSTPOINTS_CA_CERT ? readFileSync(MOSTPOINTS_CA_CERT) : null;
  return new SolverServiceClient(host, credentials.createSsl(authority));
}

/** An empty cell becomes NaN, which the daemon refuses, where Number() would make it 0. */
const number = (cell?: string): number => (cell?.trim() ? Number(cell) : NaN);

/** The problem, then the points as packed columns, read as they are sent, the last with the end. */
async function* upload(problem: Problem, path: string): AsyncGenerator<SubmitJobRequest> {
  yield SubmitJobRequest.create({ upload: { spec: { problem, requireEnd: true } } });
  const parser = parse({ columns: true, bom: true, skip_empty_lines: true });
  const file = createReadStream(path).on('error', (error) => parser.destroy(error));
  const towns: AsyncIterable<Town> = file.pipe(parser);
  let points = PointBatch.create();
  for await (const town of towns) {
    if (points.x.length === BATCH_POINTS) {
      yield { upload: { points } };
      points = PointBatch.create();
    }
    points.x.push(number(town.lon));
    points.y.push(number(town.lat));
    points.weights.push(number(town.population));
  }
  yield { upload: { points, end: true } };
}

/** Returns the job's id once the daemon has stored it. */
function submit(solver: SolverServiceClient, problem: Problem, path: string): Promise<string> {
  return new Promise((resolve, reject) => {
    const call = solver.submitJob(metadata, (error, response) =>
      response?.job ? resolve(response.job.id) : reject(error),
    );
    const send = async (): Promise<void> => {
      for await (const request of upload(problem, path)) {
        if (!call.write(request)) await once(call, 'drain');
      }
      call.end();
    };
    send().catch((error: unknown) => {
      reject(error);
      // This closes the stream before it resets it. Only requireEnd makes sure of no job.
      call.cancel();
    });
  });
}

/** Each event once and in order, however often the connection breaks. */
async function* watch(solver: SolverServiceClient, jobId: string): AsyncGenerator<Event> {
  const request = { jobId, afterSequence: 0, omitCentres: true };
  let retries = 0;
  while (true) {
    try {
      const responses: AsyncIterable<WatchJobResponse> = solver.watchJob(request, metadata);
      for await (const { event } of responses) {
        if (!event) continue;
        request.afterSequence = event.sequence;
        retries = 0;
        yield event;
      }
      return;
    } catch (error) {
      const { code } = error as ServiceError;
      if (code !== status.UNAVAILABLE || ++retries > MOST_RETRIES) throw error;
      console.error(`resuming after event ${request.afterSequence}`);
      await sleep(1000);
    }
  }
}

/** Prints the disks, or throws the reason why there are none. */
function printAnswer({ solution, failure }: Job): void {
  if (!solution) throw new Error(failure?.message ?? 'the job was cancelled before it began');
  for (const { centre, addedWeight } of solution.disks) {
    console.log(`disk at ${centre?.x.toFixed(6)}, ${centre?.y.toFixed(6)} adds ${addedWeight}`);
  }
}

async function main([path, radius, disks]: string[]): Promise<void> {
  if (!path || !radius || !disks) throw new Error('usage: client.js FILE.csv METRES DISKS');
  const solver = connect(MOSTPOINTS_SERVER ?? 'http://127.0.0.1:50051');
  const problem = { space: Space.SPACE_EARTH, radius: number(radius), disks: number(disks) };
  const jobId = await submit(solver, Problem.create(problem), path);
  console.log(`job ${jobId}`);
  for await (const { iteration, finished } of watch(solver, jobId)) {
    if (iteration) {
      const proof = iteration.optimal ? 'proven' : `at most ${iteration.upperBound}`;
      console.log(`OPT_${iteration.disks} covers ${iteration.coveredWeight}, ${proof}`);
    } else if (finished) {
      printAnswer(finished);
    }
  }
}

main(process.argv.slice(2)).catch((error: Error) => {
  console.error(error.message);
  process.exitCode = 1;
});
