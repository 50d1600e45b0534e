// The 1988 eject program, on the ioctl path:  node examples/eject.js emu:legacy-cdrom
import { open, SIOC_CMD_MODE, SIOC_SET_CMD } from 'scsi-toolkit';

const device = await open(process.argv[2] ?? 'emu:legacy-cdrom');
try {
  await device.ioctl(SIOC_CMD_MODE, 1);
  await device.ioctl(SIOC_SET_CMD, {
    cmd_type: 12,
    cmd_mode: 1, // The drive may disconnect,
    clock_ticks: 500, // for up to 10 s.
    command: [0xe4, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0x01, 0],
  });
  await device.read(new Uint8Array(255)); // This sends the command.
} finally {
  await device.close();
}
