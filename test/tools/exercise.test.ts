import { describe, expect, test } from 'vitest';
import { memoryImage } from '../../src/emulator/media/memory-image.js';
import { diskUnit } from '../../src/emulator/targets/disk/disk.js';
import { memoryStore } from '../../src/emulator/targets/state.js';
import { attachUnit, bench, busClock, createMachine, exercise } from '../../src/index.js';
import { Latencies } from '../../src/tools/bench/latencies.js';
import { expectGranted, underGrant } from '../support/grants.js';

const BLOCKS = 1024;
const quick = { seed: 7, seeks: 20 };
const writing = { ...quick, write: true };

/** A disk whose medium has `defect(sound)` in place of its own read or write. */
function drive(defect = (_sound) => ({}), { machine = createMachine(), name = 'd' } = {}) {
  const sound = memoryImage(512, BLOCKS);
  const identity = { vendor: 'TEST', product: name, revision: '1', serial: name };
  const setup = { identity, store: memoryStore(), luns: () => [0] };
  machine.attach(name, { unit: diskUnit(setup, { ...sound, ...defect(sound) }) });
  return machine.open(name);
}

/** Sends each block to `place(lba)`, or nowhere. */
const remapped = (sound, call, place) => (lba, data) => {
  for (let at = 0; at < data.length; at += 512) {
    const to = place(lba + at / 512);
    if (to !== undefined) sound[call](to, data.subarray(at, at + 512));
  }
};
/** Flips bits of the byte of a read that `where` names, if any. */
const misread = (where) => (sound) => ({
  read(lba, into) {
    sound.read(lba, into);
    const at = where(lba, into.length / 512);
    if (at >= 0 && at < into.length) into[at] ^= 0x10;
  },
});
const failure = async (device, options) =>
  exercise([await device].flat(), options).then(
    () => expect.unreachable('the defect was not found'),
    (error) => error,
  );

describe('exercise', { timeout: 60_000 }, () => {
  test('writes only its range, and each block carries its address', async () => {
    const device = await drive();
    const { devices } = await exercise([device], { ...writing, lba: 300, count: 201, passes: 2 });
    expect(devices[0]).toMatchObject({ lba: 300n, blocks: 201, passes: 2, seeks: 40 });
    const data = Buffer.alloc(BLOCKS * 512);
    await device.read(data, 0);
    for (let lba = 300; lba <= 500; lba++)
      expect(data.readBigUInt64BE(lba * 512)).toBe(BigInt(lba));
    expect(data.fill(0, 300 * 512, 501 * 512).some(Boolean)).toBe(false);
  });

  test.each([{ count: 1 }, { count: 3 }, { count: 40, transferSize: 512 }, { transferSize: 1536 }])(
    'a sound drive passes with %o, and progress ends at its total',
    async (range) => {
      for (const write of [true, false]) {
        let last = { done: 0, total: 1 };
        const onProgress = (progress) => (last = progress);
        await exercise([await drive()], { ...quick, ...range, write, onProgress });
        expect(last.done).toBe(last.total);
      }
    },
  );

  test('without write, it sends only reads', async () => {
    const machine = createMachine();
    machine.attach('d', { type: 'disk', blocks: 200 });
    const names = new Set();
    const trace = (event) => event.type === 'command' && names.add(event.name);
    const device = await machine.open('d', { trace });
    names.clear();
    await exercise([device], quick);
    expect([...names]).toEqual(['READ(10)']);
  });

  test('finds silent corruption, to the byte', async () => {
    const error = await failure(drive(misread((lba) => (700 - lba) * 512 + 333)), writing);
    expect(error).toMatchObject({ name: 'MiscompareError', lba: 700n, offset: 333, seed: 7 });
    expect(error.expected ^ error.actual).toBe(0x10);
    expect(error.hint).toContain('damaged');
  });

  test('finds a misdirected write', async () => {
    const astray = (sound) => ({
      write(lba, data) {
        sound.write(lba, data);
        // The write itself is good, so only a pattern over the whole disc shows its victim.
        if (lba === 896) sound.write(5, data.subarray(0, 512));
      },
    });
    const error = await failure(drive(astray), writing);
    expect(error).toMatchObject({ lba: 5n, hint: expect.stringContaining('to block 896') });
  });

  test('finds a false capacity that wraps around', async () => {
    const wrap = (lba) => lba % 512;
    const fake = (sound) => ({
      read: remapped(sound, 'read', wrap),
      write: remapped(sound, 'write', wrap),
    });
    const error = await failure(drive(fake), writing);
    expect(error).toMatchObject({ lba: 0n, offset: 6, expected: 0, actual: 2 });
    expect(error.hint).toMatch(/to block 512, 512 away.*wraps around/);
  });

  test('finds a write that is lost in a later pass', async () => {
    let losing = false;
    const forgetful = (sound) => ({
      write: remapped(sound, 'write', (lba) => (losing && lba === 9 ? undefined : lba)),
    });
    const onProgress = ({ pass }) => (losing = pass === 2);
    const error = await failure(drive(forgetful), { ...writing, passes: 3, onProgress });
    expect(error).toMatchObject({ lba: 9n, hint: expect.stringMatching(/lost.*--passes 2/) });
  });

  test.each([2, 7, 64, 127])('finds a fault of %i-block transfers alone', async (size) => {
    const reads = misread((_lba, blocks) => (blocks === size ? size * 512 - 1 : -1));
    const writes = (sound) => ({
      write: (lba, data) =>
        sound.write(lba, data.subarray(0, -512 * +(data.length === size * 512) || undefined)),
    });
    for (const [defect, options] of [
      [reads, quick],
      [reads, writing],
      [writes, writing],
    ] as const) {
      const error = await failure(drive(defect), options);
      expect(error.message).toContain('in the transfer test');
      expect(error.hint).toContain(`${size * 512}`);
    }
  });

  test('finds unstable reads without writing', async () => {
    let reads = 0;
    const weak = misread((lba, blocks) =>
      lba <= 1023 && lba + blocks > 1023 && reads++ % 2 ? (1023 - lba) * 512 + 8 : -1,
    );
    const error = await failure(drive(weak), quick);
    expect(error).toMatchObject({ lba: 1023n, offset: 8, expected: 0, actual: 0x10 });
    expect(error.message).toContain('in the surface test');
  });

  test.each([true, false])(
    'finds a bad seek, and its seed repeats it (write %s)',
    async (write) => {
      const run = (seed) => {
        let [head, wasSingle] = [0, false];
        const overshoots = misread((lba, blocks) => {
          const far = wasSingle && blocks === 1 && head - lba > 600;
          [head, wasSingle] = [lba, blocks === 1];
          return far ? 100 : -1;
        });
        return failure(drive(overshoots), { write, seed });
      };
      const first = await run(undefined);
      const again = await run(Number(/--seed (\d+)/.exec(first.hint)[1]));
      expect([again.message, again.hint]).toEqual([first.message, first.hint]);
      const [one, two] = [await run(1), await run(2)];
      expect(one.message).toContain('in the seek test');
      expect(one.lba).not.toBe(two.lba);
    },
  );

  test('drives several devices at once, and one failure stops them all', async () => {
    const machine = createMachine();
    let turns = '';
    const noting = (name) => (sound) => ({
      write(lba, data) {
        turns += name;
        if (name === 'a' || turns.length < 200) sound.write(lba, data);
      },
    });
    const devices = [
      await drive(noting('a'), { machine, name: 'a' }),
      await drive(noting('b'), { machine, name: 'b' }),
    ];
    const error = await failure(devices, { ...writing, passes: 1e6 });
    expect(turns).toMatch(/a+b+a+b+a/);
    expect(error.message).toMatch(/^miscompare on b .*; a stopped in .*; b stopped in/);
  });

  test('writes no device unless all are confirmed', async () => {
    const machine = createMachine();
    const asked = [];
    const untouched = () => ({ write: () => expect.unreachable('a write') });
    const devices = [
      await drive(untouched, { machine, name: 'a' }),
      await drive(untouched, { machine, name: 'b' }),
    ];
    const confirm = async ({ name }) => {
      if (asked.push(name) === 2) throw new Error('no');
    };
    expect((await failure(devices, { ...writing, confirm })).message).toBe('no');
    expect(asked).toEqual(['a', 'b']);
  });

  test('the grants cover it across block 2^32, and only exercise-write can write', async () => {
    await attachUnit('big', { type: 'disk', size: 3 * 2 ** 40 });
    const range = { lba: 2n ** 32n - 8n, count: 16 };
    const write = (device) => exercise([device], { ...writing, ...range });
    await expectGranted('exercise-write', 'emu:big', write);
    await expectGranted('exercise', 'emu:big', (each) => exercise([each], { ...quick, ...range }));
    await expectGranted('bench', 'emu:big', (each) => bench(each, { ...range, duration: 0.01 }));
    for (const tool of ['exercise', 'bench'])
      expect((await underGrant(tool, 'emu:big', write)).denied).toEqual(['write hold']);
  });
});

