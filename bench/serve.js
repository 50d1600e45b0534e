// Method: iscsi-perf reads one cached image from each server, 64 KiB a command and 32 in flight.
import { fillDisk, newMachine, run } from './host-machine.js';
import { startOurs, startTgt } from './servers.js';

const BLOCKS = 128;
const SECONDS = 2;

export default async function serve({ compare, defer }) {
  const folder = await newMachine(defer);
  const image = fillDisk();
  const { url } = await startOurs(defer);
  const tgt = await startTgt(defer, folder, image);
  await compare({
    work: '`scsi emu serve`, 64 KiB reads',
    unit: 'MB/s',
    ours: () => rateOf(url),
    peers: [{ name: 'tgt', run: () => rateOf(tgt), target: { atLeast: 1 } }],
  });
}

/** From the count of commands, since what iscsi-perf calls MB are MiB. */
async function rateOf(url) {
  const output = await run('iscsi-perf', '-t', SECONDS, '-b', BLOCKS, url);
  const perSecond = [...output.matchAll(/iops average (\d+)/g)].at(-1)?.[1];
  return (Number(perSecond) * BLOCKS * 512) / 1e6;
}
