// Method: TEST UNIT READY to scsi_debug with no delay, each command sent when the last has been
// answered. Ours is a loop over the library's `send`. Each side times its own loop, so start-up is
// left out.
import { loadScsiDebug } from './guest-shell.js';

const COMMANDS = 3000;

export default async function commands({ compare, guest }) {
  const [node] = await loadScsiDebug(guest, 'delay=0');
  const source = `
    import { open, testUnitReady } from 'scsi-toolkit';
    const device = await open('${node}');
    const start = performance.now();
    for (let sent = 0; sent < ${COMMANDS}; sent++) await device.send(testUnitReady());
    console.log(${COMMANDS * 1000} / (performance.now() - start));
    await device.close();`;
  const sgTurs = async () => {
    const report = await guest.check(`sg_turs --time --number=${COMMANDS} ${node}`);
    return Number(/([\d.]+) operations\/sec/.exec(report)?.[1]);
  };
  await compare({
    work: 'TEST UNIT READY, one at a time, guest',
    unit: 'commands/s',
    rounds: 3,
    warmUps: 0,
    ours: async () => (await guest.node(source)).json,
    peers: [{ name: '`sg_turs`', run: sgTurs }],
  });
}
