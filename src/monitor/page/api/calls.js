// gRPC-Web calls to the daemon that served the page.

/** The gRPC codes that the page tells apart. */
const CODE = { invalidArgument: 3, deadlineExceeded: 4, notFound: 5, outOfRange: 11, unimplemented: 12, unavailable: 14, unauthenticated: 16 };

const FRAME_HEADER_BYTES = 5;
const TRAILERS_FLAG = 0x80;

/** How many seconds of silence end a call: a usual one, and one that reads a job's whole input. */
const [USUAL_PATIENCE, LONG_PATIENCE] = [20, 600];

class CallError extends Error {
  /**
   * @param {number} code
   * @param {string} message
   */
  constructor(code, message) {
    super(message);
    this.code = code;
  }
}

/** @param {unknown} error */
function codeOf(error) {
  return error instanceof CallError ? error.code : null;
}

/**
 * Throws a status that is an error, and tells whether there was one at all.
 * @param {Headers} headers
 */
function checkStatus(headers) {
  const status = headers.get('grpc-status');
  if (Number(status) !== 0) throw new CallError(Number(status), decodeURIComponent(headers.get('grpc-message') ?? ''));
  return status !== null;
}

/** @param {Uint8Array} bytes */
function trailersOf(bytes) {
  const lines = TEXT_DECODER.decode(bytes).matchAll(/^([\w-]+):(.*)$/gm);
  return new Headers([...lines].map(([, name, value]) => [name, value]));
}

/**
 * @param {keyof Replies} method
 * @param {object} request
 * @param {AbortSignal} signal
 */
function send(method, request, signal) {
  const message = encode(SCHEMA.methods[method].request, request);
  const body = new Uint8Array(FRAME_HEADER_BYTES + message.length);
  new DataView(body.buffer).setUint32(1, message.length);
  body.set(message, FRAME_HEADER_BYTES);
  const headers = new Headers({ 'content-type': 'application/grpc-web+proto' });
  if (token) headers.set('authorization', `Bearer ${token}`);
  // The address is relative, for a proxy's prefix. Under the page's own referrer policy, some
  // browsers would call its origin "null".
  return fetch(`${SCHEMA.service}/${method}`, { method: 'POST', headers, body, signal, referrerPolicy: 'same-origin' });
}

/**
 * Cuts a body into frames, each with its header.
 * @param {() => Promise<Uint8Array | undefined>} nextChunk
 */
async function* framesOf(nextChunk) {
  let held = new Uint8Array();
  for (let chunk; (chunk = await nextChunk()); ) {
    const joined = new Uint8Array(held.length + chunk.length);
    joined.set(held);
    joined.set(chunk, held.length);
    for (held = joined; held.length >= FRAME_HEADER_BYTES; ) {
      const length = FRAME_HEADER_BYTES + new DataView(held.buffer, held.byteOffset).getUint32(1);
      if (held.length < length) break;
      yield held.subarray(0, length);
      held = held.subarray(length);
    }
  }
}

/**
 * The replies of a call. Leaving the loop over them ends it.
 * @template {keyof Replies} Method
 * @param {Method} method
 * @param {object} request
 * @param {AbortSignal} signal
 * @param {{patience?: number, onOpen?: () => void}} options
 * @returns {AsyncGenerator<Replies[Method]>}
 */
async function* stream(method, request, signal, { patience = USUAL_PATIENCE, onOpen } = {}) {
  const call = new AbortController();
  /** @type {<T>(promise: Promise<T>) => Promise<T>} Gives the network's failures a code. */
  const fromNetwork = async (promise) => {
    const timer = setTimeout(() => call.abort(), 1000 * patience);
    try {
      return await promise;
    } catch {
      signal.throwIfAborted();
      if (call.signal.aborted) throw new CallError(CODE.deadlineExceeded, 'the daemon does not answer');
      throw new CallError(CODE.unavailable, 'the daemon cannot be reached');
    } finally {
      clearTimeout(timer);
    }
  };
  try {
    const response = await fromNetwork(send(method, request, AbortSignal.any([signal, call.signal])));
    if (checkStatus(response.headers)) return;
    if (!response.ok || !response.body) {
      const isText = response.headers.get('content-type')?.startsWith('text/plain');
      const cause = isText ? (await fromNetwork(response.text())).trim() : '';
      throw new CallError(CODE.unavailable, cause || `the answer was HTTP ${response.status}`);
    }
    onOpen?.();
    const reader = response.body.getReader();
    let isWhole = false;
    // Reading on to the body's end leaves the connection fit for the next call.
    for await (const frame of framesOf(async () => (await fromNetwork(reader.read())).value)) {
      signal.throwIfAborted();
      const content = frame.subarray(FRAME_HEADER_BYTES);
      if (frame[0] & TRAILERS_FLAG) isWhole = checkStatus(trailersOf(content));
      else yield decode(SCHEMA.methods[method].reply, new WireReader(content));
    }
    if (!isWhole) throw new CallError(CODE.unavailable, 'the connection broke');
    signal.throwIfAborted();
  } finally {
    call.abort();
  }
}

/**
 * A call with one reply.
 * @template {keyof Replies} Method
 * @param {Method} method
 * @param {object} request
 * @param {AbortSignal} signal
 * @returns {Promise<Replies[Method]>}
 */
async function call(method, request, signal, patience = USUAL_PATIENCE) {
  /** @type {Replies[Method] | undefined} */
  let only;
  for await (const reply of stream(method, request, signal, { patience })) only = reply;
  if (!only) throw new CallError(CODE.unavailable, 'the daemon sent no reply');
  return only;
}
