// What a device has found out about its own condition.

import { bits, uint, uint64 } from '../../fields.js';
import type { Terms } from '../../terms.js';
import {
  absentAt,
  group,
  HEADER,
  type LogTable,
  list,
  meaning,
  one,
  parameterCode,
  parameters,
  shaped,
  single,
} from './parameters.js';

const NO_ADDRESS = 2n ** 64n - 1n;

const selfTestKinds = {
  0: 'default',
  1: 'background short',
  2: 'background extended',
  4: 'abort background',
  5: 'foreground short',
  6: 'foreground extended',
};

const selfTestResults = {
  0: 'passed',
  1: 'aborted by SEND DIAGNOSTIC',
  2: 'aborted by other means',
  3: 'could not complete',
  4: 'failed in an unknown segment',
  5: 'failed in the first segment',
  6: 'failed in the second segment',
  7: 'failed in a later segment',
  15: 'in progress',
};

const selfTest = shaped(
  {
    /** 1 is the newest. */
    number: parameterCode,
    code: bits(4, 7, 3),
    result: bits(4, 3, 4),
    segment: absentAt(uint(5), 0),
    powerOnHours: uint(6, 2),
    firstFailureLba: absentAt(uint64(8), NO_ADDRESS),
    senseKey: bits(16, 3, 4),
    asc: uint(17),
    ascq: uint(18),
    vendorSpecific: uint(19),
  },
  ({ number, code, result, ...rest }, parameter) => {
    // Some drives leave the address of an unused entry all ones, so only its start tells.
    if (parameter.subarray(HEADER, 8).every((byte) => byte === 0)) return undefined;
    const codeText = meaning(selfTestKinds, code);
    return {
      number,
      code,
      codeText,
      result,
      resultText: meaning(selfTestResults, result),
      ...rest,
    };
  },
);

const scanStatuses = {
  0: 'no scan is active',
  1: 'medium scan is active',
  2: 'pre-scan is active',
  3: 'halted by a fatal error',
  4: 'halted by a vendor-specific pattern of errors',
  5: 'halted: formatted without the primary defect list',
  6: 'halted for a vendor-specific cause',
  7: 'halted: temperature out of range',
  8: 'waiting for the interval timer',
  9: 'halted: the list of results is full',
  10: 'halted: the pre-scan ran out of time',
};

const scanStatus = shaped(
  {
    powerOnMinutes: uint(4, 4),
    status: uint(9),
    scans: uint(10, 2),
    progress: uint(12, 2),
    mediumScans: uint(14, 2),
  },
  ({ status, progress, ...rest }) => ({
    status,
    statusText: meaning(scanStatuses, status),
    ...rest,
    progressPercent: progress && Math.round((progress / 0x10000) * 10_000) / 100,
  }),
);

const reassignStatuses = {
  0: 'no reassignment needed',
  1: 'waiting for a write or REASSIGN BLOCKS',
  2: 'reassigned by the device',
  4: 'the device failed to reassign it',
  5: 'recovered by rewriting',
  6: 'reassigned by the host, with valid data',
  7: 'reassigned by the host, without valid data',
  8: 'the host failed to reassign it',
};

const scanResult = shaped(
  {
    lba: uint64(16),
    powerOnMinutes: uint(4, 4),
    senseKey: bits(8, 3, 4),
    asc: uint(9),
    ascq: uint(10),
    vendorSpecific: uint(11, 5),
    reassignStatus: bits(8, 7, 4),
  },
  (fields) => ({ ...fields, reassignStatusText: meaning(reassignStatuses, fields.reassignStatus) }),
);

/** An `asc` of 0 means that there is no exception. */
const exception = shaped(
  { asc: uint(4), ascq: uint(5), temperatureCelsius: absentAt(uint(6), 0xff) },
  (fields, parameter) => ({
    ...fields,
    vendorSpecific: parameter.length > 7 ? parameter.subarray(7) : undefined,
  }),
);

const terms: Terms = {
  powerOnHours: { label: 'power-on time', unit: 'h' },
  powerOnMinutes: { label: 'power-on time', unit: 'min' },
  percentUsed: { label: 'endurance used', unit: '%' },
  progressPercent: { label: 'progress', unit: '%' },
  temperatureCelsius: { label: 'temperature', unit: '°C' },
  senseKey: { hex: true },
  asc: { hex: true },
  ascq: { hex: true },
};

export const conditionPages = [
  {
    page: 0x10,
    subpage: 0,
    name: 'self-test',
    aliases: ['str'],
    title: 'Self-test results',
    terms,
    decode: parameters({ results: list(1, 20, selfTest) }),
  },
  {
    page: 0x11,
    subpage: 0,
    name: 'solid-state',
    aliases: ['ssm'],
    title: 'Solid-state media',
    terms,
    blockDevicesOnly: true,
    decode: parameters({ percentUsed: one(1, single(uint(7))) }),
  },
  {
    page: 0x15,
    subpage: 0,
    name: 'background-scan',
    aliases: ['bsr'],
    title: 'Background scan',
    terms,
    blockDevicesOnly: true,
    decode: parameters({ scan: one(0, scanStatus), results: list(1, 0x800, scanResult) }),
  },
  {
    page: 0x15,
    subpage: 1,
    name: 'pending-defects',
    aliases: ['pd'],
    title: 'Pending defects',
    terms,
    blockDevicesOnly: true,
    decode: parameters({
      count: one(0, single(uint(4, 4))),
      defects: list(
        1,
        0xf000,
        group({ lba: uint64(8), powerOnHours: absentAt(uint(4, 4), 0xffffffff) }),
      ),
    }),
  },
  {
    page: 0x2f,
    subpage: 0,
    name: 'exceptions',
    aliases: ['ie'],
    title: 'Informational exceptions',
    terms,
    decode: parameters({ general: one(0, exception) }),
  },
] as const satisfies LogTable[];
