// Method: each side copies the same blocks of scsi_debug to /dev/null through the sg node, 64 KiB a
// command. The rate is the bytes over the time of the whole process, start-up included.
import { loadScsiDebug, secondsIn } from './guest-shell.js';

const BLOCK = 512;
const TRANSFER = 64 * 1024;

export default async function read({ compare, guest }) {
  const rate = (bytes, command) => async () =>
    bytes / 1e6 / (await secondsIn(guest, command(bytes / BLOCK)));
  const sides = (node, bytes) => {
    const dd = (name) => (count) =>
      `${name} if=${node} of=/dev/null bs=${BLOCK} bpt=${TRANSFER / BLOCK} count=${count}`;
    const scsi = (count) => `scsi read ${node} -n ${count} --transfer-size ${TRANSFER} >/dev/null`;
    return [scsi, dd('sg_dd'), dd('sgp_dd')].map((command) => rate(bytes, command));
  };
  const [node] = await loadScsiDebug(guest, 'dev_size_mb=32 virtual_gb=64 ndelay=1000000');
  const [ours, sgDd, sgpDd] = sides(node, 2 ** 30);
  await compare({
    work: '`scsi read`, guest, 1 ms delay',
    unit: 'MB/s',
    rounds: 3,
    warmUps: 0,
    ours,
    peers: [
      { name: '`sg_dd`', run: sgDd, target: { atLeast: 3 } },
      { name: '`sgp_dd`', run: sgpDd, target: { atLeast: 1 } },
    ],
  });
}
