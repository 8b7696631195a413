// Protobuf's wire format, steered by the schema that `schema.rs` wrote into the page.

/**
 * @typedef {object} Field
 * @property {string} name
 * @property {number} number
 * @property {string} type "message", "enum" or a scalar's name.
 * @property {string} typeName
 * @property {'plain' | 'optional' | 'list' | 'map'} kind
 */

/**
 * @type {{
 *   service: string,
 *   methods: Record<string, {request: string, reply: string}>,
 *   messages: Record<string, Record<number, Field | undefined>>,
 *   enums: Record<string, Record<number, string | undefined>>,
 * }}
 */
const SCHEMA = JSON.parse(element('schema').textContent ?? '');

const [VARINT, EIGHT_BYTES, WITH_LENGTH, FOUR_BYTES] = [0, 1, 2, 5];
const TEXT_DECODER = new TextDecoder('utf-8', { ignoreBOM: true });

class WireReader {
  /** @param {Uint8Array} bytes */
  constructor(bytes) {
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.at = 0;
  }

  /** Exact up to 2⁵³. */
  unsigned() {
    for (let [value, scale] = [0, 1]; ; scale *= 128) {
      const byte = this.view.getUint8(this.at++);
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
  }

  signed() {
    for (let [value, shift] = [0n, 0n]; ; shift += 7n) {
      const byte = this.view.getUint8(this.at++);
      value |= BigInt(byte & 127) << shift;
      if (byte < 128) return Number(BigInt.asIntN(64, value));
    }
  }

  /**
   * Moves past so many bytes, and returns where they begin.
   * @param {number} length
   */
  pass(length) {
    return (this.at += length) - length;
  }

  /** Reads a length, and returns where that many bytes end. */
  end() {
    const length = this.unsigned();
    return this.at + length;
  }

  /** @param {number} wire */
  skip(wire) {
    if (wire === VARINT) this.unsigned();
    else this.pass(wire === WITH_LENGTH ? this.unsigned() : wire === FOUR_BYTES ? 4 : 8);
  }
}

/** @param {number} value */
function varint(value) {
  const bytes = [];
  let rest = BigInt.asUintN(64, BigInt(value));
  for (; rest > 127n; rest >>= 7n) bytes.push(Number(rest & 127n) | 128);
  return [...bytes, Number(rest)];
}

/** @param {number[] | Uint8Array} bytes */
function withLength(bytes) {
  return [...varint(bytes.length), ...bytes];
}

/**
 * @typedef {object} Codec
 * @property {number} wire
 * @property {unknown} [zero]
 * @property {(reader: WireReader, field: Field) => any} read
 * @property {(value: any, field: Field) => number[]} write
 */

/** @type {Codec} */
const UNSIGNED = { wire: VARINT, zero: 0, read: (reader) => reader.unsigned(), write: varint };
/** @type {Codec} */
const SIGNED = { ...UNSIGNED, read: (reader) => reader.signed() };

/** @type {Record<string, Codec>} */
const CODECS = {
  uint32: UNSIGNED,
  uint64: UNSIGNED,
  int32: SIGNED,
  int64: SIGNED,
  bool: { wire: VARINT, zero: false, read: (reader) => reader.unsigned() !== 0, write: (value) => [Number(value)] },
  double: {
    wire: EIGHT_BYTES,
    zero: 0,
    read: (reader) => reader.view.getFloat64(reader.pass(8), true),
    write: (value) => [...new Uint8Array(Float64Array.of(value).buffer)],
  },
  string: {
    wire: WITH_LENGTH,
    zero: '',
    read: (reader) => TEXT_DECODER.decode(reader.bytes.subarray(reader.pass(reader.unsigned()), reader.at)),
    write: (value) => withLength(new TextEncoder().encode(value)),
  },
  enum: {
    wire: VARINT,
    zero: 'unspecified',
    read: (reader, { typeName }) => SCHEMA.enums[typeName][reader.signed()] ?? 'unspecified',
    write: (word, { typeName }) => varint(Number(Object.entries(SCHEMA.enums[typeName]).find(([, own]) => own === word)?.[0])),
  },
  message: {
    wire: WITH_LENGTH,
    read: (reader, { typeName }) => decode(typeName, reader, reader.end()),
    write: (value, { typeName }) => withLength(encode(typeName, value)),
  },
};

/** @param {string} typeName */
function fieldsOf(typeName) {
  return /** @type {Field[]} */ (Object.values(SCHEMA.messages[typeName]));
}

/**
 * Fields that were not sent have their zero, unless their absence means something.
 * @param {string} typeName
 * @param {WireReader} reader
 * @returns {any}
 */
function decode(typeName, reader, end = reader.bytes.length) {
  /** @type {Record<string, any>} */
  const message = {};
  for (const { name, kind, type } of fieldsOf(typeName)) {
    message[name] = kind === 'list' ? [] : kind === 'map' ? new Map() : kind === 'plain' ? CODECS[type].zero : undefined;
  }
  while (reader.at < end) {
    const tag = reader.unsigned();
    const field = SCHEMA.messages[typeName][tag >>> 3];
    if (field) readField(message, field, reader, tag & 7);
    else reader.skip(tag & 7);
  }
  return message;
}

/**
 * @param {Record<string, any>} message
 * @param {Field} field
 * @param {WireReader} reader
 * @param {number} wire
 */
function readField(message, field, reader, wire) {
  const [codec, held] = [CODECS[field.type], message[field.name]];
  if (field.kind === 'map') {
    const { key, value } = codec.read(reader, field);
    held.set(key, value);
  } else if (field.kind !== 'list') {
    message[field.name] = codec.read(reader, field);
  } else if (wire === codec.wire) {
    held.push(codec.read(reader, field));
  } else {
    for (const packedEnd = reader.end(); reader.at < packedEnd; ) held.push(codec.read(reader, field));
  }
}

/**
 * @param {string} typeName
 * @param {Record<string, any>} message
 * @returns {number[]}
 */
function encode(typeName, message) {
  return fieldsOf(typeName).flatMap((field) => {
    const [codec, held] = [CODECS[field.type], message[field.name]];
    if (held === undefined) return [];
    /** @type {unknown[]} */
    const values = field.kind === 'map' ? [...held].map(([key, value]) => ({ key, value })) : [held].flat();
    return values.flatMap((value) => [...varint(8 * field.number + codec.wire), ...codec.write(value, field)]);
  });
}
