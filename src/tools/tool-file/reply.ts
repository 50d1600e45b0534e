import { fieldEnd } from '../../protocol/fields.js';
import { hexBytes } from '../../protocol/hex.js';
import { layoutDecoder, text } from '../../protocol/replies/layout.js';
import type { ReplyField } from './model.js';
import { MAX_DATA_LENGTH } from './parameters.js';
import { quote, type Value } from './source.js';
import { readPlace } from './template.js';

const NAME = /^[a-z][a-z0-9_]{0,31}$/;

type ReplyValueReader = Pick<ReplyField, 'read' | 'signed'> & { end: number };

export function readReplyField(entry: Value, dataIn: number): ReplyField {
  const name = entry.label;
  if (!NAME.test(name)) {
    entry.fail(
      `${quote(name)} cannot name a reply field`,
      'It becomes a JSON key: use lower-case words joined by underscores, of at most 32 characters.',
    );
  }
  const given = entry.keys(['byte'], ['type', 'bit', 'width', 'length'], ['endian', 'signed']);
  const type = given.type?.oneOf(['number', 'flag', 'text', 'hex']) ?? 'number';
  const { end, ...reader } = readers[type](entry);
  if (end > dataIn) {
    entry.fail(`${name} ends in byte ${end - 1}, but the step takes in ${dataIn} bytes`);
  }
  return { name, type, ...reader };
}

const readers = {
  number(entry: Value): ReplyValueReader {
    const given = entry.keys(['byte'], ['type', 'bit', 'width'], ['endian', 'signed']);
    const value = readPlace(given);
    const signed = given.signed?.boolean();
    const decode = layoutDecoder({ value });
    const read: ReplyField['read'] = (reply) => {
      const bits = decode(reply).value;
      if (!signed || bits === undefined) return bits;
      const number = BigInt.asIntN(value.width, BigInt(bits));
      return typeof bits === 'bigint' ? number : Number(number);
    };
    return { end: fieldEnd(value), read, ...(signed && { signed }) };
  },
  flag(entry: Value): ReplyValueReader {
    const value = { ...readPlace(entry.keys(['byte', 'bit'], ['type'])), default: false };
    const decode = layoutDecoder({ value });
    return { end: fieldEnd(value), read: (reply) => decode(reply).value };
  },
  text(entry: Value): ReplyValueReader {
    const [start, end] = readSpan(entry);
    const decode = layoutDecoder({ value: text(start, end - start) });
    return { end, read: (reply) => decode(reply).value };
  },
  hex(entry: Value): ReplyValueReader {
    const [start, end] = readSpan(entry);
    return {
      end,
      read: (reply) => (reply.length < end ? undefined : hexBytes(reply.subarray(start, end), '')),
    };
  },
};

function readSpan(entry: Value): [start: number, end: number] {
  const { byte, length } = entry.keys(['byte', 'length'], ['type']);
  const start = byte.integer(0, MAX_DATA_LENGTH - 1);
  return [start, start + length.integer(1, MAX_DATA_LENGTH)];
}
