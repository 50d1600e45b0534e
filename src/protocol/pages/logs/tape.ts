// A tape drive's pages. Other types of device give their codes other meanings.

import { decodeText } from '../../replies/layout.js';
import { measured } from '../../terms.js';
import {
  counter,
  HEADER,
  knownCounter,
  type LogTable,
  one,
  type ParameterReader,
  parameters,
  UNREADABLE,
} from './parameters.js';
import { flagBitmap } from './tape-alert.js';

const isSet: ParameterReader<boolean> = (parameter) =>
  parameter.length > HEADER ? parameter.subarray(HEADER).some(Boolean) : UNREADABLE;
const words: ParameterReader<string> = (parameter) =>
  decodeText(parameter.subarray(HEADER)) || undefined;

const ofTapes = { subpage: 0, tapesOnly: true } as const;
const ratios = {
  readRatioPercent: { label: 'read compression', unit: '%' },
  writeRatioPercent: { label: 'write compression', unit: '%' },
};

/** Over the life of the cartridge. */
const cartridgeCounts = {
  loads: one(0x01, counter),
  dataSetsWritten: one(0x02, counter),
  writeRetries: one(0x03, counter),
  unrecoveredWriteErrors: one(0x04, counter),
  suspendedWrites: one(0x05, counter),
  fatalSuspendedWrites: one(0x06, counter),
  dataSetsRead: one(0x07, counter),
  readRetries: one(0x08, counter),
  unrecoveredReadErrors: one(0x09, counter),
  suspendedReads: one(0x0a, counter),
  fatalSuspendedReads: one(0x0b, counter),
};

export const tapeLogPages = [
  {
    ...ofTapes,
    page: 0x0c,
    name: 'sequential-access',
    aliases: ['sad'],
    title: 'Sequential access device',
    terms: measured('bytes', ['fromHost', 'toTape', 'fromTape', 'toHost']),
    decode: parameters({
      fromHost: one(0, counter),
      toTape: one(1, counter),
      fromTape: one(2, counter),
      toHost: one(3, counter),
      megabytesToEndOfData: one(4, knownCounter),
      megabytesToEarlyWarning: one(5, knownCounter),
      megabytesAfterEarlyWarning: one(6, knownCounter),
      megabytesToPosition: one(7, knownCounter),
      megabytesOfBuffer: one(8, knownCounter),
      cleaningNeeded: one(0x100, isSet),
    }),
  },
  {
    ...ofTapes,
    page: 0x12,
    name: 'standing-alerts',
    aliases: ['tar'],
    title: 'TapeAlert response',
    decode: parameters({ flags: one(0, flagBitmap) }),
  },
  {
    ...ofTapes,
    page: 0x14,
    name: 'drive-statistics',
    aliases: ['ds'],
    title: 'Device statistics',
    decode: parameters({
      loads: one(0x00, counter),
      cleanings: one(0x01, counter),
      powerOnHours: one(0x02, counter),
      motionHours: one(0x03, counter),
      metersOfTape: one(0x04, counter),
      motionHoursAtIncompatibleTape: one(0x05, counter),
      powerOnHoursAtTemperatureAlert: one(0x06, counter),
      powerOnHoursAtPowerAlert: one(0x07, counter),
      motionHoursSinceCleaning: one(0x08, counter),
      motionHoursSinceSecondLastCleaning: one(0x09, counter),
      motionHoursSinceThirdLastCleaning: one(0x0a, counter),
      powerOnHoursAtForcedReset: one(0x0b, counter),
      powerCycles: one(0x0c, counter),
      loadsSinceReset: one(0x0d, counter),
      hardWriteErrors: one(0x0e, counter),
      hardReadErrors: one(0x0f, counter),
      removalPrevented: one(0x80, isSet),
    }),
  },
  {
    ...ofTapes,
    page: 0x17,
    name: 'volume-statistics',
    aliases: ['vs'],
    title: 'Volume statistics',
    terms: ratios,
    decode: parameters({
      pageValid: one(0x00, isSet),
      ...cartridgeCounts,
      lastLoadUnrecoveredWriteErrors: one(0x0c, counter),
      lastLoadUnrecoveredReadErrors: one(0x0d, counter),
      lastLoadMegabytesWritten: one(0x0e, counter),
      lastLoadMegabytesRead: one(0x0f, counter),
      lifetimeMegabytesWritten: one(0x10, counter),
      lifetimeMegabytesRead: one(0x11, counter),
      writeRatioPercent: one(0x12, counter),
      readRatioPercent: one(0x13, counter),
      capacityMegabytes: one(0x16, knownCounter),
      usedMegabytes: one(0x17, knownCounter),
      serial: one(0x40, words),
      lot: one(0x41, words),
      barcode: one(0x42, words),
      manufacturer: one(0x43, words),
      licenseCode: one(0x44, words),
      personality: one(0x45, words),
      writeProtected: one(0x80, isSet),
      worm: one(0x81, isSet),
      loadsForWriting: one(0x100, counter),
      passesOfBeginning: one(0x101, counter),
    }),
  },
  {
    ...ofTapes,
    page: 0x1b,
    name: 'compression',
    aliases: ['dc'],
    title: 'Data compression',
    terms: ratios,
    // Each amount is its megabytes plus its bytes.
    decode: parameters({
      readRatioPercent: one(0, counter),
      writeRatioPercent: one(1, counter),
      megabytesToHost: one(2, counter),
      moreBytesToHost: one(3, counter),
      megabytesFromTape: one(4, counter),
      moreBytesFromTape: one(5, counter),
      megabytesFromHost: one(6, counter),
      moreBytesFromHost: one(7, counter),
      megabytesToTape: one(8, counter),
      moreBytesToTape: one(9, counter),
    }),
  },
  // The last two codes are left to makers. These are the layouts of LTO drives.
  {
    ...ofTapes,
    page: 0x30,
    name: 'tape-usage',
    aliases: ['tu_'],
    title: 'Tape usage (LTO)',
    decode: parameters(cartridgeCounts),
  },
  {
    ...ofTapes,
    page: 0x31,
    name: 'tape-capacity',
    aliases: ['tc_'],
    title: 'Tape capacity (LTO)',
    terms: measured('MiB', [
      'mainRemaining',
      'alternateRemaining',
      'mainCapacity',
      'alternateCapacity',
    ]),
    decode: parameters({
      mainRemaining: one(1, counter),
      alternateRemaining: one(2, counter),
      mainCapacity: one(3, counter),
      alternateCapacity: one(4, counter),
    }),
  },
] as const satisfies LogTable[];
