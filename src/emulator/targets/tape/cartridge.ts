// What the drive says of its cartridge: the density, and the attributes in the cartridge's memory.
import { numberAt } from '../../../protocol/bytes.js';
import {
  readAttribute,
  reportDensitySupport,
  writeAttribute,
} from '../../../protocol/commands/tape.js';
import {
  AttributeAction as Action,
  splitAttributes,
} from '../../../protocol/replies/attributes.js';
import { SenseKey } from '../../../protocol/sense.js';
import type { Tape } from '../../media/tape.js';
import { wholeData } from '../block.js';
import { type Handler, handle } from '../handler.js';
import { ascii, bigEndian, counted, zeros } from '../layout.js';
import { invalidField, invalidParameter, senses } from '../senses.js';
import { CheckCondition } from '../unit.js';
import type { Deck, Loaded } from './deck.js';
import { earlyWarningAt } from './head.js';

/** LTO-5, as a drive of that generation describes it. */
export const DENSITY = 0x58;
const NOMINAL_MEGABYTES = 1_500_000;
const ORGANIZATION = 'LTO-CVE';
const WIDTH = 127;
const WRITABLE_AND_DEFAULT = 0xa0;

const READ_ONLY = 0x80;
const ASCII = 0x01;
const FORMAT = 0x03;
const BARCODE = 0x0806;
const HOST_ATTRIBUTES = { first: 0x0800, last: 0x0bff };
/** For the values that a host stores. */
const MEMORY_BYTES = 1024;
const MAX_LIST_BYTES = 0x10000;
const OUT_OF_SPACE = { key: SenseKey.illegalRequest, asc: 0x55, ascq: 0x06 };

type TapeAttribute = readonly [id: number, flags: number, value: readonly number[]];

export const mebibytes = (bytes: number): number => Math.floor(bytes / 2 ** 20);

/** What can be added after the end of data before early warning. */
export function bytesLeft(tape: Tape): number {
  return Math.max(0, earlyWarningAt(tape) - tape.measure().bytes);
}

export function cartridgeCommands(deck: Deck): Handler[] {
  return [
    handle(reportDensitySupport, ({ media, mediumTypes }) => {
      if (mediumTypes) throw invalidField(reportDensitySupport.declaration.fields.mediumTypes);
      const megabytes = media
        ? deck.inspect(({ head }) => Math.floor(earlyWarningAt(head.tape) / 1e6))
        : NOMINAL_MEGABYTES;
      return counted(2, [...zeros(2), ...densityDescriptor(megabytes)]);
    }),
    handle(readAttribute, ({ action, volume, partition, firstAttribute }) => {
      const { fields } = readAttribute.declaration;
      if (action > Action.partitions) throw invalidField(fields.action);
      if (volume > 0) throw invalidField(fields.volume);
      if (partition > 0) throw invalidField(fields.partition);
      const all = deck.inspect(attributes);
      // There is one of each, numbered 0.
      if (action >= Action.volumes) return counted(2, [0, 1]);
      const ids = all.flatMap(([id]) => bigEndian(id, 2));
      if (action === Action.list) return counted(4, ids);
      const first = all.findIndex(([id]) => id === firstAttribute);
      if (first < 0) throw invalidField(fields.firstAttribute);
      return counted(4, all.slice(first).flatMap(encodeAttribute));
    }),
    handle(writeAttribute, ({ volume, partition, parameterListLength }) => {
      const { fields } = writeAttribute.declaration;
      if (volume > 0) throw invalidField(fields.volume);
      if (partition > 0) throw invalidField(fields.partition);
      if (parameterListLength > MAX_LIST_BYTES) throw invalidField(fields.parameterListLength);
      if (deck.use(({ head }) => head.tape.writeProtected))
        throw new CheckCondition(senses.writeProtected);
      if (parameterListLength === 0) return undefined;
      return wholeData(parameterListLength, (list) => deck.use((loaded) => store(loaded, list)));
    }),
  ];
}

/** Stores all of the list or none of it. */
function store({ memory }: Loaded, list: Uint8Array): void {
  const stored = { ...memory.attributes };
  let [at, previous] = [4, -1];
  for (const { id, flags, value } of splitAttributes(list)) {
    const writable = id >= HOST_ATTRIBUTES.first && id <= HOST_ATTRIBUTES.last && id !== BARCODE;
    if (!writable || id <= previous) throw invalidParameter(at);
    if (value.length === 0) delete stored[id];
    else stored[id] = { format: flags & FORMAT, value: Buffer.from(value).toString('base64') };
    [at, previous] = [at + 5 + value.length, id];
  }
  if (list.length < 4 || at !== 4 + numberAt(list, 0, 4))
    throw new CheckCondition(senses.listLength);
  const sizes = Object.values(stored).map(({ value }) => Buffer.byteLength(value, 'base64'));
  if (sizes.reduce((sum, size) => sum + size, 0) > MEMORY_BYTES)
    throw new CheckCondition(OUT_OF_SPACE);
  memory.attributes = stored;
}

function densityDescriptor(megabytes: number): number[] {
  const [bitsPerMillimetre, tracks] = [15_142, 1280];
  return [
    ...[DENSITY, DENSITY, WRITABLE_AND_DEFAULT, ...zeros(2), ...bigEndian(bitsPerMillimetre, 3)],
    ...[...bigEndian(WIDTH, 2), ...bigEndian(tracks, 2), ...bigEndian(megabytes, 4)],
    ...[...ascii(ORGANIZATION, 8), ...ascii('U-516', 8), ...ascii('Ultrium 5/16T', 20)],
  ];
}

function encodeAttribute([id, flags, value]: TapeAttribute): number[] {
  return [...bigEndian(id, 2), flags, ...counted(2, value)];
}

function attributes({ head: { tape }, mount, memory }: Loaded): TapeAttribute[] {
  const number = (id: number, value: number, size = 8): TapeAttribute => [
    id,
    READ_ONLY,
    bigEndian(value, size),
  ];
  const text = (id: number, value: string, size: number): TapeAttribute => [
    id,
    READ_ONLY | ASCII,
    ascii(value, size),
  ];
  const written = Object.entries(memory.attributes ?? {}).map(
    ([id, { format, value }]): TapeAttribute => [
      Number(id),
      format,
      [...Buffer.from(value, 'base64')],
    ],
  );
  return [
    number(0x0000, mebibytes(bytesLeft(tape))),
    number(0x0001, mebibytes(earlyWarningAt(tape))),
    number(0x0003, memory.loads),
    text(0x0005, ORGANIZATION, 8),
    number(0x0006, DENSITY, 1),
    number(0x0220, mebibytes(memory.written)),
    number(0x0221, mebibytes(memory.read)),
    number(0x0222, mebibytes(mount.written)),
    number(0x0223, mebibytes(mount.read)),
    text(0x0400, 'EMULATED', 8),
    text(0x0401, tape.barcode, 32),
    number(0x0403, WIDTH, 4),
    text(0x0404, ORGANIZATION, 8),
    number(0x0405, DENSITY, 1),
    // A medium type of 0 is a data cartridge.
    number(0x0408, 0, 1),
    text(BARCODE, tape.barcode, 32),
    ...written,
  ].sort(([a], [b]) => a - b);
}
