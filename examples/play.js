// The 1988 play program, on the ioctl path:  node examples/play.js -t 3 -n 2 emu:legacy-cdrom
import { parseArgs } from 'node:util';
import { open, SIOC_CMD_MODE, SIOC_SET_CMD } from 'scsi-toolkit';

const { values, positionals } = parseArgs({
  options: { track: { type: 'string', short: 't' }, count: { type: 'string', short: 'n' } },
  allowPositionals: true,
});
const device = await open(positionals[0] ?? 'emu:legacy-cdrom');

async function send(...command) {
  const parameters = { cmd_type: command.length, cmd_mode: 1, clock_ticks: 500, command };
  await device.ioctl(SIOC_SET_CMD, parameters);
  const reply = new Uint8Array(255);
  return reply.subarray(0, await device.read(reply));
}

try {
  await device.ioctl(SIOC_CMD_MODE, 1);
  await send(0xe1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0); // Pause.
  const [, , lastOnDisc] = await send(0xe3, 0, 0, 0, 0, 0, 0, 0, 0, 0, 3, 0); // Disc information.
  const first = Number(values.track ?? 1);
  const last = values.count ? first + Number(values.count) - 1 : lastOnDisc;
  await send(0x1b, 0, 0, 0, 0x01, 0); // Spin up.
  await send(0xe2, 0x01, first, 0, 0, 0, 0, last, 0, 0, 0, 0); // Play tracks.
  console.log(`Playing tracks ${first} to ${last}.`);
} finally {
  await device.close();
}
