// What the rows that run on the host share: a fresh emulated machine, and data to put in it.
import { execFile } from 'node:child_process';
import { randomFillSync } from 'node:crypto';
import { closeSync, fsyncSync, mkdtempSync, openSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

export const MIB = 2 ** 20;
export const SCSI = fileURLToPath(new URL('../bin/scsi.js', import.meta.url));

/** Runs a program, which must succeed, and gives its output. */
export async function run(program, ...words) {
  return (await promisify(execFile)(program, words.map(String))).stdout;
}

export const scsi = (...words) => run(process.execPath, SCSI, ...words);

/** Points this process and its children at a new machine, and gives a folder for the row's files. */
export async function newMachine(defer) {
  const folder = mkdtempSync(join(tmpdir(), 'scsi-bench-'));
  defer(() => rmSync(folder, { recursive: true }));
  process.env.SCSI_EMU_HOME = join(folder, 'machine');
  delete process.env.SCSI_EMU_UID;
  await scsi('inquiry', 'emu:disk');
  return folder;
}

/** A hole reads faster than data. The flush keeps write-back out of the measurement. */
export function fillWithData(path, bytes) {
  const fd = openSync(path, 'w');
  const piece = Buffer.alloc(MIB);
  for (let left = bytes; left > 0; left -= MIB) {
    writeFileSync(fd, randomFillSync(piece).subarray(0, left));
  }
  fsyncSync(fd);
  closeSync(fd);
}

/** Gives the path of the image of `emu:disk`, which now holds data from end to end. */
export function fillDisk() {
  const image = join(process.env.SCSI_EMU_HOME, 'disk.img');
  fillWithData(image, 1024 * MIB);
  return image;
}
