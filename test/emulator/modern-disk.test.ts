import {
  closeSync,
  ftruncateSync,
  mkdirSync,
  openSync,
  readFileSync,
  statSync,
  writeSync,
} from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { memoryImage } from '../../src/emulator/media/memory-image.js';
import { openRawImage } from '../../src/emulator/media/raw-image.js';
import { diskUnit } from '../../src/emulator/targets/disk/disk.js';
import { Faults } from '../../src/emulator/targets/faults/faults.js';
import { withFaults } from '../../src/emulator/targets/faults/with-faults.js';
import { memoryStore } from '../../src/emulator/targets/state.js';
import { CheckCondition } from '../../src/emulator/targets/unit.js';
import { receiveCopyParameters, receiveCopyStatus } from '../../src/protocol/commands/copy.js';
import { bytes, hex } from '../support/index.js';
import { inHome, ready, repeat } from './support.js';

const identity = { vendor: 'V', product: 'P', revision: '1', serial: '1' };
const blocks = (...fills) => fills.map((fill) => repeat(fill, 512)).join(' ');
const spaced = (text) => hex(bytes(text));
const wide = (number, digits) => number.toString(16).padStart(digits, '0');
const cdb16 = (start, lba, count) => `${start} ${wide(lba, 16)} ${wide(count, 8)} 0000`;
const unmap = (...ranges) => [
  `42 00 00000000 00 ${wide(8 + 16 * ranges.length, 4)} 00`,
  `${wide(6 + 16 * ranges.length, 4)} ${wide(16 * ranges.length, 4)} 00000000` +
    ranges.map(([lba, count]) => ` ${wide(lba, 16)} ${wide(count, 8)} 00000000`).join(''),
];
const control = (flags, swp) => [
  '15 10 0000 10 00',
  `00000000 0a0a ${flags} 00 ${swp} 00000000000000`,
];
const CAPACITY = 2 ** 22;

/** `ask` answers with the data in hex, or with `key/asc/ascq` and any information field. */
function rig(image = memoryImage(512, CAPACITY)) {
  const store = memoryStore();
  const faults = new Faults(store);
  const unit = withFaults(diskUnit({ identity, store, luns: () => [0] }, image), faults, store);
  const ask = (cdb, out?) => {
    try {
      const reply = unit.execute(bytes(cdb), 'a');
      if (!reply || reply instanceof Uint8Array) return hex(reply ?? []);
      expect(reply.wants).toBe(bytes(out).length);
      reply.receive(bytes(out));
      return '';
    } catch (error) {
      if (!(error instanceof CheckCondition)) throw error;
      const { key, asc, ascq, information } = error.sense;
      return (
        hex([key, asc, ascq]).replaceAll(' ', '/') +
        (information === undefined ? '' : ` ${information}`)
      );
    }
  };
  ask('00 00 00 00 00 00');
  return {
    ask,
    unit,
    faults,
    read: (lba, count) => ask(cdb16('88 00', lba, count)),
    write: (lba, ...fills) => ask(cdb16('8a 00', lba, fills.length), blocks(...fills)),
  };
}

/** Each changes blocks 4 and 5. */
const writes = [
  ['2e 02 00000004 00 0002 00', blocks('11', '11')],
  ['ae 00 00000004 00000002 0000', blocks('11', '11')],
  [cdb16('8e 02', 4, 2), blocks('11', '11')],
  ['41 00 00000004 00 0002 00', blocks('11')],
  [cdb16('93 08', 4, 2), blocks('11')],
  [cdb16('89 00', 4, 2), blocks('01', '01', '11', '11')],
  [cdb16('8b 00', 4, 2), blocks('10', '10')],
  [cdb16('9c 08', 4, 2), blocks('11', '11')],
];
const reads = [
  ['2f 00 00000004 00 0002 00'],
  ['af 02 00000004 00000002 0000', blocks('01', '01')],
  [cdb16('8f 06', 4, 2), blocks('01')],
  ['34 00 00000004 00 0002 00'],
  [cdb16('90 00', 4, 0)],
];

test.each(writes)('%s writes its blocks and no others', (cdb, out) => {
  const { ask, read, write } = rig();
  write(3, '01', '01', '01', '01');
  expect(ask(cdb, out)).toBe('');
  expect(read(3, 4)).toBe(blocks('01', '11', '11', '01'));
});

test.each([...writes, unmap([4, 2])])(
  '%s heeds SWP, a read-only image and a bad block',
  (cdb, out) => {
    expect(rig(memoryImage(512, 16, true)).ask(cdb, out)).toBe('07/27/00');
    const { ask, read, write, faults } = rig();
    write(4, '01', '01');
    ask(...control('00', '08'));
    expect(ask(cdb, out)).toBe('07/27/02');
    ask(...control('00', '00'));
    faults.add({ kind: 'bad-block', lba: 5, times: 1 });
    expect(ask(cdb, out)).toBe('03/0c/00 5');
    expect(read(4, 2)).toBe(blocks('01', '01'));
    faults.add({ kind: 'bad-block', lba: 6 });
    expect(ask(cdb, out)).toBe('');
  },
);

