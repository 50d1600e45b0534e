// Method: scsi_debug has 64 disks that take 20 ms a command. Each side reports on every one of them.
// `scsi health --all` also asks the guest's other disks. The rate is 64 over the time of the whole run.
import { loadScsiDebug, secondsIn } from './guest-shell.js';

const UNITS = 64;

export default async function health({ compare, guest }) {
  const nodes = await loadScsiDebug(guest, `delay=0 num_tgts=8 max_luns=${UNITS / 8}`);
  if (nodes.length !== UNITS) throw new Error(`scsi_debug made ${nodes.length} units`);
  await guest.check('echo 20000000 >/sys/bus/pseudo/drivers/scsi_debug/ndelay');
  // Both programs put their verdicts in the exit status, so the output is checked instead.
  const rate = async (script, answers) => {
    const seconds = await secondsIn(guest, `{ ${script}; } >listing || true`);
    const count = answers(await guest.check('cat listing'));
    if (count !== UNITS) throw new Error(`${script} reported on ${count} units`);
    return UNITS / seconds;
  };
  const ours = (text) =>
    JSON.parse(text).devices.filter((unit) => nodes.includes(unit.device) && unit.verdict).length;
  // Under xargs the outputs interleave, so the phrase may be anywhere in a line.
  const theirs = (text) => text.match(/SMART Health Status/g)?.length;
  const list = nodes.join(' ');
  await compare({
    work: `\`scsi health --all\` of ${UNITS} disks, guest`,
    unit: 'disks/s',
    rounds: 1,
    warmUps: 0,
    ours: () => rate('scsi health --all --json', ours),
    peers: [
      {
        name: 'a loop of `smartctl -a`',
        run: () => rate(`for node in ${list}; do smartctl -a $node || true; done`, theirs),
        target: { atLeast: 5 },
      },
      {
        name: '`xargs -P 8 smartctl -a`',
        run: () => rate(`echo ${list} | xargs -n 1 -P 8 smartctl -a`, theirs),
      },
    ],
  });
}
