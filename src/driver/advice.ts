import { type Sense, senseCode } from '../protocol/sense.js';

/** What to try after a sense, by the start of its key/ASC/ASCQ. The first match wins. */
const advice: readonly (readonly [prefix: string, hint: string])[] = [
  ['02/3A', 'Insert a medium, or close the tray with `scsi load DEVICE`.'],
  ['02/04/02', 'Start the unit with `scsi spin up DEVICE`.'],
  ['02/04/04', 'Follow the format with `scsi format DEVICE --status`.'],
  ['02/04/0B', 'This path is on standby. `scsi paths DEVICE` shows which are active.'],
  ['02/04/0C', 'This path is unavailable. `scsi paths DEVICE` shows which are active.'],
  ['02/04', 'Wait until `scsi ready DEVICE` succeeds.'],
  ['02/53/02', 'Removal is prevented. Allow it with `scsi unlock DEVICE`.'],
  ['05/53/02', 'Removal is prevented. Allow it with `scsi unlock DEVICE`.'],
  ['03/31/00', 'A format failed or was cut short. `scsi health DEVICE` says how to mend it.'],
  ['03', 'The medium is damaged or dirty there. Save what can still be read.'],
  ['04', 'The drive reports a fault of its own. Check its power and cooling.'],
  ['05/20', 'The device does not have this command. `scsi inquiry DEVICE` shows what it is.'],
  ['05/21', '`scsi read-capacity DEVICE` shows how many blocks there are.'],
  ['05/24', "Check the fields of the CDB against the device's manual."],
  ['05/2C', 'The device is not in a state that allows this command.'],
  ['05/64', '`scsi toc DEVICE` shows which tracks hold audio and which hold data.'],
  ['06', 'The device was reset or changed, and did not run the command. Send it again.'],
  [
    '07/27/07',
    "The storage behind the unit is full. Free space in its pool, or on its image's disk.",
  ],
  ['07', 'The medium is write-protected.'],
  ['0B', 'Try again; if it persists, check the cable and its termination.'],
];

export function adviceFor(sense: Sense, device: string): string | undefined {
  const code = senseCode(sense).toUpperCase();
  return advice.find(([prefix]) => code.startsWith(prefix))?.[1].replace('DEVICE', () => device);
}
