// Repeats calls until the daemon is back, and lets a hidden tab rest.

const [FIRST_RETRY_MILLISECONDS, LONGEST_RETRY_MILLISECONDS] = [250, 3000];
const POLL_MILLISECONDS = 1000;

/** Trying again would not mend these. */
const FINAL_CODES = [CODE.invalidArgument, CODE.notFound, CODE.outOfRange, CODE.unimplemented, CODE.unauthenticated];

/** @type {Map<object, string>} Why each task that is being repeated last failed. */
const troubles = new Map();

function showTroubles() {
  const [cause] = troubles.values();
  setText('trouble', cause === undefined ? '' : `Reconnecting: ${cause}.`);
}

/**
 * @param {number} milliseconds
 * @param {AbortSignal} signal
 */
async function pause(milliseconds, signal) {
  await new Promise((resolve) => setTimeout(resolve, milliseconds));
  while (document.hidden) {
    await new Promise((resolve) => document.addEventListener('visibilitychange', resolve, { once: true }));
  }
  signal.throwIfAborted();
}

/**
 * Runs `work` until it succeeds. A stream calls `mended` once it is open.
 * @template T
 * @param {AbortSignal} signal
 * @param {(mended: () => void) => Promise<T>} work
 * @returns {Promise<T>}
 */
async function persist(signal, work) {
  let wait = FIRST_RETRY_MILLISECONDS;
  const mended = () => {
    wait = FIRST_RETRY_MILLISECONDS;
    if (troubles.delete(work)) showTroubles();
  };
  try {
    for (;;) {
      try {
        return await work(mended);
      } catch (error) {
        if (!(error instanceof CallError) || FINAL_CODES.includes(error.code)) throw error;
        troubles.set(work, error.message);
        showTroubles();
      }
      await pause(wait, signal);
      wait = Math.min(2 * wait, LONGEST_RETRY_MILLISECONDS);
    }
  } finally {
    mended();
  }
}

/**
 * Runs `work` until it ends or the tab is hidden. Over HTTP/1.1 a browser opens only six
 * connections to a host, so streams in tabs that nobody looks at would shut out the one in front.
 * @param {AbortSignal} signal
 * @param {(signal: AbortSignal) => Promise<void>} work
 */
async function whileVisible(signal, work) {
  if (document.hidden) return;
  const over = new AbortController();
  document.addEventListener('visibilitychange', () => over.abort(), { signal: over.signal });
  try {
    await work(AbortSignal.any([signal, over.signal]));
  } catch (error) {
    if (!over.signal.aborted) throw error;
  } finally {
    over.abort();
  }
}

/**
 * All the replies of a stream that reads a job's input.
 * @template {keyof Replies} Method
 * @param {Method} method
 * @param {object} request
 * @param {AbortSignal} signal
 */
function gather(method, request, signal) {
  return persist(signal, async (onOpen) => {
    /** @type {Replies[Method][]} */
    const all = [];
    for await (const reply of stream(method, request, signal, { patience: LONG_PATIENCE, onOpen })) all.push(reply);
    return all;
  });
}
