// Every way to change a medium, to be tried by root and by the holder of a grant.
import { writeFileSync } from 'node:fs';
import { compileGate } from '../../../src/gate/compile.js';
import { type Guest, ORDINARY_USER } from '../harness/index.js';

export const callers = [
  ['root', undefined],
  ['a grant', ORDINARY_USER],
] as const;

/** A master boot record with partitions of 1 MiB at these blocks. */
function partitionTable(...starts: number[]): Buffer {
  const sector = Buffer.alloc(512);
  starts.forEach((start, index) => {
    sector[446 + 16 * index + 4] = 0x83;
    sector.writeUInt32LE(start, 446 + 16 * index + 8);
    sector.writeUInt32LE(2048, 446 + 16 * index + 12);
  });
  sector.writeUInt16BE(0x55aa, 510);
  return sector;
}

export const oldTable = partitionTable(2048);
export const newTable = partitionTable(4096, 8192);

const WRITE_BLOCK_0 = '2a 00 00 00 00 00 00 00 01 00';

/** The bodies of functions of an open `device`. All but the last two write `newTable`. */
const calls = {
  write: 'scsi.writeBlocks(device, process.env.SHARE + "/new-table", { verify: true })',
  raw: 'scsi.sendRaw(device, scsi.planRaw(device, { cdb, send: table }))',
  run: 'scsi.runToolFile(device, await scsi.loadToolFile(process.env.SHARE + "/partition.yaml"))',
  ioctl: `{
    await device.ioctl(scsi.SIOC_CMD_MODE, 1);
    await device.ioctl(scsi.SIOC_SET_CMD, { cmd_type: 10, cmd_mode: 1, clock_ticks: 500, command: cdb });
    await device.write(table);
  }`,
  exercise: 'scsi.exercise([device], { write: true, count: 64, seeks: 0 })',
  format: 'scsi.format(device)',
};

export const writers = Object.keys(calls);

/** Puts the two tables and the tool file in $SHARE, and a `cc` there that copies a built gate. */
export async function prepareWriters(guest: Guest): Promise<void> {
  writeFileSync(guest.shared('old-table'), oldTable);
  writeFileSync(guest.shared('new-table'), newTable);
  const step = { cdb: WRITE_BLOCK_0, data: { out: newTable.toString('hex') } };
  const tool = { version: 1, name: 'partition', devices: [{ type: 'disk' }], steps: [step] };
  writeFileSync(guest.shared('partition.yaml'), JSON.stringify(tool));
  await compileGate(guest.shared('writers-gate'));
  const cc = '#!/bin/sh\nuntil [ "$1" = -o ]; do shift; done\ncp $SHARE/writers-gate "$2"\n';
  writeFileSync(guest.shared('cc'), cc, { mode: 0o755 });
}

/** A script that grants every writer on one unit. */
export const grantWriters = (device: string): string =>
  `PATH=$SHARE:$PATH scsi install write read exercise-write format $SHARE/partition.yaml \
     --user ${ORDINARY_USER} --device ${device} --yes >/dev/null`;

/** A script that runs writers in one process, and prints how each ended as JSON. */
export const runWriters = (device: string, names = writers): string => `
DEVICE=${device} node --input-type=module <<'END'
import { readFileSync } from 'node:fs';
import * as scsi from 'scsi-toolkit';
const cdb = scsi.parseCdb('${WRITE_BLOCK_0}');
const table = readFileSync(process.env.SHARE + '/new-table');
const calls = { ${names.map((name) => `${name}: async (device) => ${calls[name]}`).join(',\n')} };
const endings = {};
for (const [name, call] of Object.entries(calls)) {
  // Under a grant, it is the open that a disk in use refuses.
  endings[name] = await scsi.open(process.env.DEVICE)
    .then((device) => call(device).finally(() => device.close()))
    .then(() => 'done', (error) => error.code + ': ' + error.message);
}
console.log(JSON.stringify(endings));
END`;