test.each(reads.map(([cdb, out]) => [cdb, out]))(
  '%s ignores SWP and meets a bad block',
  (cdb, out) => {
    const { ask, write, faults } = rig();
    write(4, '01', '01');
    ask(...control('00', '08'));
    expect(ask(cdb, out)).toBe('');
    faults.add({ kind: 'bad-block', lba: 5 });
    expect(ask(cdb, out)).toBe('03/11/00 5');
  },
);

test.each(['88', '8a', '8e', '8f', '89', '8b', '93'])(
  '%s refuses protection and the far end',
  (opcode) => {
    const { ask } = rig();
    for (const flags of ['20', '40', '80'])
      expect(ask(cdb16(`${opcode} ${flags}`, 0, 1))).toBe('05/24/00');
    expect(ask(cdb16(`${opcode} 00`, CAPACITY - 1, 2))).toBe('05/21/00');
  },
);

test.each([
  ['reserved BYTCHK', [cdb16('8f 04', 0, 1)], '05/24/00'],
  ['one block in WRITE AND VERIFY', [cdb16('8e 06', 0, 1)], '05/24/00'],
  ['a long VERIFY', [cdb16('8f 00', 0, 16385)], '05/24/00'],
  ['ANCHOR', [cdb16('93 18', 0, 1)], '05/24/00'],
  ['a long WRITE SAME', [cdb16('93 00', 0, 2 ** 15 + 1)], '05/24/00'],
  ['a WRITE SAME of 0 blocks', [cdb16('93 00', CAPACITY - 1, 0)], '05/24/00'],
  ['a short UNMAP list', ['42 00 00000000 00 0007 00'], '05/1a/00'],
  ['too many ranges', unmap(...Array(257).fill([0, 1])), '05/26/00'],
  ['too many blocks', unmap([0, 2 ** 19], [0, 1]), '05/26/00'],
  ['an atomic boundary', ['9c 00 0000000000000000 0001 0002 0000'], '05/24/00'],
  ['the status past the end', [cdb16('9e 12', CAPACITY, 24)], '05/21/00'],
  ['a flush past the end', [cdb16('91 00', CAPACITY, 1)], '05/21/00'],
])('%s is refused', (_, command, sense) => expect(rig().ask(...command)).toBe(sense));

test('a miscompare gives its offset, and nothing is written', () => {
  const { ask, read, write } = rig();
  write(0, '01', '02');
  expect(ask(cdb16('8f 02', 0, 2), `${blocks('01')} 02 02 ${repeat('03', 510)}`)).toBe(
    '0e/1d/00 514',
  );
  expect(ask(cdb16('8f 06', 0, 2), blocks('01'))).toBe('0e/1d/00 512');
  expect(ask(cdb16('89 00', 0, 2), blocks('01', '01', 'ff', 'ff'))).toBe('0e/1d/00 512');
  expect(read(0, 2)).toBe(blocks('01', '02'));
});

test('WRITE AND VERIFY notices a medium that drops writes', () => {
  const { ask } = rig({ ...memoryImage(512, 16), write() {} });
  expect(ask(cdb16('8e 02', 0, 1), blocks('01'))).toBe('0e/1d/00 0');
});

test('a long WRITE SAME fills every block', () => {
  const { ask, read } = rig();
  ask(cdb16('93 00', CAPACITY - 1030, 1030), blocks('07'));
  expect(read(CAPACITY - 1031, 2)).toBe(blocks('00', '07'));
  expect(ask(cdb16('8f 06', CAPACITY - 1030, 1030), blocks('07'))).toBe('');
});

test.each([
  unmap([1, 1], [2, 1], [CAPACITY, 0]),
  [cdb16('93 08', 1, 2), blocks('00')],
  [cdb16('93 09', 1, 2), ''],
])('%s deallocates', (cdb, out) => {
  const { ask, read, write } = rig();
  write(0, '01', '01', '01', '01');
  expect(ask(cdb, out)).toBe('');
  expect(read(0, 4)).toBe(blocks('01', '00', '00', '01'));
  expect(ask(cdb16('9e 12', 1, 40))).toBe(
    spaced(
      '00000024 00000000 0000000000000001 00000002 01000000 0000000000000003 00000001 00000000',
    ),
  );
});

test('an UNMAP with one bad range unmaps nothing', () => {
  const { ask, read, write } = rig();
  write(0, '01');
  expect(ask(...unmap([0, 1], [CAPACITY, 1]))).toBe('05/21/00');
  expect(read(0, 1)).toBe(blocks('01'));
});

