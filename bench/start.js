// Method: the time from spawning each process to its end, on a machine that already exists.
import { newMachine, run, scsi } from './host-machine.js';
import { secondsOf } from './measure.js';

const milliseconds = (work) => async () => 1000 * (await secondsOf(work));

export default async function start({ compare, defer }) {
  await newMachine(defer);
  const bare = milliseconds(() => run(process.execPath, '-e', '0'));
  await compare({
    work: '`scsi inquiry emu:disk`',
    unit: 'ms',
    rounds: 31,
    ours: milliseconds(() => scsi('inquiry', 'emu:disk')),
    peers: [{ name: '`node -e 0`', run: bare, target: { atMost: 2.3 } }],
  });
}
