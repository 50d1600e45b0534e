// TapeAlert: 64 flags, which the device clears when the page is read.

import { DeviceType } from '../../device-type.js';
import { bit } from '../../fields.js';
import { hexNumber } from '../../hex.js';
import {
  HEADER,
  type LogTable,
  list,
  type OtherParameter,
  type ParameterReader,
  parameterCode,
  parameters,
  shaped,
  UNREADABLE,
} from './parameters.js';

type Severity = 'critical' | 'warning' | 'information';
/** By the flag's number. */
type Flags = Readonly<Record<number, readonly [Severity, string]>>;

const drive: Flags = {
  1: ['warning', 'trouble reading'],
  2: ['warning', 'trouble writing'],
  3: ['warning', 'a read or write error stopped the job'],
  4: ['critical', 'data on the tape is at risk'],
  5: ['critical', 'read failure'],
  6: ['critical', 'write failure'],
  7: ['warning', 'the tape is worn out'],
  8: ['warning', 'the tape is not data grade'],
  9: ['critical', 'a write to a protected tape'],
  10: ['information', 'ejecting is prevented'],
  11: ['information', 'a cleaning tape is loaded'],
  12: ['information', 'unsupported format'],
  13: ['critical', 'the tape broke, and can be ejected'],
  14: ['critical', 'the tape broke, and is stuck'],
  15: ['warning', 'the cartridge memory failed'],
  16: ['critical', 'the tape was ejected by force'],
  17: ['warning', 'a read-only format'],
  18: ['warning', 'the tape directory was corrupt at load'],
  19: ['information', 'the tape is nearly worn out'],
  20: ['critical', 'cleaning is needed'],
  21: ['warning', 'cleaning is due'],
  22: ['critical', 'the cleaning tape is used up'],
  23: ['critical', 'the wrong kind of cleaning tape'],
  24: ['warning', 'retension is requested'],
  25: ['warning', 'a redundant port failed'],
  26: ['warning', 'a fan failed'],
  27: ['warning', 'a redundant power supply failed'],
  28: ['warning', 'power use is out of range'],
  29: ['warning', 'maintenance is due'],
  30: ['critical', 'a hardware fault that needs a reset'],
  31: ['critical', 'a hardware fault that needs a power cycle'],
  32: ['warning', 'a fault of the host interface'],
  33: ['critical', 'the tape must be ejected'],
  34: ['warning', 'a firmware update failed'],
  35: ['warning', 'humidity is out of range'],
  36: ['warning', 'temperature is out of range'],
  37: ['warning', 'voltage is out of range'],
  38: ['critical', 'the drive predicts its failure'],
  39: ['warning', 'diagnostics are needed'],
  40: ['critical', 'the autoloader cannot reach the drive'],
  41: ['critical', 'a stray tape in the autoloader'],
  42: ['warning', 'a fault of the autoloader mechanism'],
  43: ['critical', 'the autoloader door is open'],
  44: ['critical', 'an autoloader hardware fault'],
  45: ['critical', 'the autoloader has no magazine'],
  46: ['warning', 'the autoloader predicts its failure'],
  49: ['information', 'the tape holds less than its native capacity'],
  50: ['warning', 'statistics were lost'],
  51: ['warning', 'the tape directory was corrupt at unload'],
  52: ['critical', 'the system area could not be written'],
  53: ['critical', 'the system area could not be read'],
  54: ['critical', 'the start of data was not found'],
  55: ['critical', 'loading failed'],
  56: ['critical', 'unloading failed'],
  57: ['critical', 'a fault of the automation interface'],
  58: ['warning', 'the firmware failed'],
  59: ['warning', 'a WORM tape failed its integrity check'],
  60: ['warning', 'an attempt to overwrite a WORM tape'],
  61: ['warning', 'the encryption policy was violated'],
};

/** A changer gives the same numbers other meanings. */
const changer: Flags = {
  1: ['critical', 'the library cannot reach a drive'],
  2: ['warning', 'a fault of the mechanism'],
  3: ['critical', 'a hardware fault that needs a reset'],
  4: ['critical', 'a hardware fault that needs a power cycle'],
  5: ['warning', 'diagnostics are needed'],
  6: ['critical', 'a fault of the host interface'],
  7: ['warning', 'the library predicts its failure'],
  8: ['warning', 'maintenance is due'],
  9: ['critical', 'humidity is out of range'],
  10: ['critical', 'temperature is out of range'],
  11: ['critical', 'voltage is out of range'],
  12: ['critical', 'a stray cartridge'],
  13: ['warning', 'trouble picking a cartridge'],
  14: ['warning', 'trouble placing a cartridge'],
  15: ['warning', 'trouble loading a cartridge'],
  16: ['critical', 'the door is open'],
  17: ['critical', 'a fault of the mail slot'],
  18: ['critical', 'a magazine is missing'],
  19: ['warning', 'security was breached'],
  20: ['information', 'the security mode changed'],
  21: ['information', 'the library is offline'],
  22: ['information', 'a drive is offline'],
  23: ['warning', 'trouble scanning a bar code'],
  24: ['critical', 'the inventory is inconsistent'],
  25: ['warning', 'an invalid operation'],
  26: ['warning', 'a redundant port failed'],
  27: ['warning', 'a fan failed'],
  28: ['warning', 'a redundant power supply failed'],
  29: ['warning', 'power use is out of range'],
  30: ['critical', 'the pass-through failed'],
  31: ['critical', 'a cartridge is left in the pass-through'],
  32: ['information', 'a bar code is unreadable'],
};

type TapeAlertFlag = { flag: number; severity: Severity; text: string };
type Alerts = { flags?: TapeAlertFlag[]; otherParameters?: OtherParameter[] };

function described(names: Flags, flag: number): TapeAlertFlag {
  const [severity, text] = names[flag] ?? ['warning', `unknown (${hexNumber(flag)})`];
  return { flag, severity, text };
}

/** A drive's 64 flags as one parameter, with flag 1 in the highest bit. */
export const flagBitmap: ParameterReader<TapeAlertFlag[]> = (parameter) => {
  if (parameter.length < HEADER + 8) return UNREADABLE;
  return Array.from({ length: 64 }, (_, index) => index)
    .filter((index) => (parameter[HEADER + (index >> 3)] ?? 0) & (0x80 >> (index % 8)))
    .map((index) => described(drive, index + 1));
};

/** Lists only the flags that are set. */
function decoder(names: Flags): (body: Uint8Array) => Alerts {
  const read = shaped({ flag: parameterCode, set: bit(4, 0) }, ({ flag = 0, set }) =>
    set ? described(names, flag) : undefined,
  );
  return parameters({ flags: list(1, 64, read) });
}

const [ofDrive, ofChanger] = [decoder(drive), decoder(changer)];

export const tapeAlertPage = {
  page: 0x2e,
  subpage: 0,
  name: 'tape-alert',
  aliases: ['ta'],
  title: 'TapeAlert',
  decode: (body: Uint8Array, deviceType?: number): Alerts =>
    (deviceType === DeviceType.changer ? ofChanger : ofDrive)(body),
} as const satisfies LogTable;
