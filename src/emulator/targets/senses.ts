import type { Field } from '../../protocol/fields.js';
import { SenseKey } from '../../protocol/sense.js';
import type { SenseInput } from '../../protocol/sense-encoder.js';
import { CheckCondition } from './unit.js';

const { noSense, notReady, mediumError, illegalRequest, unitAttention, copyAborted } = SenseKey;
const code = (key: number, asc: number, ascq = 0): SenseInput => ({ key, asc, ascq });

export const senses = {
  none: code(noSense, 0x00),
  needsStart: code(notReady, 0x04, 0x02),
  noMedium: code(notReady, 0x3a),
  trayOpen: code(notReady, 0x3a, 0x02),
  writeError: code(mediumError, 0x0c),
  readError: code(mediumError, 0x11),
  formatCorrupt: code(mediumError, 0x31),
  sanitizeFailed: code(mediumError, 0x31, 0x03),
  noSpares: code(SenseKey.hardwareError, 0x32),
  formatFailed: code(mediumError, 0x31, 0x01),
  listLength: code(illegalRequest, 0x1a),
  invalidOpcode: code(illegalRequest, 0x20),
  outOfRange: code(illegalRequest, 0x21),
  invalidCdb: code(illegalRequest, 0x24),
  noSuchLun: code(illegalRequest, 0x25),
  invalidParameter: code(illegalRequest, 0x26),
  tooManyTargets: code(illegalRequest, 0x26, 0x06),
  unknownTargetType: code(illegalRequest, 0x26, 0x07),
  tooManySegments: code(illegalRequest, 0x26, 0x08),
  unknownSegmentType: code(illegalRequest, 0x26, 0x09),
  tooMuchInlineData: code(illegalRequest, 0x26, 0x0b),
  copyAborted: code(copyAborted, 0x00),
  noSuchCopyTarget: code(copyAborted, 0x08, 0x04),
  copyTargetFailed: code(copyAborted, 0x0d, 0x01),
  copyTargetUnreachable: code(copyAborted, 0x0d, 0x02),
  wrongCopyTargetType: code(copyAborted, 0x0d, 0x03),
  outOfSequence: code(illegalRequest, 0x2c),
  removalPrevented: code(illegalRequest, 0x53, 0x02),
  wrongTrackMode: code(illegalRequest, 0x64),
  mediumChanged: code(unitAttention, 0x28),
  powerOn: code(unitAttention, 0x29),
  writeProtected: code(SenseKey.dataProtect, 0x27),
  softwareProtected: code(SenseKey.dataProtect, 0x27, 0x02),
  noSpace: code(SenseKey.dataProtect, 0x27, 0x07),
  miscompare: code(SenseKey.miscompare, 0x1d),
  shortData: code(illegalRequest, 0x0e, 0x03),
  blankCheck: code(SenseKey.blankCheck, 0x00),
  eraseFailed: code(mediumError, 0x51),
  modeChanged: code(unitAttention, 0x2a, 0x01),
  capacityChanged: code(unitAttention, 0x2a, 0x09),
  microcodeChanged: code(unitAttention, 0x3f, 0x01),
  echoOverwritten: code(SenseKey.abortedCommand, 0x3f, 0x0f),
} as const;

/** Points at the first bit of a CDB field that the unit cannot accept. */
export function invalidField({ offset }: Pick<Field, 'offset'>): CheckCondition {
  const fieldPointer = { inCdb: true, byte: offset >> 3, bit: 7 - (offset & 7) };
  return new CheckCondition({ ...senses.invalidCdb, fieldPointer });
}

/** Points at a byte of the data out. */
export function invalidParameter(byte: number): CheckCondition {
  return new CheckCondition({ ...senses.invalidParameter, fieldPointer: { inCdb: false, byte } });
}
