// The fixtures that no other test opens, and the table in docs/api.md.
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeEach, describe, expect, test } from 'vitest';
import * as api from '../src/index.js';
import { root, scratch } from './support/index.js';
import { useStandInCompiler } from './support/stand-in-compiler.js';

const fixture = (name) => join(root, 'test/fixtures', name);
const text = (path) => fs.readFileSync(path, 'utf8');

test('docs/api.md lists every fixture, with the version that it holds', () => {
  const table = text(join(root, 'docs/api.md')).split('## Stored formats')[1];
  const rows = [...table.matchAll(/\| (?:`([^`]+)`|None) +\| `([^`]+)` +\|$/gm)];
  const listed = new Set(rows.map(([, , name]) => name.split('/')[0]));
  expect([...listed].sort()).toEqual(fs.readdirSync(fixture('')).sort());
  for (const [, version, name] of rows.filter(([, version]) => version)) {
    const files = fs.statSync(fixture(name)).isFile()
      ? [name]
      : fs
          .readdirSync(fixture(name))
          .flatMap((file) => (file.endsWith('.json') ? join(name, file) : []));
    for (const file of files) expect(text(fixture(file)), file).toContain(version);
  }
});

describe('a machine of version 2 that has been used', () => {
  const sparse = (name, bytes, start = '') => {
    fs.writeFileSync(scratch('machine', name), start);
    fs.truncateSync(scratch('machine', name), bytes);
  };
  beforeEach(() => {
    fs.cpSync(fixture('machine-in-use-v2'), scratch('machine'), { recursive: true });
    sparse('disk.img', 2 ** 30);
    sparse('changer.MO00002.img', 2 ** 26, 'second');
  });

  test('has its cartridge in the drive, and knows where it came from', async () => {
    await using changer = await api.open('emu:changer');
    const { drives, slots } = await api.changerStatus(changer);
    expect(drives).toMatchObject([{ full: true, volumeTag: 'MO00002', sourceSlot: 2 }]);
    expect(slots.slice(0, 2).map(({ full }) => full)).toEqual([true, false]);
    await using drive = await api.open('emu:changer-drive');
    const block = Buffer.alloc(512);
    await drive.read(block, 0);
    expect(block.toString('latin1', 0, 6)).toBe('second');
  });

  test('has its messages', async () => {
    const messages = await api.driverMessages();
    expect(messages).toHaveLength(6);
    expect(messages[1]).toEqual({
      time: 1797843437336,
      text: expect.stringMatching(/^emu:mo: Aborted command/),
    });
  });

  test("has its disk's bad block and saved mode page", async () => {
    expect(await api.listFaults('emu:disk')).toEqual([{ kind: 'bad-block', lba: 7 }]);
    await using disk = await api.open('emu:disk');
    expect(await api.getModeFields(disk, ['WCE'])).toMatchObject([
      { current: 0, saved: 0, default: 1 },
    ]);
  });

  test('has its disc paused and locked in', async () => {
    await using drive = await api.open('emu:cdrom');
    expect(await api.playStatus(drive)).toMatchObject({ audio: 'paused', track: 3, lba: 4256 });
    await expect(api.eject(drive, { unlock: false })).rejects.toMatchObject({
      sense: { asc: 0x53 },
    });
  });
});

describe('an installation by an earlier release', () => {
  const GATE = 'usr/local/libexec/scsi-gate';
  const STAMP = 'etc/scsi-toolkit/gate-stamp';
  const LAUNCHER = 'usr/local/bin/scsi-eject';
  const at = (path = '') => scratch('dest', path);
  const put = (path, content, mode) => {
    fs.mkdirSync(dirname(at(path)), { recursive: true });
    fs.writeFileSync(at(path), content);
    fs.chmodSync(at(path), mode);
  };
  beforeEach(() => {
    put(GATE, 'an earlier gate', 0o755);
    put(STAMP, text(fixture('gate-stamp-v1')), 0o644);
    put(LAUNCHER, text(fixture('launcher')), 0o755);
    put('etc/scsi-toolkit/policy', text(fixture('policy-v1')), 0o644);
  });

  test('keeps its grants and gets a new gate, since the stamp is not of this one', async () => {
    useStandInCompiler();
    const before = await api.listGrants({ destdir: at() });
    expect(before[0]).toMatchObject({ tool: 'eject', who: { gid: 24 } });
    await api.installTools(['eject'], { destdir: at(), group: '4400' });
    expect(await api.listGrants({ destdir: at() })).toEqual(expect.arrayContaining(before));
    expect(text(at(GATE))).toBe('gate\n');
    expect(text(at(STAMP))).toMatch(/^scsi-gate-stamp 1 [0-9a-f]{64}\n$/);
    expect(text(at(STAMP))).not.toBe(text(fixture('gate-stamp-v1')));
  });

  test('is removed whole', async () => {
    await api.uninstallTools('all', { destdir: at() });
    expect([GATE, STAMP, LAUNCHER].filter((path) => fs.existsSync(at(path)))).toEqual([]);
  });
});
