import { execFileSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { expect, test } from 'vitest';
import { scratch, scsi } from '../support/index.js';

const run = (program, ...args) =>
  execFileSync(program, args, { encoding: 'utf8', maxBuffer: 1 << 28 });

/** The levels of the wires at each time stamp of a VCD that another program wrote. */
function samples(vcd) {
  const [head, body] = vcd.split('$enddefinitions');
  const names = new Map([...head.matchAll(/\$var wire 1 (\S+) (\S+)/g)].map((m) => [m[1], m[2]]));
  const found = [{}];
  for (const word of body.split(/\s+/)) {
    if (/^#\d+$/.test(word)) found.push({ ...found.at(-1), tick: Number(word.slice(1)) });
    else if (/^[01]/.test(word)) found.at(-1)[names.get(word.slice(1))] = Number(word[0]);
  }
  return found;
}

/** `phase:byte` at each rise of ACK, where the phase is MSG, C/D and I/O in binary. */
const handshakes = (all) =>
  all
    .filter((now, index) => now.ACK && !all[index - 1].ACK)
    .map((now) => {
      const byte = [0, 1, 2, 3, 4, 5, 6, 7].reduce((sum, n) => sum + (now[`DB${n}`] << n), 0);
      return `${now.MSG}${now.CD}${now.IO}:${byte.toString(16).padStart(2, '0')}`;
    })
    .join(' ');

const bySigrok = (file) => samples(run('sigrok-cli', '-I', 'vcd', '-i', file, '-O', 'vcd'));

function byGtkwave(file) {
  run('vcd2fst', file, scratch('bus.fst'));
  return samples(run('fst2vcd', scratch('bus.fst')));
}

test('sigrok and GTKWave read the same INQUIRY off the wires', () => {
  const file = scratch('bus.vcd');
  expect(scsi(`inquiry emu:cdrom --trace-vcd ${file}`).status).toBe(0);
  const seen = handshakes(bySigrok(file));
  // IDENTIFY, the CDB, data that starts with the device type, GOOD, COMMAND COMPLETE.
  expect(seen).toMatch(/110:c0 010:12 (010:.. )*(111:.. )*001:05 (001:.. )*011:00 111:00/);
  expect(handshakes(byGtkwave(file))).toBe(seen);
});

test('a timeout of 5 s keeps its length, in a small file that sigrok gets through', () => {
  const file = scratch('bus.vcd');
  expect(scsi('emu fault emu:disk never-reselect --lba 7').status).toBe(0);
  const read = 'raw emu:disk 28 00 00 00 00 07 00 00 01 00 -r 512 --timeout 5';
  expect(scsi(`${read} --trace-vcd ${file}`).status).toBe(33);
  expect(statSync(file).size).toBeLessThan(20_000);

  const shown = run('sigrok-cli', '-I', 'vcd', '-i', file, '--show');
  const [, rate] = shown.match(/Samplerate: (\d+)/);
  const [, count] = shown.match(/sample count: (\d+)/);
  expect(count / rate).toBeCloseTo(5, 0);
  // ABORT ends it.
  expect(handshakes(byGtkwave(file))).toMatch(/110:06$/);
});
