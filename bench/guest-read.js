// Method: each side copies blocks of scsi_debug to /dev/null through the sg node, 64 KiB a command.
// The rate is the bytes over the time of the whole process, start-up included. `scsi` takes seconds
// to start in the guest, so it copies 2 GiB; the peers start at once, and copy an eighth of
// that. sgp_dd has its default of four threads.
import { loadScsiDebug, secondsIn } from './guest-shell.js';

const BLOCK = 512;
const TRANSFER = 64 * 1024;
const OUR_BYTES = 2 * 2 ** 30;
const PEER_BYTES = OUR_BYTES / 8;

const cases = [
  { delay: '1 ms delay', parameter: 'ndelay=1000000', targets: { sg_dd: 3, sgp_dd: 1 } },
  { delay: 'no delay', parameter: 'delay=0', targets: { sg_dd: 1 } },
];

export default async function read({ compare, guest }) {
  const rate = (bytes, script) => async () => bytes / 1e6 / (await secondsIn(guest, script));
  for (const { delay, parameter, targets } of cases) {
    const [node] = await loadScsiDebug(guest, `dev_size_mb=32 virtual_gb=2 ${parameter}`);
    const scsi = `scsi read ${node} -n ${OUR_BYTES / BLOCK} --transfer-size ${TRANSFER} >/dev/null`;
    const operands = `if=${node} of=/dev/null bs=${BLOCK} bpt=${TRANSFER / BLOCK} count=${PEER_BYTES / BLOCK}`;
    await compare({
      work: `\`scsi read\`, guest, ${delay}`,
      unit: 'MB/s',
      rounds: 3,
      warmUps: 0,
      ours: rate(OUR_BYTES, scsi),
      peers: Object.entries(targets).map(([program, atLeast]) => ({
        name: `\`${program}\``,
        run: rate(PEER_BYTES, `${program} ${operands}`),
        target: { atLeast },
      })),
    });
  }
}
