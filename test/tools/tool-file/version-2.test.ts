import { spawn, spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { matchesRequest } from '../../../src/gate/match.js';
import { formatPolicy } from '../../../src/gate/policy-file.js';
import {
  createMachine,
  defineCommand,
  handle,
  loadToolFile,
  open,
  passOn,
  refuse,
  runToolFile,
  testUnitReady,
  uint,
} from '../../../src/index.js';
import { install } from '../../../src/tools/grants/install.js';
import { findTool } from '../../../src/tools/tool-file/grant.js';
import { toolFileRules } from '../../../src/tools/tool-file/index.js';
import { root, scratch } from '../../support/index.js';
import { scsi } from '../../support/warm.js';
import { document, example, fixture, tool } from './support.js';

const upload = fixture.replace('v1.yaml', 'v2.yaml');
const v2 = (keys) => tool({ version: 2, ...keys });
const hex = (bytes) => Buffer.from(bytes).toString('hex');
const vendor = (opcode, length, more) =>
  defineCommand({
    name: 'VENDOR',
    opcode,
    length,
    effect: 'control',
    fields: { a: uint(1), b: uint(2), c: uint(3, 2), ...(length > 6 && { d: uint(8) }) },
    ...more,
  });
const unit = (overrides, options, product = 'My Passport 0820') => {
  const machine = createMachine();
  machine.attach('wd', { type: 'disk', vendor: 'WD', product, overrides });
  return machine.open('wd', options);
};
const key = Buffer.alloc(32, 0xa7);

function passport(options, state = 1) {
  return unit(
    [
      handle(vendor(0xc0, 10, { dataIn: () => 48 }), () =>
        Uint8Array.of(0x45, 0, 0, state, 0x20, 0, 0, 32),
      ),
      handle(vendor(0xc1, 10, { dataOut: () => 40 }), () => ({
        wants: 40,
        receive(data) {
          if (hex(data) !== `4500000000000020${hex(key)}`) refuse(5, 0x74, 0x40);
          state = 2;
        },
      })),
    ],
    options,
  );
}

test('wd-unlock unlocks once, and reports a wrong key, a blocked disk and another model', async () => {
  const file = await loadToolFile(example('wd-unlock'));
  const disk = await passport();
  await expect(runToolFile(disk, file, { key: Buffer.alloc(32) })).rejects.toMatchObject({
    sense: { asc: 0x74 },
  });
  expect((await runToolFile(disk, file, { key })).reply).toMatchObject({
    state_before: 1,
    state: 2,
  });
  expect((await runToolFile(disk, file, { key })).steps[1].skipped).toBe(true);
  await expect(runToolFile(await passport({}, 6), file, { key })).rejects.toThrow(
    'takes no more tries',
  );
  await expect(runToolFile(await unit([], {}, 'My Book'), file, { key })).rejects.toThrow(
    'is not meant for',
  );
});

test('a secret is in no trace, result or recording, and the recording replays', async () => {
  const file = await loadToolFile(example('wd-unlock'));
  const traceOf = async (bytes) => {
    const events = [];
    const disk = await unit(
      [handle(vendor(0xc1, 10, { dataOut: () => 32 }), () => ({ wants: 32, receive() {} }))],
      {
        trace: (event) => events.push({ ...event, id: 0 }),
      },
    );
    const steps = [
      {
        cdb: 'c1000000000000000000',
        effect: 'control',
        data: { length: 32, fields: [{ byte: 0, parameter: 'key' }] },
      },
    ];
    const result = await runToolFile(
      disk,
      v2({ parameters: { key: { type: 'bytes', length: 32, secret: true } }, steps }),
      { key: bytes },
    );
    expect(events.some(({ phase }) => phase === 'DATA OUT')).toBe(true);
    return [[...events], result];
  };
  expect(await traceOf(key)).toEqual(await traceOf(Buffer.alloc(32, 3)));

  const record = scratch('wd.scsi');
  const disk = await passport({ record });
  const result = await runToolFile(disk, file, { key });
  await disk.close();
  expect(readFileSync(record, 'utf8')).not.toContain('a7 a7');
  expect(await runToolFile(await open(`replay:${record}`), file, { key })).toEqual(result);
});

test('the command shows a secret in no dry run, error, JSON or waveform', () => {
  const path = scratch('key');
  writeFileSync(path, key);
  const dry = scsi(['run', example('wd-unlock'), '--key', path, '--dry-run', '--json']);
  expect(dry.json.steps[1]).toMatchObject({
    secret: true,
    length: 40,
    skip: 'if state_before is 0 or 2',
  });
  expect(dry.json.steps[1].data).toBeUndefined();
  const typed = scsi(['run', example('wd-unlock'), 'emu:disk', '--key', hex(key), '--json']);
  expect(typed.json.error.message).toBe('cannot read the file that --key names (ENOENT)');
  expect(typed.stdout + typed.stderr).not.toContain('a7a7');

  const file = scratch('t.json');
  const steps = [
    { cdb: '2a000000000000000100', data: { length: 512, fields: [{ byte: 0, parameter: 'key' }] } },
  ];
  writeFileSync(
    file,
    JSON.stringify(
      document({
        version: 2,
        parameters: { key: { type: 'bytes', length: 32, secret: true } },
        steps,
      }),
    ),
  );
  const vcd = scratch('bus.vcd');
  scsi('ready emu:disk');
  const seen = [key, Buffer.alloc(32, 3)].map((bytes) => {
    writeFileSync(path, bytes);
    const { status, stdout, stderr } = scsi([
      'run',
      file,
      'emu:disk',
      '--key',
      path,
      '--yes',
      '--json',
      '--trace',
      '--trace-vcd',
      `${vcd}${bytes[0]}`,
    ]);
    expect(status, stderr).toBe(0);
    return [
      stdout,
      stderr,
      readFileSync(`${vcd}${bytes[0]}`, 'utf8').replace(/\$date.*?\$end/s, ''),
    ];
  });
  expect(seen[0]).toEqual(seen[1]);
});

test.runIf(process.platform === 'linux')(
  'a secret is asked for at a terminal, with no echo',
  async () => {
    const command = `'${process.execPath}' bin/scsi.js run examples/tools/wd-unlock.yaml emu:disk`;
    const child = spawn('script', ['-qec', command, '/dev/null'], {
      cwd: root,
      env: { ...process.env, SCSI_EMU_HOME: scratch('asked') },
    });
    let screen = '';
    child.stdout.on('data', (text) => {
      screen += text;
      if (screen.endsWith('in hex): ')) child.stdin.write(`${hex(key)}\r`);
    });
    await new Promise((resolve) => child.on('close', resolve));
    // The device is checked only once the key has been accepted.
    expect(screen).toMatch(/key \(32 bytes in hex\): .*is not meant for/s);
    expect(screen).not.toContain('a7');
  },
);

test('the fixture uploads a file in pieces, then polls', async () => {
  const sent = [];
  let polls = 0;
  let piece = [0, 4];
  const keep = ({ a, b, c }) => ({
    wants: c || 2,
    receive: (data) => void sent.push([a + 256 * b, Buffer.from(data)]),
  });
  const disk = await unit([
    handle(vendor(0xd0, 6, { dataIn: () => 4 }), () => Uint8Array.from(piece)),
    handle(vendor(0xd1, 6, { dataOut: () => 2 }), keep),
    handle(vendor(0xd2, 6, { dataOut: ({ c }) => c }), keep),
    handle(vendor(0xd3, 6, { dataIn: () => 1 }), () => Uint8Array.of(++polls < 3 ? 1 : 0)),
  ]);
  const image = Buffer.from(Array.from({ length: 2100 }, (_, at) => at % 251));
  const input = scratch('image');
  writeFileSync(input, image);
  const file = await loadToolFile(upload);
  const run = () => runToolFile(disk, file, { label: 'v2', activate: true }, { input });
  expect((await run()).steps.map(({ rounds }) => rounds)).toEqual([undefined, undefined, 3, 3]);
  expect(sent).toEqual([
    [0, Buffer.from('v2')],
    ...[0, 1024, 2048].map((at) => [at, image.subarray(at, at + 1024)]),
  ]);
  piece = [1, 4];
  await expect(run()).rejects.toThrow('the device gave 1025 as piece_size');
  piece = [1];
  await expect(run()).rejects.toThrow('piece_size, which did not arrive');
  writeFileSync(input, Buffer.alloc(5001));
  await expect(run()).rejects.toThrow('has 5001 bytes, but upload takes 1 to 5000');
});

test('read-buffer is a query that saves the whole buffer, or no file', async () => {
  const file = await loadToolFile(example('read-buffer'));
  expect(file.effect).toBe('query');
  const buffer = Buffer.from(Array.from({ length: 9000 }, (_, at) => at % 251));
  let held = buffer;
  const fields = { mode: uint(1), at: uint(3, 3), length: uint(6, 3) };
  const read = vendor(0x3c, 10, { effect: 'query', fields, dataIn: ({ length }) => length });
  const disk = await unit([
    handle(read, ({ mode, at, length }) =>
      mode === 3 ? Uint8Array.of(0, 0, 0x23, 0x28) : held.subarray(at, at + length),
    ),
  ]);
  expect((await runToolFile(disk, file, {}, { output: scratch('whole') })).saved).toBe(9000);
  expect(readFileSync(scratch('whole'))).toEqual(buffer);
  held = buffer.subarray(0, 5000);
  await expect(runToolFile(disk, file, {}, { output: scratch('short') })).rejects.toThrow(
    'only 904 of 4096 bytes came, at 4096',
  );
  expect(existsSync(scratch('short'))).toBe(false);
});

test('the command saves the buffer of the stock disk, and exits 36 when the file stops', () => {
  const words = ['run', example('read-buffer'), 'emu:disk', '--json', '-o'];
  const { json } = scsi([...words, scratch('stock')]);
  expect(readFileSync(scratch('stock')).length).toBe(json.reply.capacity);
  const steps = [{ cdb: '000000000000', stop: { sense: 'none', message: 'no need' } }];
  writeFileSync(scratch('t.json'), JSON.stringify(document({ version: 2, steps })));
  expect(scsi(['run', scratch('t.json'), 'emu:disk'])).toMatchObject({
    status: 36,
    stderr: expect.stringContaining('step 1: no need'),
  });
});

test('wait-ready waits, and a deadline names the last answer', async () => {
  let left = 0;
  const disk = await unit([
    handle(testUnitReady, (_, context) => (left-- > 0 ? refuse(2, 4, 1) : passOn(context))),
  ]);
  left = 1;
  expect((await runToolFile(disk, await loadToolFile(example('wait-ready')))).steps[0].rounds).toBe(
    2,
  );
  left = 1e9;
  const steps = [
    { cdb: '000000000000', tolerate: ['02'], until: { sense: 'none', deadline: '5ms' } },
  ];
  await expect(runToolFile(disk, v2({ steps }))).rejects.toThrow(
    /in vain until the sense is none.*02\/04\/01/,
  );
});

test.each([
  [300, 1000],
  [0, 4999],
  [255, 256],
  [256, 767],
])('a little-endian range of %i to %i is granted exactly', (min, max) => {
  const fields = [{ byte: 1, width: 24, endian: 'little', parameter: 'n' }];
  const rules = toolFileRules(
    v2({
      parameters: { n: { type: 'integer', min, max } },
      steps: [{ cdb: 'd00000000000', effect: 'control', fields }],
    }),
  );
  const tried = [...Array(5200).keys(), 65536 + min];
  const allowed = tried.filter((n) => {
    const cdb = Uint8Array.of(0xd0, n, n >> 8, n >> 16, 0, 0);
    return rules.some((rule) =>
      matchesRequest(rule, { cdb, direction: 'none', data: new Uint8Array(0) }),
    );
  });
  expect(allowed).toEqual(tried.slice(min, max + 1));
});

test('a pattern is granted for one unit, with the header fixed and the key free', async () => {
  const tools = [await findTool(example('wd-unlock'))];
  const grant = (device) =>
    install({ change: async () => {} }, tools, { who: { uid: 1000 }, device });
  await expect(grant()).rejects.toThrow('names its devices by a pattern');
  await expect(grant(await unit([], {}, 'My Book'))).rejects.toThrow('is not a tool for');
  const rules = await grant(await passport());
  expect(new Set(rules.map(({ device }) => device.product))).toEqual(new Set(['My Passport 0820']));
  expect(formatPolicy(rules)).toContain(
    `data=4500000000000020${'00'.repeat(32)}/${'ff'.repeat(8)}${'00'.repeat(32)}`,
  );
});

test('data that varies in length is granted only if the user chooses all of it', async () => {
  const rule = toolFileRules(await loadToolFile(upload)).find(({ cdb }) => cdb.value[0] === 0xd2);
  expect([rule.maxTransfer, rule.data]).toEqual([1024, undefined]);
  const file = v2({
    parameters: { n: { type: 'integer', min: 1, max: 9 } },
    steps: [{ cdb: 'd00000000000', effect: 'control', data: { out: '45', length: 'n' } }],
  });
  expect(() => toolFileRules(file)).toThrow('fixed parts of data whose length varies');
});

test('a reply field may be signed, and a condition may then be negative', () => {
  const reply = {
    celsius: { byte: 0, signed: true },
    nibble: { byte: 1, bit: 3, width: 4, signed: true },
    offset: { byte: 2, width: 16, endian: 'little', signed: true },
    long: { byte: 0, width: 64, signed: true },
    plain: { byte: 0 },
  };
  const step = { cdb: 'c0 00 00 00 00 00', effect: 'control', data: { in: 8 }, reply };
  const read = v2({ steps: [step] }).steps[0].reply.map((field) =>
    field.read(Buffer.from('fb0700ff00000000', 'hex')),
  );
  expect(read).toEqual([-5, 7, -256, -0x04f8ff0100000000n, 251]);
  const stoppedBy = (name) =>
    v2({ steps: [{ ...step, stop: { reply: name, is: -5, message: 'x' } }] });
  expect(stoppedBy('celsius').steps).toHaveLength(1);
  expect(() => stoppedBy('plain')).toThrow('a whole number from 0');
  expect(() => tool({ steps: [step] })).toThrow('unknown key "signed"');
});

test('version 1 knows no pattern and no loop', async () => {
  const step = { cdb: '000000000000' };
  await expect(
    runToolFile(await passport(), tool({ devices: [{ product: 'My*' }], steps: [step] })),
  ).rejects.toThrow('is not meant for');
  expect(() => tool({ steps: [{ ...step, repeat: { to: 2 } }] })).toThrow('unknown key "repeat"');
  expect(() => v2({ steps: [{ ...step, repeat: { to: 2 ** 24 + 1 } }] })).toThrow(
    'the limit is 16777216',
  );
});

test('a closed pipe fails a run that is more than queries', () => {
  const path = scratch('piped.json');
  const step = { cdb: '12 00 00 00 24 00', effect: 'control', data: { in: 36 }, save: true };
  const steps = [{ ...step, repeat: { to: 100000 } }];
  writeFileSync(path, JSON.stringify({ version: 2, name: 'piped', devices: 'any', steps }));
  const script = 'set -o pipefail; node bin/scsi.js run "$0" emu:disk -o - | true';
  const { status, stderr } = spawnSync('bash', ['-c', script, path], {
    cwd: root,
    env: { ...process.env, SCSI_EMU_HOME: scratch('piped') },
    encoding: 'utf8',
  });
  expect(stderr).toContain('standard output was closed, so the run did not finish');
  expect(status).toBe(82);
});
