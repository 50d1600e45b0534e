// ATA PASS-THROUGH is as harmful as the ATA command inside it.
import { numberAt } from '../bytes.js';
import { type Effect, stricter } from '../effect.js';
import { inBlocks, inBytes, noTransfer, type Transfer, unknownTransfer } from './transfer.js';

/** Where each form keeps the protocol byte and the low byte of each register. */
const forms = {
  12: { protocol: 1, features: 3, count: 4, lba: 5, command: 9 },
  16: { protocol: 1, features: 4, count: 6, lba: 8, command: 14 },
  32: { protocol: 10, features: 21, count: 23, lba: 19, command: 25 },
};

const IDENTIFY = [0xec, 0xa1];
const CHECK_POWER_MODE = [0xe5, 0x98];
const READ_SECTORS = [0x20, 0x21, 0x24, 0x25, 0x29, 0x2a, 0x2b, 0x60, 0xc4, 0xc8, 0xc9];
const READ_VERIFY = [0x40, 0x41, 0x42];
const READ_LOG_OR_BUFFER = [0x2f, 0x47, 0xe4, 0xe9];
const READ_NATIVE_MAX = [0xf8, 0x27];
const FLUSH_CACHE = [0xe7, 0xea];
const IDLE_STANDBY_SLEEP = [0xe0, 0xe1, 0xe2, 0xe3, 0xe6, 0x94, 0x95, 0x96, 0x97, 0x99];
const SMART = 0xb0;
const SET_FEATURES = 0xef;
const [SANITIZE, ACCESSIBLE_MAX_ADDRESS, DEVICE_CONFIGURATION] = [0xb4, 0x78, 0xb1];
const CONFIGURATION_IDENTIFY = 0xc2;

const SMART_READS = [0xd0, 0xd1, 0xd5, 0xda];
const SMART_SWITCHES = [0xd2, 0xd3, 0xd8, 0xd9, 0xdb];
const SMART_SELF_TEST = 0xd4;
const BACKGROUND_TESTS = [0x00, 0x01, 0x02, 0x03, 0x04, 0x7f];
const CAPTIVE_TESTS = [0x81, 0x82, 0x83, 0x84];
const CACHE_AND_POWER_FEATURES = [0x02, 0x82, 0x55, 0xaa, 0x05, 0x85];

const RESET_PROTOCOLS = [0, 1, 8, 9];
const DATA_OUT_PROTOCOLS = [5, 11];

const queries = new Set([
  ...IDENTIFY,
  ...CHECK_POWER_MODE,
  ...READ_SECTORS,
  ...READ_VERIFY,
  ...READ_LOG_OR_BUFFER,
  ...READ_NATIVE_MAX,
]);

/** Commands whose other features erase or hide blocks. A count makes SANITIZE STATUS clear a failure. */
function onlyLooks(command: number, feature: number, count: number): boolean {
  if (command === DEVICE_CONFIGURATION) return feature === CONFIGURATION_IDENTIFY;
  return (
    (command === SANITIZE || command === ACCESSIBLE_MAX_ADDRESS) && feature === 0 && count === 0
  );
}

function commandEffect(command: number, feature: number, lba: number): Effect {
  if (queries.has(command)) return 'query';
  if (FLUSH_CACHE.includes(command)) return 'maintenance';
  if (IDLE_STANDBY_SLEEP.includes(command)) return 'control';
  if (command === SET_FEATURES && CACHE_AND_POWER_FEATURES.includes(feature)) return 'maintenance';
  if (command !== SMART) return 'destructive';
  if (SMART_READS.includes(feature)) return 'query';
  if (SMART_SWITCHES.includes(feature)) return 'control';
  if (feature !== SMART_SELF_TEST) return 'destructive';
  if (BACKGROUND_TESTS.includes(lba)) return 'maintenance';
  return CAPTIVE_TESTS.includes(lba) ? 'control' : 'destructive';
}

export function ataPassThrough(cdb: Uint8Array, form: 12 | 16 | 32): Transfer & { effect: Effect } {
  const at = forms[form];
  const byte = (index: number): number => numberAt(cdb, index);
  const protocol = (byte(at.protocol) >> 1) & 0x0f;
  const transfer = ataTransfer(cdb, form);
  // None of the harmless commands takes data.
  if (transfer.direction === 'out' || DATA_OUT_PROTOCOLS.includes(protocol)) {
    return { ...transfer, effect: 'destructive' };
  }
  const whole = (low: number): number => (form === 12 ? byte(low) : numberAt(cdb, low - 1, 2));
  const effect = onlyLooks(byte(at.command), whole(at.features), whole(at.count))
    ? 'query'
    : commandEffect(byte(at.command), byte(at.features), byte(at.lba));
  const least = RESET_PROTOCOLS.includes(protocol) ? 'control' : 'query';
  return { ...transfer, effect: stricter(effect, least) };
}

function ataTransfer(cdb: Uint8Array, form: 12 | 16 | 32): Transfer {
  const at = forms[form];
  if (cdb.length < form) return unknownTransfer;
  const flags = numberAt(cdb, at.protocol + 1);
  const lengthIn = flags & 0x03;
  if (lengthIn === 0) return noTransfer;
  const direction = flags & 0x08 ? 'in' : 'out';
  const low = lengthIn === 1 ? at.features : at.count;
  const extended = form !== 12 && numberAt(cdb, at.protocol) & 1;
  const count = extended ? numberAt(cdb, low - 1, 2) : numberAt(cdb, low);
  // A count of 0 is the most for some commands, and unused by others.
  if (lengthIn === 3 || count === 0) return inBytes(direction, undefined);
  if (!(flags & 0x04)) return inBytes(direction, count);
  return flags & 0x10 ? inBlocks(direction, count) : inBytes(direction, count * 512);
}