describe('bench', () => {
  test('percentiles and bins of known latencies', () => {
    const latencies = new Latencies();
    for (let ms = 1; ms <= 100; ms++) latencies.add(ms * 1e6);
    const { latencyMs, histogram } = latencies.summary();
    expect(latencyMs).toMatchObject({ min: 1, mean: 50.5, p50: 50, p90: 90, p99: 99, max: 100 });
    expect(histogram.map(({ commands }) => commands)).toEqual([1, 2, 4, 8, 16, 32, 37]);
    expect(histogram[3]).toMatchObject({ fromMs: 8, belowMs: 16 });
  });

  test('only reads, and a slow block shows in the tail and not in the median', async () => {
    const machine = createMachine();
    machine.attach('d', { type: 'disk', blocks: 6400 });
    machine.faults('d').add({ kind: 'slow-seek', lba: 1000, delayMs: 500, times: 1 });
    const clock = busClock();
    const names = new Set();
    const trace = (event) => {
      clock.trace(event);
      if (event.type === 'command') names.add(event.name);
    };
    const device = await machine.open('d', { trace });
    names.clear();
    const { sequential, random } = await bench(device, { clock, seed: 1, duration: 4 });
    expect([...names]).toEqual(['READ(10)']);
    expect(sequential).toMatchObject({ time: 'virtual', commands: 50, bytes: 6400 * 512 });
    expect(sequential.latencyMs.p50).toBeLessThan(60);
    expect(sequential.latencyMs.max).toBeGreaterThan(500);
    expect(sequential.bytesPerSecond * sequential.seconds).toBeCloseTo(6400 * 512, -2);
    expect(random.seconds).toBeCloseTo(4, 1);
    expect(random.bytes).toBe(random.commands * 4096);
  });

  test('refuses a clock that hears no bus', async () => {
    await expect(bench(await drive(), { clock: busClock() })).rejects.toThrow('does not follow');
  });
});
