// Method: eight scsi_debug disks, each with its own store, take 1 ms a command. Each side fills all of
// them with zeros. The rate is their bytes over the time of the whole run, which for `scsi erase` also
// has its start, its marks and a read of every block. Memory is its peak resident size.
import { boot } from './guest.js';
import { loadScsiDebug, secondsIn } from './guest-shell.js';

const UNITS = 8;
const SIZE_MIB = 64;
const ROUNDS = { rounds: 3, warmUps: 0 };
const FILL = `sg_dd if=/dev/zero of=NODE bs=512 count=${SIZE_MIB * 2048}`;
const READ_BACK = `sg_dd if=NODE of=/dev/null bs=512 count=${SIZE_MIB * 2048}`;
const REPORT_PEAK = `process.on('exit', () => require('fs').writeFileSync('peak', String(process.resourceUsage().maxRSS)))`;

export default async function erase({ compare, defer }) {
  const guest = await boot();
  defer(guest.stop);
  const nodes = await loadScsiDebug(
    guest,
    `add_host=${UNITS} per_host_store=1 dev_size_mb=${SIZE_MIB} ndelay=1000000`,
  );
  if (nodes.length !== UNITS) throw new Error(`scsi_debug made ${nodes.length} units`);
  await guest.check(`echo "${REPORT_PEAK}" >peak.cjs`);
  const list = nodes.join(' ');
  const rate = async (script) =>
    (UNITS * SIZE_MIB * 2 ** 20) / 1e6 / (await secondsIn(guest, script));
  const onEach = (script) => `printf '%s\\n' ${list} | xargs -P ${UNITS} -I NODE sh -c '${script}'`;
  const peaks = [];
  await compare({
    work: `\`scsi erase\` of ${UNITS} disks, guest, 1 ms delay`,
    unit: 'MB/s',
    ...ROUNDS,
    async ours() {
      const scsi = `NODE_OPTIONS='-r ./peak.cjs' scsi erase ${list} --method overwrite --yes`;
      const figure = await rate(scsi);
      peaks.push((Number(await guest.check('cat peak')) * 1024) / 1e6);
      return figure;
    },
    peers: [
      {
        name: `${UNITS} \`sg_dd\` at once`,
        run: () => rate(onEach(FILL)),
        target: { atLeast: 0.8 },
      },
      {
        name: 'the same, then reading back',
        run: () => rate(onEach(`${FILL} && ${READ_BACK}`)),
      },
    ],
  });
  await compare({
    work: `Memory of that \`scsi erase\``,
    unit: 'MB',
    ...ROUNDS,
    ours: () => peaks.pop(),
    peers: [{ name: 'the limit', run: () => 200, target: { atMost: 1 } }],
  });
}
