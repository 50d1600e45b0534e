// What the drive says of its cartridge: the density, and the attributes in the cartridge's memory.
import { readAttribute, reportDensitySupport } from '../../../protocol/commands/tape.js';
import type { Tape } from '../../media/tape.js';
import { type Handler, handle } from '../handler.js';
import { ascii, bigEndian, counted, zeros } from '../layout.js';
import { invalidField } from '../senses.js';
import type { Deck, Loaded } from './deck.js';
import { earlyWarningAt } from './head.js';

/** LTO-5, as a drive of that generation describes it. */
export const DENSITY = 0x58;
const NOMINAL_MEGABYTES = 1_500_000;
const ORGANIZATION = 'LTO-CVE';
const WIDTH = 127;
const WRITABLE_AND_DEFAULT = 0xa0;

const Action = { values: 0, list: 1, volumes: 2, partitions: 3 } as const;
const READ_ONLY = 0x80;
const ASCII = 0x01;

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
  ];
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
  return [...bigEndian(id, 2), READ_ONLY | flags, ...counted(2, value)];
}

function attributes({ head: { tape }, mount, memory }: Loaded): TapeAttribute[] {
  const number = (id: number, value: number, size = 8): TapeAttribute => [
    id,
    0,
    bigEndian(value, size),
  ];
  const text = (id: number, value: string, size: number): TapeAttribute => [
    id,
    ASCII,
    ascii(value, size),
  ];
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
    text(0x0806, tape.barcode, 32),
  ];
}
