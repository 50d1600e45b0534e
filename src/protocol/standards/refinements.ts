// Commands whose effect or transfer depends on more than a line of the opcode table can say.
import { numberAt } from '../bytes.js';
import { DeviceType } from '../device-type.js';
import type { Effect } from '../effect.js';
import { ataPassThrough } from './ata.js';
import { modeSelectEffect } from './mode-select.js';
import { inBlocks, inBytes, type Transfer } from './transfer.js';

type Refinement = (
  cdb: Uint8Array,
  deviceType: number | undefined,
  data: Uint8Array | undefined,
) => Partial<Transfer & { effect: Effect }>;

const BACKGROUND_SELF_TESTS = [1, 2, 4]; // Short, extended, abort.
const DOWNLOAD_MICROCODE_PAGE = 0x0e;
const SET_REGION = 0x06;

const sendDiagnostic: Refinement = (cdb, _type, data) => {
  const flags = numberAt(cdb, 1);
  const hasList = numberAt(cdb, 3, 2) > 0;
  // UNITOFFL lets the device's own test write on the medium.
  if (flags & 0x01 || (hasList && data?.[0] === DOWNLOAD_MICROCODE_PAGE)) {
    return { effect: 'destructive' };
  }
  const background = BACKGROUND_SELF_TESTS.includes(flags >> 5) && (flags & 0x07) === 0;
  return background && !hasList ? { effect: 'maintenance' } : {};
};

/** With BYTCHK 3, one block is sent and compared with each in the range. */
const verify: Refinement = (cdb, type) => {
  const oneBlock = (numberAt(cdb, cdb[0] === 0x7f ? 10 : 1) & 0xe6) === 0x06;
  return oneBlock && type !== DeviceType.tape ? inBlocks('out', 1) : {};
};

/** INC_512 counts in units of 512 bytes. */
const securityProtocol =
  (direction: 'in' | 'out'): Refinement =>
  (cdb) =>
    numberAt(cdb, 4) & 0x80 ? inBytes(direction, numberAt(cdb, 6, 4) * 512) : {};

/** The size is known for whole sectors, and for the user data of a stated type of sector. */
function readCd(cdb: Uint8Array, sectors: number): Transfer {
  const sectorType = (numberAt(cdb, 1) >> 2) & 7;
  const parts = numberAt(cdb, 9) & 0xf8;
  const userData = parts === 0x10 ? [undefined, 2352, 2048, 2336, 2048][sectorType] : undefined;
  const main = parts === 0xf8 ? 2352 : parts === 0 ? 0 : userData;
  const errors = [0, 294, 296][(numberAt(cdb, 9) >> 1) & 3];
  const subChannel = [0, 96, 16, undefined, 96][numberAt(cdb, 10) & 7];
  const known = main !== undefined && errors !== undefined && subChannel !== undefined;
  return inBytes('in', known && sectors >= 0 ? sectors * (main + errors + subChannel) : undefined);
}

const framesAt = (cdb: Uint8Array, at: number): number =>
  (numberAt(cdb, at) * 60 + numberAt(cdb, at + 1)) * 75 + numberAt(cdb, at + 2);

/** By the command's name in the opcode table. */
export const refinements: Readonly<Record<string, Refinement>> = {
  'ATA PASS-THROUGH(12)': (cdb) => ataPassThrough(cdb, 12),
  'ATA PASS-THROUGH(16)': (cdb) => ataPassThrough(cdb, 16),
  'ATA PASS-THROUGH(32)': (cdb) => ataPassThrough(cdb, 32),
  // SP saves the counters in the unit.
  'LOG SENSE': (cdb) => (numberAt(cdb, 1) & 1 ? { effect: 'maintenance' } : {}),
  'MODE SELECT(6)': (cdb, type, data) => ({ effect: modeSelectEffect(cdb, type, data, 6) }),
  'MODE SELECT(10)': (cdb, type, data) => ({ effect: modeSelectEffect(cdb, type, data, 10) }),
  // MLOI asks for the greatest logical object identifier instead.
  'READ BLOCK LIMITS': (cdb) => (numberAt(cdb, 1) & 1 ? inBytes('in', 20) : {}),
  'READ CD': (cdb) => readCd(cdb, numberAt(cdb, 6, 3)),
  'READ CD MSF': (cdb) => readCd(cdb, framesAt(cdb, 6) - framesAt(cdb, 3)),
  'SECURITY PROTOCOL IN': securityProtocol('in'),
  'SECURITY PROTOCOL OUT': securityProtocol('out'),
  'SEND DIAGNOSTIC': sendDiagnostic,
  // A drive allows only a few changes of region in its life.
  'SEND KEY': (cdb) => ((numberAt(cdb, 10) & 0x3f) === SET_REGION ? { effect: 'destructive' } : {}),
  'VERIFY(10)': verify,
  'VERIFY(12)': verify,
  'VERIFY(16)': verify,
  'VERIFY(32)': verify,
};
