import { writeFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { readData } from '../../commands/cdbs/transfer.js';
import { loadVerb } from '../../commands/program.js';
import { declared, descend, entryOf } from '../../src/cli/help/catalog.js';
import { explainRefusal, notAVerb } from '../../src/cli/help/mistakes.js';
import { otherPrograms } from '../../src/cli/help/other-programs.js';
import { open, readVpd, stepCartridge } from '../../src/index.js';
import { bytes, scratch } from '../support/index.js';
import { scsi } from '../support/warm.js';

async function opened(name) {
  const device = await open(name);
  onTestFinished(() => device.close());
  return device;
}

test('a line written for sg_raw runs', () => {
  const { status, data, stderr } = scsi('raw -vv -R -n -C 1 --tmo=5 -br24h emu:disk 12 0 0 0 24 0');
  expect([status, data.length]).toEqual([0, 36]);
  expect(stderr).toContain('INQUIRY: 12 00 00 00 24 00');
});

test('raw takes the CDB from a file, and skips into the data', () => {
  const [write, read, data] = ['write', 'read', 'data'].map((name) => scratch(name));
  writeFileSync(write, '# WRITE(10)\r\n2a 00 00 00 00 07\r\n00 00 01 00 # one block\r\n');
  writeFileSync(read, bytes('28 00 00 00 00 07 00 00 01 00'));
  writeFileSync(data, `abc${'x'.repeat(512)}z`);
  expect(scsi(`raw emu:disk -y -c ${write} -s 512 -k 3 -i ${data}`).status).toBe(0);
  expect(scsi(`raw emu:disk -b -w -c ${read}`).stdout).toBe('x'.repeat(512));
});

test.each([
  ['raw -e emu:absent 12 0 0 0 24 0', 0, /^INQUIRY\n$/],
  ['raw -Q 0,255 emu:disk 0 0 0 0 0 0', 1, /some of them destroy data/],
  ['raw -C 2 emu:disk 0 0 0 0 0 0', 1, /not NVMe/],
  ['raw --dry-run emu:disk 2a 0 0 0 0 0 0 0 2 0', 0, /WRITE\(10\).*1024 bytes out/s],
  ['raw --dry-run -s 40 emu:disk 15 10 0 0 28 0', 0, /MODE SELECT\(6\).*40 bytes out/s],
  ['raw emu:disk 12 0 0 0 24 0 0 0 0 0 0 0', 1, /INQUIRY has 6.*zeros that pad/s],
  ['vpd emu:disk di', 0, /\[0x83\]/],
  ['resume emu:cdrom', 5, /emu:cdrom is not paused.*scsi play/s],
  ['read emu:disk --no-lba', 1, /has no flag --no-lba/],
  ['read emu:disk --no-output', 1, /has no flag --no-output/],
])('%s', (line, status, text) => {
  const result = scsi(line);
  expect(result.stdout + result.stderr).toMatch(text);
  expect(result.status).toBe(status);
});

test('data is not awaited from a terminal', async () => {
  const { isTTY } = process.stdin;
  onTestFinished(() => void Object.assign(process.stdin, { isTTY }));
  process.stdin.isTTY = true;
  await expect(readData(await opened('emu:disk'), '-', 40)).rejects.toThrow('needs data to send');
});

test('VPD pages are named as people name them', async () => {
  const disk = await opened('emu:disk');
  const pages = { b0: 0xb0, B1: 0xb1, 80: 0x80, 83: 0x83, 128: 0x80, '00': 0, di_lu: 0x83 };
  for (const [page, code] of Object.entries(pages))
    expect((await readVpd(disk, { page }))[0].page).toBe(code);
  await expect(readVpd(disk, { page: 80 })).rejects.toMatchObject({ sense: { asc: 0x24 } });
  await expect(readVpd(disk, { page: 'tas' })).rejects.toThrow('another type of device');
});

test('eject -T toggles, and -t closes', () => {
  expect(scsi('eject -T emu:cdrom --unmount').stdout).toBe('Ejected emu:cdrom.\n');
  expect(scsi('eject -T emu:cdrom').stdout).toBe('Loaded emu:cdrom.\n');
  expect(scsi('eject emu:cdrom').status).toBe(0);
  expect(scsi('eject -t emu:cdrom').stdout).toBe('Loaded emu:cdrom.\n');
  expect(scsi('ready emu:cdrom').status).toBe(0);
}, 30_000);

test.each([
  [['emu', 'attach'], /^emu attach needs NAME/],
  [['rip'], /^rip needs --output/],
])('%j says what is missing', async (words, text) => {
  expect(explainRefusal(await loadVerb(words[0]), words).message).toMatch(text);
});

test.each([
  ['readcap', 'use `scsi read-capacity`'],
  ['sg_inq', 'use `scsi inquiry`'],
  ['smartctl', 'use `scsi health`'],
  ['sg_unmap', 'use `scsi unmap`'],
  ['scsi_logging_level', 'nothing here does the job'],
])('scsi %s names the verb to use', (word, text) => {
  expect(notAVerb(word, []).message).toContain(text);
});

test('every verb that another program points to exists', async () => {
  const missing = [];
  for (const verb of new Set(Object.values(otherPrograms).flat())) {
    const words = verb.split(' ');
    const { entry, rest } = descend([entryOf(await loadVerb(words[0]))], words);
    const choices = entry.arguments.flatMap((each) => each[declared].suggest ?? []);
    if (!rest.every((word) => choices.includes(word))) missing.push(verb);
  }
  expect(missing).toEqual([]);
});

test('the usage of changer move shows what is required', async () => {
  const { entry } = descend([entryOf(await loadVerb('changer'))], ['changer', 'move']);
  expect(entry.usage).toBe('scsi changer move [device] <from> <to>');
});

test('first, last, next and previous move as mtx does', async () => {
  const changer = await opened('emu:changer');
  const step = async (way) =>
    (await stepCartridge(changer, way)).map(({ from, to }) => `${from.number}>${to.number}`);
  expect(await step('next')).toEqual(['1>0']);
  expect(await step('first')).toEqual([]);
  await expect(step('previous')).rejects.toThrow('no previous cartridge');
  expect(await step('next')).toEqual(['0>1', '2>0']);
  await expect(step('last')).rejects.toMatchObject({
    sense: { asc: 0x3b, ascq: 0x0e },
    hint: expect.stringContaining('unloaded to slot 2'),
  });
  expect(await step('previous')).toEqual(['6>0']);
  await expect(step('next')).rejects.toMatchObject({ code: 'ENOENT' });
  expect(await step('first')).toEqual(['1>0']);
});