test.each([200, 8000])('unmapping %i blocks does not fill the holes of an image', (count) => {
  mkdirSync(inHome(), { recursive: true });
  const path = inHome('sparse.img');
  const fd = openSync(path, 'w');
  ftruncateSync(fd, 8192 * 512);
  for (const lba of [0, 1, 70, 150, count, count + 1])
    writeSync(fd, Buffer.alloc(512, 1), 0, 512, lba * 512);
  closeSync(fd);
  const before = statSync(path).blocks;
  const image = openRawImage({
    path,
    blockSize: 512,
    blocks: 8192,
    writeProtected: false,
    own: false,
  });
  expect(rig(image).ask(...unmap([1, count]))).toBe('');
  image.close();
  expect(statSync(path).blocks).toBeLessThanOrEqual(before);
  const expected = Buffer.alloc(8192 * 512)
    .fill(1, 0, 512)
    .fill(1, (count + 1) * 512, (count + 2) * 512);
  expect(readFileSync(path).equals(expected)).toBe(true);
});

test.each([
  [cdb16('8b 10', 0, 1), blocks('01'), 0],
  [cdb16('8b 08', 0, 1), blocks('01'), 1],
  [cdb16('89 08', 0, 1), blocks('00', '01'), 1],
  [cdb16('8e 00', 0, 1), blocks('01'), 1],
  [cdb16('88 08', 0, 1), '', 1],
  [cdb16('91 00', 0, 0), '', 1],
])('the flushes of %s', (cdb, out, count) => {
  const flush = vi.fn();
  rig({ ...memoryImage(512, 16), flush }).ask(cdb, out);
  expect(flush).toHaveBeenCalledTimes(count);
});

test('SWP shows in the mode header, D_SENSE picks the format, and a reset clears both', () => {
  const { ask, unit } = rig();
  const state = () => [ask('1a 08 0a 00 04 00'), unit.senseFormat()];
  ask(...control('04', '08'));
  expect(state()).toEqual(['0f 00 90 00', 'descriptor']);
  unit.reset();
  ask('00 00 00 00 00 00');
  expect(state()).toEqual(['0f 00 10 00', 'fixed']);
});

test('the disk announces what it does', () => {
  const { ask } = rig();
  expect(hex(bytes(ask('12 00 00 00 ff 00')).subarray(58, 66))).toBe('00 a0 04 60 04 c0 00 00');
  expect(ask(cdb16('9e 10', 0, 16))).toBe(spaced('00000000003fffff 00000200 0000 c000'));
  expect(ask('12 01 b2 00 ff 00')).toBe('00 b2 00 04 00 e4 02 00');
  expect(ask('12 01 b0 00 2c 00')).toBe(
    spaced(
      '00b0003c 01ff0000 00004000 00000000 00000000 00080000 00000100 00000008 80000000 0000000000008000',
    ),
  );
});

test('the commands cross the emulated bus', async () => {
  const { ask } = await ready('emu:disk');
  expect(await ask('41 00 00000004 00 0003 00', blocks('05'))).toBe('');
  expect(await ask(...unmap([5, 1]))).toBe('');
  expect(await ask(cdb16('89 00', 6, 1), blocks('05', '06'))).toBe('');
  expect(await ask(cdb16('88 00', 4, 3))).toBe(blocks('05', '00', '06'));
});

test('an atomic write that fails midway leaves the old blocks', () => {
  const image = memoryImage(512, 8);
  const { ask, read, write } = rig(image);
  write(4, '01', '02');
  const whole = image.write;
  const fillingUp = (lba, data) => {
    whole(lba, data.subarray(0, 512));
    throw Object.assign(new Error('full'), { code: 'ENOSPC' });
  };
  const full = rig({ ...image, write: fillingUp });
  expect(full.ask(cdb16('9c 00', 4, 2), blocks('11', '11'))).toBe('07/27/07');
  expect(read(4, 2)).toBe(blocks('01', '02'));
  expect(bytes(ask('12 01 b0 0040 00')).subarray(44)).toEqual(
    bytes(`00004000 ${repeat('00', 16)}`),
  );
});

test('a blank disk is described to its end, and one with data only as far as was read', () => {
  const { ask, write } = rig(memoryImage(512, 2 ** 32 + 4));
  expect(ask(cdb16('9e 12', 1, 256))).toBe(
    spaced(
      '00000024 00000000 0000000000000001 ffffffff 01000000 0000000100000000 00000004 01000000',
    ),
  );
  write(2 ** 20, '01');
  expect(ask(cdb16('9e 12', 1, 256))).toBe(
    spaced('00000014 00000000 0000000000000001 00020000 01000000'),
  );
});

