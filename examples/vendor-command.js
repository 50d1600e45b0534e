// Declaring a vendor's command:  node examples/vendor-command.js emu:legacy-cdrom
import { defineCommand, layoutDecoder, open, uint } from 'scsi-toolkit';

const discInformation = defineCommand({
  name: 'DISC INFORMATION',
  opcode: 0xe3,
  length: 12,
  deviceTypes: ['cdrom'],
  effect: 'query', // So it needs neither root nor the lock.
  fields: { allocationLength: uint(9, 2, { min: 3, default: 3 }) },
  dataIn: (fields) => fields.allocationLength,
  decode: layoutDecoder({ firstTrack: uint(1), lastTrack: uint(2) }),
});

const device = await open(process.argv[2] ?? 'emu:legacy-cdrom');
try {
  // Another maker's drive may do something else with this opcode.
  if (device.inquiry.vendor !== 'HITACHI') throw new Error(`${device.name} is not a Hitachi drive`);
  console.log(JSON.stringify(await device.send(discInformation())));
} finally {
  await device.close();
}
