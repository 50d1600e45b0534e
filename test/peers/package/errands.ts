// What every way of installing the command must be able to do, with nothing from the checkout.
import { spawnSync } from 'node:child_process';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { sawtooth } from '../../emulator/cd/flac-samples.js';
import { root, scratch } from '../../support/index.js';
import { serve } from '../../support/serve.js';

const including = (...members) =>
  expect.arrayContaining(members.map((each) => expect.objectContaining(each)));

/** In order: a command line, a part of its JSON, and its exit status if that is not 0. */
const errands: [string, object, number?][] = [
  ['play emu:cdrom -t 3 -n 2', { first_track: 3, last_track: 4 }],
  ['emu detach emu:changer', { device: 'emu:changer' }],
  ['emu detach emu:mo', { device: 'emu:mo' }],
  ['emu detach emu:worm', { device: 'emu:worm' }],
  ['emu attach used --type disk --size 1m --alua', { device: 'emu:used' }],
  ['emu attach sata --type sata-disk --size 1m', { device: 'emu:sata' }],
  ['emu attach shelf --type enclosure', { device: 'emu:shelf' }],
  ['emu attach lto --type tape --size 1m', { device: 'emu:lto' }],
  ['emu attach album --type cdrom album.cue', { device: 'emu:album' }],

  ['health --all --emu', { devices: including({ device: 'emu:sata', verdict: 'good' }) }],
  ['verify emu:used', { blocks: 2048 }],
  ['reassign emu:used --lba 100 --yes', { device: 'emu:used' }],
  ['defects emu:used --grown', { grown: { count: 1 } }],
  ['unmap emu:used --lba 0 --count 64 --yes', { count: 64, sampled_zero: 64 }],
  ['firmware emu:used -i new.lod --yes', { state: 'updated', revision_after: '2.00' }],
  ['erase emu:sata --yes', { verified: true }],
  ['report emu:sata -o report.html', { verdict: 'good' }],
  ['explain kernel.log', { devices: including({ device: 'sdc', cause: 'medium' }) }, 36],

  ['locate emu:shelf-disk1', { slot: 1, locate: true }],
  ['enclosure emu:shelf', { slots: including({ slot: 1, locate: true }) }],
  ['reservation register emu:used --key a1', { keys: ['0x00000000000000a1'] }],
  ['paths emu:used', { port_groups: including({ state: 'active-optimized' }) }],
  ['rescan emu:used', { devices: [{ change: 'none', bytes: 2 ** 20 }] }],
  ['reset emu:used', { scope: 'unit' }],
  ['zones replay:zoned.scsi', { zones: including({ start: 4096, condition: 'empty' }) }],

  ['tape write emu:lto -i new.lod --yes', { bytes: 512 }],
  ['tape rewind emu:lto', { at_beginning: true }],
  ['tape read emu:lto -o back.lod', { bytes: 512 }],
  ['tape status emu:lto', { ready: true, file_number: 1 }],

  ['send read-capacity-10 emu:used', { reply: { block_size: 512 } }],
  ['run eject.yaml emu:legacy-cdrom', { steps: including({ name: 'eject' }) }],
  ['rip emu:album -o album.wav', { device: 'emu:album' }],
];

const firmware = Buffer.concat([Buffer.from('EMFW2.00\0\0\x02\0')], 512);

function layOutFiles() {
  const copy = (from, to) => copyFileSync(join(root, from), scratch(to));
  copy('test/emulator/cd/sawtooth.flac', 'album.flac');
  copy('test/fixtures/hardware/linux-scsi_debug-zoned.scsi', 'zoned.scsi');
  copy('examples/tools/hitachi-eject.yaml', 'eject.yaml');
  // In Latin-1, so that the guessing of encodings is loaded too.
  const sheet = 'TITLE "Café"\nFILE "album.flac" WAVE\nTRACK 01 AUDIO\nINDEX 01 00:00:00\n';
  writeFileSync(scratch('album.cue'), sheet, 'latin1');
  writeFileSync(scratch('new.lod'), firmware);
  writeFileSync(
    scratch('kernel.log'),
    [
      'sd 2:0:0:0: [sdc] tag#4 Sense Key : Medium Error [current]',
      'sd 2:0:0:0: [sdc] tag#4 Add. Sense: Unrecovered read error',
      'sd 2:0:0:0: [sdc] tag#4 CDB: Read(10) 28 00 00 00 12 34 00 00 08 00\n',
    ].join('\n'),
  );
}

/** Runs them all in the test's scratch folder. `command` is the path of an installed `scsi`. */
export async function runErrands(command: string, env = {}) {
  const check = (line, wanted, wantedStatus = 0) => {
    const { status, stdout, stderr } = spawnSync(command, [...line.split(' '), '--json'], {
      cwd: scratch(),
      env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined, ...env },
      encoding: 'utf8',
    });
    expect.soft(status, `${line}\n${stderr}${stdout}`).toBe(wantedStatus);
    expect.soft(JSON.parse(stdout), `${line}\n${stdout}`).toMatchObject(wanted);
  };
  layOutFiles();
  for (const errand of errands) check(...errand);
  expect(readFileSync(scratch('back.lod'))).toEqual(firmware);
  expect(readFileSync(scratch('report.html'), 'utf8')).toContain('EMULATED SATA');
  expect(readFileSync(scratch('album.wav')).includes(sawtooth(5000))).toBe(true);

  const server = await serve({ command: [command], env });
  try {
    check(`read-capacity ${server.urls.used}`, { blocks: 2048, block_size: 512 });
  } finally {
    await server.stop();
  }
}
