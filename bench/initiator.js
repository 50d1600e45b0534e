// Method: each initiator reads one cached image from tgt, on loopback.
import { open } from '../dist/index.js';
import { fillDisk, MIB, newMachine, run, scsi } from './host-machine.js';
import { secondsOf } from './measure.js';
import { startTgt } from './servers.js';

const MEGABYTES = (1024 * MIB) / 1e6;
/** What `scsi read` uses on iSCSI: commands of 1 MiB, four in flight. */
const QEMU_SHAPE = ['-s', MIB, '-d', 4, '-c', 1024];
const SECONDS = 2;

export default async function initiator({ compare, defer }) {
  const folder = await newMachine(defer);
  process.env.XDG_STATE_HOME = folder;
  const url = await startTgt(defer, folder, fillDisk());
  const rate = async (work) => MEGABYTES / (await secondsOf(work));
  await compare({
    work: '`scsi read` of 1 GiB from tgt',
    unit: 'MB/s',
    ours: () => rate(() => scsi('read', url, '-o', '/dev/null')),
    peers: [
      {
        name: '`qemu-img bench`',
        run: () => rate(() => run('qemu-img', 'bench', '-f', 'raw', ...QEMU_SHAPE, url)),
        target: { atLeast: 1 },
      },
    ],
  });
  await compare({
    work: 'One-block reads from tgt, one at a time',
    unit: 'commands/s',
    ours: () => ourSmallReads(url),
    peers: [{ name: 'libiscsi', run: () => theirSmallReads(url), target: { atLeast: 0.5 } }],
  });
}

async function ourSmallReads(url) {
  const device = await open(url);
  try {
    const block = new Uint8Array(512);
    const end = performance.now() + SECONDS * 1000;
    let count = 0;
    while (performance.now() < end) await device.read(block, count++ * block.length);
    return count / SECONDS;
  } finally {
    await device.close();
  }
}

async function theirSmallReads(url) {
  const output = await run('iscsi-perf', '-t', SECONDS, '-b', 1, '-m', 1, url);
  return Number([...output.matchAll(/iops average (\d+)/g)].at(-1)?.[1]);
}
