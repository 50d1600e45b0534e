// Method: one file of random data goes to and from tgt's tape on loopback, in blocks of 256 KiB.
// The times include the start of `scsi`. BENCH_TAPE_MIB sets another size.
import { join } from 'node:path';
import { fillWithData, MIB, newMachine, run, scsi } from './host-machine.js';
import { secondsOf } from './measure.js';
import { startTgt } from './servers.js';

const MEBIBYTES = Number(process.env.BENCH_TAPE_MIB ?? 1024);
const BYTES = MEBIBYTES * MIB;
const LTO_9 = { name: "LTO-9's native rate", run: () => 400, target: { atLeast: 1 } };

export default async function tape({ compare, defer }) {
  const folder = await newMachine(defer);
  process.env.XDG_STATE_HOME = folder;
  const [data, cartridge, copy] = ['data', 'cartridge', 'copy'].map((name) => join(folder, name));
  fillWithData(data, BYTES);
  const blank = `--op new --device-type tape --barcode BENCH --type data --size ${2 * MEBIBYTES}`;
  await run('/usr/sbin/tgtimg', ...blank.split(' '), '--thin-provisioning', '--file', cartridge);
  const url = await startTgt(defer, folder, cartridge, '--device-type', 'tape', '--bstype', 'ssc');
  const rate = async (work) => BYTES / 1e6 / (await secondsOf(work));
  const fromStart = async (...words) => {
    await scsi('tape', 'rewind', url);
    return rate(() => scsi('tape', ...words));
  };
  await compare({
    work: `\`scsi tape write\` of ${MEBIBYTES} MiB to tgt`,
    unit: 'MB/s',
    ours: () => fromStart('write', url, '-i', data, '--force', '--yes'),
    peers: [
      LTO_9,
      // tgt syncs its file at the filemark, so the host's disk is a limit too.
      {
        name: "`dd` with a sync, to tgt's disk",
        run: () =>
          rate(() => run('dd', `if=${data}`, `of=${copy}`, 'bs=256k', 'conv=notrunc,fsync')),
      },
    ],
  });
  await compare({
    work: `\`scsi tape read\` of ${MEBIBYTES} MiB from tgt`,
    unit: 'MB/s',
    ours: () => fromStart('read', url, '-o', '/dev/null'),
    peers: [LTO_9],
  });
}
