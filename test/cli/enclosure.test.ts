import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readPages } from '../../src/tools/enclosure/read.js';
import { health } from '../../src/tools/health/index.js';
import { expectGranted } from '../support/grants.js';
import { scratch } from '../support/index.js';
import { scsi } from '../support/warm.js';

test('a disk is found in its slot by every verb, and lit there', async () => {
  scsi('emu attach shelf --type enclosure');
  scsi('emu attach second --type enclosure --enclosure shelf');
  scsi('emu attach sata --type sata-disk --size 1m --enclosure shelf --slot 5');
  expect(scsi('locate emu:shelf --slot 7 --fault').status).toBe(0);
  expect(scsi('locate emu:sata --json').json).toMatchObject({
    slot: 5,
    slot_name: expect.stringMatching(/^SLOT/),
    locate: true,
  });

  const { devices } = scsi('enclosure --emu --json').json;
  expect(devices.map(({ paths }) => paths.toSorted())).toEqual([['emu:second', 'emu:shelf']]);
  expect(devices[0].slots.filter(({ locate, fault }) => locate || fault)).toMatchObject([
    { slot: 5, locate: true, device: 'emu:sata' },
    { slot: 7, fault: true },
  ]);
  const input = scsi('enclosure emu:shelf --hex').stdout;
  expect(scsi('decode enclosure --json', { input }).json.slots[5].locate).toBe(true);
  for (const line of ['scan --emu', 'health --all --emu'])
    expect(scsi(line).stdout, line).toMatch(/emu:sata .* 5 \(/);
  expect(scsi(`report emu:sata -o ${scratch('page.html')} --json`).json.slot).toBe(5);
  expect(readFileSync(scratch('page.html'), 'utf8')).toContain('Slot<td>5 (');

  expect(scsi('locate emu:sata --off --json').json.locate).toBe(false);
  expect(scsi('locate emu:disk').stderr).toContain('the slot of emu:disk is unknown');
  await expectGranted('enclosure', 'emu:shelf', readPages);
  await expectGranted('health', 'emu:shelf', health);
}, 60_000);
