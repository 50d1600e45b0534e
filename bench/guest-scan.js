// Method: scsi_debug has 64 disks, which answer at once. The loop runs sg_inq, sg_readcap and sg_vpd
// (the identification page) on each. `scsi scan` lists them, and the guest's six other units too. It
// takes from sysfs what the kernel knows of a fixed disk, so it sends these units no command.
// The rate is 64 over the time of the whole process, or of the whole loop.
import { loadScsiDebug, secondsIn } from './guest-shell.js';

const UNITS = 64;

export default async function scan({ compare, guest }) {
  const nodes = await loadScsiDebug(guest, `delay=0 num_tgts=8 max_luns=${UNITS / 8}`);
  if (nodes.length !== UNITS) throw new Error(`scsi_debug made ${nodes.length} units`);
  const rate = async (script) => UNITS / (await secondsIn(guest, `${script} >listing`));
  const loop = `for node in ${nodes.join(' ')}; do
    sg_inq $node; sg_readcap $node; sg_vpd -p di $node
  done`;
  const scsi = async () => {
    const figure = await rate('scsi scan --json');
    const { devices } = JSON.parse(await guest.check('cat listing'));
    const found = devices.filter((unit) => nodes.includes(unit.device) && unit.wwn && !unit.error);
    if (found.length !== UNITS) throw new Error(`scsi scan described ${found.length} units`);
    return figure;
  };
  await compare({
    work: `\`scsi scan\` of ${UNITS} units, guest`,
    unit: 'units/s',
    rounds: 3,
    warmUps: 0,
    ours: scsi,
    peers: [
      { name: '`sg_inq`, `sg_readcap`, `sg_vpd`', run: () => rate(loop), target: { atLeast: 2 } },
    ],
  });
}
