// Method: each side copies the same blocks of scsi_debug to /dev/null through the sg node, 64 KiB a
// command. The steady rate is the bytes that a long copy has more than a short one, over the time that
// it takes more, so starting and warming up count for neither side. Start-up is a copy of one block.
// sgp_dd has its default of four threads.
import { loadScsiDebug, secondsIn } from './guest-shell.js';

const BLOCK = 512;
const TRANSFER = 64 * 1024;
const [SHORT, LONG] = [256 * 2 ** 20, 2 ** 30];
const ROUNDS = { rounds: 3, warmUps: 0 };

const cases = [
  { delay: '1 ms delay', parameter: 'ndelay=1000000', targets: { sg_dd: 3, sgp_dd: 1 } },
  { delay: 'no delay', parameter: 'delay=0', targets: { sg_dd: 1 } },
];

function copyLine(program, node, bytes) {
  return program === 'scsi'
    ? `scsi read ${node} -n ${bytes / BLOCK} --transfer-size ${TRANSFER} >/dev/null`
    : `${program} if=${node} of=/dev/null bs=${BLOCK} bpt=${TRANSFER / BLOCK} count=${bytes / BLOCK}`;
}

export default async function read({ compare, guest }) {
  let node;
  const seconds = (program, bytes) => secondsIn(guest, copyLine(program, node, bytes));
  for (const { delay, parameter, targets } of cases) {
    [node] = await loadScsiDebug(guest, `dev_size_mb=32 virtual_gb=2 ${parameter}`);
    const longRuns = { scsi: [], sg_dd: [], sgp_dd: [] };
    const steadyRate = (program) => async () => {
      const [short, long] = [await seconds(program, SHORT), await seconds(program, LONG)];
      longRuns[program].push(long);
      return (LONG - SHORT) / 1e6 / (long - short);
    };
    const wholeRate = (program) => () => LONG / 1e6 / longRuns[program].pop();
    await compare({
      work: `\`scsi read\`, guest, ${delay}, steady`,
      unit: 'MB/s',
      ...ROUNDS,
      ours: steadyRate('scsi'),
      peers: Object.entries(targets).map(([program, atLeast]) => ({
        name: `\`${program}\``,
        run: steadyRate(program),
        target: { atLeast },
      })),
    });
    await compare({
      work: `\`scsi read\`, guest, ${delay}, all of 1 GiB`,
      unit: 'MB/s',
      ...ROUNDS,
      ours: wholeRate('scsi'),
      peers: [{ name: '`sg_dd`', run: wholeRate('sg_dd') }],
    });
  }
  await compare({
    work: '`scsi read`, guest, start-up',
    unit: 's',
    ...ROUNDS,
    ours: () => seconds('scsi', BLOCK),
    peers: [{ name: '`sg_dd`', run: () => seconds('sg_dd', BLOCK) }],
  });
}