describe('EXTENDED COPY', () => {
  const STATUS = '84 00 07 00000000000000 0000000c 0000';
  const segment = (from, to, count, indexes = '0000 0000') =>
    `02 00 0018 ${indexes} 0000 ${wide(count, 4)} ${wide(from, 16)} ${wide(to, 16)}`;

  /** Blocks 0 to 2 hold 01, 02 and 03. `own` names the disk by its NAA designator. */
  function copier() {
    const disk = rig();
    disk.write(0, '01', '02', '03');
    const designator = hex(bytes(disk.ask('12 01 83 00ff 00')).subarray(-12));
    const own = `e4 00 0000 ${designator} ${repeat('00', 12)} 00 000200`;
    const copy = (segments, target = own, start = '07 00') => {
      const [targetBytes, segmentBytes] = [target, segments].map((text) => bytes(text).length);
      const list = `${start} ${wide(targetBytes, 4)} 00000000 ${wide(segmentBytes, 8)} 00000000 ${target} ${segments}`;
      return disk.ask(cdb16('83 00', 0, bytes(list).length), list);
    };
    return { ...disk, own, copy };
  }

  test('copies segments in order, overlapping or blank, and reports until a reset', () => {
    const { ask, copy, read, unit } = copier();
    expect(bytes(ask('12 00 00 0024 00'))[5] & 0x08).toBe(0x08);
    expect(copy(segment(0, 1, 3) + segment(9, 0, 1))).toBe('');
    expect(read(0, 5)).toBe(blocks('00', '01', '02', '03', '00'));
    expect(ask(STATUS)).toBe(spaced('00000008 01 0002 00 00000800'));
    unit.reset();
    expect([ask(STATUS), ask(STATUS)]).toEqual(['06/29/00', '05/24/00']);
  });

  test('stops at a bad block, and says how far it came', () => {
    const { ask, copy, read, faults } = copier();
    faults.add({ kind: 'bad-block', lba: 2 });
    expect(copy(segment(0, 4, 1) + segment(1, 5, 2))).toBe('0a/0d/01');
    expect(read(4, 2)).toBe(blocks('01', '00'));
    expect(receiveCopyStatus.declaration.decode(bytes(ask(STATUS)))).toEqual({
      heldDataDiscarded: false,
      copyStatus: 2,
      segmentsProcessed: 2,
      transferCountUnits: 0,
      transferCount: 512,
    });
  });

  const good = segment(0, 4, 1);
  test.each([
    [
      'another disk',
      '0a/0d/02',
      ({ copy }) => copy(good, `e4 00 0000 01030008 ${repeat('30', 20)} 00000200`),
    ],
    [
      'another block size',
      '0a/0d/03',
      ({ copy, own }) => copy(good, own.replace(/000200$/, '001000')),
    ],
    ['an unlisted target', '0a/08/04', ({ copy }) => copy(segment(0, 4, 1, '0000 0001'))],
    ['blocks past the end', '0a/00/00', ({ copy }) => copy(segment(CAPACITY - 1, 4, 2))],
    ['nine targets', '05/26/06', ({ copy, own }) => copy(good, own.repeat(9))],
    ['a Fibre Channel name', '05/26/07', ({ copy, own }) => copy(good, own.replace('e4', 'e0'))],
    ['nine segments', '05/26/08', ({ copy }) => copy(good.repeat(9))],
    ['a later segment for a tape', '05/26/09', ({ copy }) => copy(good + good.replace('02', '00'))],
    [
      'a later segment that is too long',
      '05/26/00',
      ({ copy }) => copy(good + segment(0, 8, 16385)),
    ],
    ['an identifier that it disowns', '05/26/00', ({ copy, own }) => copy(good, own, '07 18')],
    ['a segment that is cut short', '05/1a/00', ({ copy }) => copy(good.slice(0, -2))],
    ['a list of 4 GiB', '05/1a/00', ({ ask }) => ask(cdb16('83 00', 0, 2 ** 32 - 1))],
    ['SWP', '07/27/02', ({ ask, copy }) => ask(...control('00', '08')) + copy(good)],
  ])('refuses %s with %s, and copies nothing', (_, sense, send) => {
    const disk = copier();
    expect([send(disk), disk.read(4, 1)]).toEqual([sense, blocks('00')]);
  });

  test('states its limits', () => {
    const reply = rig().ask('84 03 0000000000000000 00000100 0000');
    expect(reply).toBe(
      spaced(
        `0000002a 01000000 0008 0008 000001e0 00800000 ${repeat('00', 14)} 0001 01 09 0000 000000 02 02e4`,
      ),
    );
    expect(receiveCopyParameters.declaration.decode(bytes(reply))).toMatchObject({
      supportsNoListId: true,
      maximumSegmentLength: 2 ** 23,
      dataSegmentGranularity: 9,
      descriptorTypes: [0x02, 0xe4],
    });
  });
});
