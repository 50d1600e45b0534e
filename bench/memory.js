// Method: each job runs at two sizes, one ten times the other. Memory is the peak resident size.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fillDisk, fillWithData, newMachine, run, SCSI, scsi } from './host-machine.js';
import { secondsOf } from './measure.js';
import { startOurs } from './servers.js';

/** Whole blocks, CD sectors and 64 KiB transfers; ten times this is a CD of 73 minutes. */
const SMALL = 8 * 147 * 64 * 1024;
const LARGE = 10 * SMALL;
const LIMIT_MB = 150;
/** The collector's timing moves a peak by a few MB. */
const SAME = 1.1;
const ROUNDS = { rounds: 3, warmUps: 0 };

const megabytes = (kibibytes) => (Number(kibibytes) * 1024) / 1e6;
const label = (bytes) => `${Math.round(bytes / 1e6)} MB`;

export default async function memory({ compare, defer }) {
  const folder = await newMachine(defer);
  fillDisk();
  const data = (bytes) => join(folder, `${bytes}.bin`);
  for (const bytes of [SMALL, LARGE]) {
    fillWithData(data(bytes), bytes);
    const sheet = join(folder, `${bytes}.cue`);
    writeFileSync(sheet, `FILE "${bytes}.bin" BINARY\nTRACK 01 AUDIO\nINDEX 01 00:00:00\n`);
  }
  const verb = (...words) => measureVerb(join(folder, 'peak'), words);
  const jobs = {
    read: (bytes) => verb('read', 'emu:disk', '-n', bytes / 512),
    write: (bytes) => verb('write', 'emu:disk', '-i', data(bytes), '--yes'),
    rip: async (bytes) => {
      await scsi('emu', 'insert', 'emu:cdrom', join(folder, `${bytes}.cue`));
      return verb('rip', 'emu:cdrom', '-o', '-');
    },
    exercise: (bytes) => verb('exercise', 'emu:disk', '-n', bytes / 512, '--write', '--yes'),
    'emu serve': measureServer,
  };
  for (const [name, job] of Object.entries(jobs)) await compareSizes(compare, name, job);
}

/** One set of runs gives both the times and the peaks. */
async function compareSizes(compare, name, job) {
  const peaks = { [SMALL]: [], [LARGE]: [] };
  const time = (bytes) => async () => {
    const { seconds, peak } = await job(bytes);
    peaks[bytes].push(peak);
    return seconds;
  };
  const peak = (bytes) => () => peaks[bytes].pop();
  const work = `\`scsi ${name}\` of ${label(LARGE)}`;
  const tenth = `the same of ${label(SMALL)}`;
  await compare({
    ...ROUNDS,
    work: `${work}, time`,
    unit: 's',
    ours: time(LARGE),
    peers: [{ name: tenth, run: time(SMALL), target: { atMost: 10 } }],
  });
  await compare({
    ...ROUNDS,
    work: `${work}, memory`,
    unit: 'MB',
    ours: peak(LARGE),
    peers: [
      { name: tenth, run: peak(SMALL), target: { atMost: SAME } },
      { name: 'the limit', run: () => LIMIT_MB, target: { atMost: 1 } },
    ],
  });
}

async function measureVerb(report, words) {
  const timed = ['/usr/bin/time', '-f', '%M', '-o', report, process.execPath, SCSI, ...words];
  const seconds = await secondsOf(() => run('sh', '-c', '"$@" >/dev/null', 'sh', ...timed));
  return { seconds, peak: megabytes(readFileSync(report, 'utf8')) };
}

/** A new server for each run, since a peak never falls. */
async function measureServer(bytes) {
  let stop;
  try {
    const { url, pid } = await startOurs((stopServer) => {
      stop = stopServer;
    });
    const seconds = await secondsOf(() => readWithQemu(url, bytes));
    const [, peak] = /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'));
    return { seconds, peak: megabytes(peak) };
  } finally {
    await stop?.();
  }
}

/** iscsi-perf stops after a time, not a size. QEMU's monitor reads a size, and needs no guest. */
function readWithQemu(url, bytes) {
  const piece = SMALL / 8;
  const reads = Array.from(
    { length: bytes / piece },
    (_, index) => `qemu-io d "read ${index * piece} ${piece}"\n`,
  );
  const words = `-M none -display none -monitor stdio -drive if=none,id=d,format=raw,file=${url}`;
  const input = `${reads.join('')}quit\n`;
  const output = execFileSync('qemu-system-x86_64', words.split(' '), { input, encoding: 'utf8' });
  const done = output.split(`read ${piece}/${piece} bytes`).length - 1;
  if (done !== reads.length) throw new Error(`QEMU did ${done} of ${reads.length} reads`);
}
