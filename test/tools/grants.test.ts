import { writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { matchesRequest } from '../../src/gate/match.js';
import { startStopUnit } from '../../src/protocol/commands/block.js';
import { requestSense, testUnitReady } from '../../src/protocol/commands/primary.js';
import { pause, play, playStatus, resume, stop } from '../../src/tools/audio/player.js';
import { tableOfContents } from '../../src/tools/audio/toc.js';
import { grants } from '../../src/tools/grants/index.js';
import { riskOf } from '../../src/tools/grants/risk.js';
import { identify } from '../../src/tools/inquiry/index.js';
import { inCommandMode } from '../../src/tools/shared/command-mode.js';
import { builtInTool, findTool } from '../../src/tools/tool-file/grant.js';
import { eject, load, lock, spin, unlock } from '../../src/tools/tray/index.js';
import { expectGranted, underGrant } from '../support/grants.js';
import { bytes, scratch } from '../support/index.js';
import { verbNames } from '../support/verbs.js';

describe.each(['emu:cdrom', 'emu:legacy-cdrom'])('on %s', (unit) => {
  test.each(
    Object.entries({ eject, load, lock, unlock, play, toc: tableOfContents, status: playStatus }),
  )('the grant of %s covers it', (name, job) => expectGranted(name, unit, job));

  test('pause, resume and stop are covered by their own grants', async () => {
    await expectGranted('play', unit, play);
    for (const [name, job] of Object.entries({ pause, resume, stop }))
      await expectGranted(name, unit, job);
  });

  test('play brings the other controls', () =>
    expectGranted('play', unit, async (device) => {
      await play(device, { track: 2, count: 2 });
      for (const job of [pause, resume, playStatus, tableOfContents, stop, play]) await job(device);
    }));
});

test.each(['emu:disk', 'emu:cdrom'])('the queries are covered on %s', async (unit) => {
  await expectGranted('inquiry', unit, identify);
  await expectGranted('ready', unit, (device) => device.send(testUnitReady()));
  await expectGranted('sense', unit, (device) => device.send(requestSense()));
});

test('read-capacity and spin are covered', async () => {
  await expectGranted('read-capacity', 'emu:disk', async ({ capacity }) =>
    expect(capacity.blockSize).toBe(512),
  );
  await expectGranted('spin', 'emu:disk', (disk) =>
    spin(disk, 'down').then(() => spin(disk, 'up')),
  );
});

describe('what a grant lacks is reported', () => {
  const denied = async (...args: Parameters<typeof underGrant>) =>
    (await underGrant(...args)).denied;

  test('a command, a hold, a device', async () => {
    expect(await denied('eject', 'emu:cdrom', load)).toEqual(['1b 00 00 00 03 00']);
    expect(await denied('play', 'emu:cdrom', eject)).toEqual(['1e 00 00 00 00 00']);
    expect(await denied('toc', 'emu:cdrom', stop)).toEqual(['exclusive hold']);
    expect(await denied('eject', 'emu:disk', eject)).toEqual(['00 00 00 00 00 00']);
    expect(await denied('spin', 'emu:disk', (disk) => disk.read(new Uint8Array(4096), 0))).toEqual([
      expect.stringMatching(/^28/),
    ]);
  });

  test("the 1988 drive's opcodes on another drive", async () => {
    const job = (device) => eject(device, { dialect: 'hitachi' });
    expect(await denied('eject', 'emu:cdrom', job)).toEqual([expect.stringMatching(/^e4/)]);
  });

  test('a denial that the tool shrugs off', async () => {
    const job = (device) =>
      inCommandMode(device, () => device.send(startStopUnit()).catch(() => {}));
    await expect(expectGranted('eject', 'emu:cdrom', job)).rejects.toThrow('lacks');
  });
});

test('no bit of the eject CDB may change', () => {
  const { permissions } = builtInTool('eject');
  const allowed = (cdb) =>
    permissions.some((rule) => matchesRequest(rule, { cdb, direction: 'none', data: bytes('') }));
  const cdb = bytes('1b 00 00 00 02 00');
  expect(allowed(cdb)).toBe(true);
  for (let bit = 0; bit < 48; bit++)
    expect(allowed(cdb.with(bit >> 3, cdb[bit >> 3] ^ (1 << (bit & 7))))).toBe(false);
});

test.each([...grants])('%s launches a verb, and brings only grants', (name, { verb, brings }) => {
  expect(verbNames).toContain(verb?.[0] ?? name);
  expect([...grants.keys()]).toEqual(expect.arrayContaining([...(brings ?? [])]));
});

const read10 = '{ cdb: 28 00 00 00 00 00 00 00 01 00, data: { in: 512 } }';
const reads = 'reads the contents of fixed media';

test.each([
  ['[{ type: disk }]', read10, reads],
  ['any', read10, reads],
  ['[{ vendor: ACME }]', read10, reads],
  ['[{ vendor: ACME }]', '{ cdb: 08 00 00 00 01 00, data: { in: 512 } }', reads],
  ['[{ type: disk }]', '{ cdb: a1 08 0e 00 01 00 00 00 40 20 00 00, data: { in: 512 } }', reads],
  [
    '[{ type: disk }]',
    '{ cdb: a1 08 0e 00 01 00 00 00 00 ec 00 00, data: { in: 512 } }',
    undefined,
  ],
  ['[{ type: cdrom }]', read10, undefined],
  ['[{ type: disk, removable: true }]', read10, undefined],
  ['[{ type: disk }]', '{ cdb: 48 02 00 00 00 00 00 00 00 00 }', 'can destroy data'],
])('the risk of a tool file for %s that sends %s', async (devices, step, risk) => {
  const file = scratch('tool.yaml');
  const declared = step.replace(/ }$/, ', effect: control }');
  writeFileSync(file, `{ version: 1, name: probe, devices: ${devices}, steps: [${declared}] }`);
  expect(riskOf((await findTool(file)).permissions)).toBe(risk);
});

test("every job's grants are in the list", () => {
  const files = import.meta.glob('../../src/tools/*/*grant.ts', { eager: true });
  const declared = Object.values(files)
    .flatMap((file) => Object.values(file).flatMap((table) => Object.entries(table)))
    .filter(([, each]) => typeof each?.permissions === 'function');
  expect(declared.map(([name]) => name).sort()).toEqual([...grants.keys()].sort());
});

test('no grant moves or writes a tape, since the gate cannot keep tar out', () => {
  // REWIND, FORMAT MEDIUM, READ, WRITE, WRITE FILEMARKS, SPACE, VERIFY, ERASE, LOAD UNLOAD, LOCATE.
  const moving = [0x01, 0x04, 0x08, 0x0a, 0x10, 0x11, 0x13, 0x19, 0x1b, 0x2b, 0x92];
  const offenders = [...grants].filter(([, each]) =>
    each
      .permissions()
      .some(({ device, cdb }) => (device.type ?? 1) === 1 && moving.includes(cdb.value[0])),
  );
  expect(offenders.map(([name]) => name)).toEqual([]);
});
