// Compares a page's fields with what sg_logs prints for it.
import { expect } from 'vitest';

const errors = {
  correctedWithoutDelay: 'without substantial delay = #',
  correctedWithDelay: 'with possible delays = #',
  retries: 'rewrites or rereads = #',
  totalCorrected: 'Total errors corrected = #',
  correctionAlgorithmRuns: 'algorithm processed = #',
  bytesProcessed: 'bytes processed = #',
  totalUncorrected: 'uncorrected errors = #',
};
const listing = { page: '^ +#', subpage: '^ +0x..(?:,#| )' };
const limit = (words) => `${words.replace(/ (\w+)$/, ' .* limit $1')}: #`;

/** For each field's name, the text around its values, which are at the #. */
const labels = {
  supported: listing,
  'supported-subpages': listing,
  'write-errors': errors,
  'read-errors': errors,
  'read-reverse-errors': errors,
  'verify-errors': errors,
  'non-medium-errors': { count: 'error count = #' },
  'error-events': { events: '^ +#$' },
  'format-status': {
    defectsInCertification: 'during certification = #',
    reassignedInFormat: 'during format = #',
    reassignedSinceFormat: 'new blocks reassigned = #',
    minutesSinceFormat: 'since format = #',
  },
  temperature: {
    currentCelsius: 'Current temperature = #',
    referenceCelsius: 'Reference temperature = #',
  },
  environment: {
    current: '^ +(?:Temperature|Relative humidity): #',
    lifetimeMaximum: 'Lifetime maximum .*: #',
    lifetimeMinimum: 'Lifetime minimum .*: #',
    maximumSincePowerOn: 'Maximum .* since power on: #',
    minimumSincePowerOn: 'Minimum .* since power on: #',
    otherMaximum: 'Maximum other .*: #',
    otherMinimum: 'Minimum other .*: #',
  },
  'environment-limits': {
    highCriticalTrigger: limit('High critical trigger'),
    highCriticalReset: limit('High critical reset'),
    lowCriticalReset: limit('Low critical reset'),
    lowCriticalTrigger: limit('Low critical trigger'),
    highOperatingTrigger: limit('High operating trigger'),
    highOperatingReset: limit('High operating reset'),
    lowOperatingReset: limit('Low operating reset'),
    lowOperatingTrigger: limit('Low operating trigger'),
  },
  'start-stop': {
    year: 'year: #',
    week: 'week: #',
    specifiedStartStopCycles: 'Specified cycle count .* = #',
    startStopCycles: 'Accumulated start-stop cycles = #',
    specifiedLoadUnloadCycles: 'Specified load-unload .* = #',
    loadUnloadCycles: 'Accumulated load-unload cycles = #',
  },
  'self-test': {
    number: 'Parameter code = #',
    powerOnHours: 'hours = #',
    code: 'self-test code: .*\\[#',
    result: 'self-test result: .*\\[#',
    segment: 'self-test number = #',
    firstFailureLba: 'first error = #',
    senseKey: 'sense key = #',
    asc: 'asc = #',
    ascq: 'ascq = #',
  },
  'solid-state': { percentUsed: 'indicator: #' },
  'background-scan': {
    powerOnMinutes: 'power on minutes[a-z ]*: #',
    scans: 'background scans performed: #',
    progressPercent: 'progress: #',
    mediumScans: 'medium scans performed: #',
    senseKey: 'ascq: #',
    asc: 'ascq: \\w+,#',
    ascq: 'ascq: \\w+,\\w+,#',
    lba: 'medium error\\): #',
  },
  'pending-defects': {
    count: 'count: +#',
    lba: 'defect +\\d+: +#',
    powerOnHours: 'defect +\\d+: +\\w+ +#',
  },
  ports: {
    relativePort: 'port id = #',
    generation: 'generation code = #',
    phyCount: 'number of phys = #',
    identifier: '^  phy identifier = #',
    attachedSspInitiator: 'initiator port: ssp=#',
    attachedStpInitiator: 'initiator port:.*stp=#',
    attachedSmpInitiator: 'initiator port:.*smp=#',
    attachedSspTarget: 'target port: ssp=#',
    attachedStpTarget: 'target port:.*stp=#',
    attachedSmpTarget: 'target port:.*smp=#',
    sasAddress: '^ +SAS address = #',
    attachedSasAddress: 'attached SAS address = #',
    attachedPhy: 'attached phy identifier = #',
    invalidDwords: 'Invalid DWORD count = #',
    disparityErrors: 'disparity error count = #',
    dwordSyncLosses: 'synchronization count = #',
    resetProblems: 'reset problem count = #',
    value: '^ {5}\\w.*: #',
    threshold: 'threshold.*: #',
  },
  statistics: {
    readCommands: '^ +number of read (?:FUA )?commands = #',
    writeCommands: '^ +number of write (?:FUA )?commands = #',
    blocksReceived: 'received = #',
    blocksTransmitted: 'transmitted = #',
    readIntervals: 'read (?:FUA )?command processing intervals = #',
    writeIntervals: 'write (?:FUA )?command processing intervals = #',
    weightedCommands: 'weighted number .* = #',
    weightedIntervals: 'weighted read .* = #',
    idleIntervals: 'idle time intervals = #',
    exponent: 'exponent = #',
    integer: 'integer = #',
    nonVolatileReadCommands: 'read FUA_NV commands = #',
    nonVolatileWriteCommands: 'write FUA_NV commands = #',
    nonVolatileReadIntervals: 'read FUA_NV command processing intervals = #',
    nonVolatileWriteIntervals: 'write FUA_NV command processing intervals = #',
  },
  'power-transitions': {
    toActive: 'active = #',
    toIdleA: 'idle_a = #',
    toIdleB: 'idle_b = #',
    toIdleC: 'idle_c = #',
    toStandbyZ: 'standby_z = #',
    toStandbyY: 'standby_y = #',
  },
  exceptions: { asc: 'asc = #', ascq: 'ascq = #', temperatureCelsius: 'Current temperature = #' },
};

/** What sg_logs prints in words of its own, or not at all. */
const UNCOMPARED =
  /Text$|^(name|sensor|vendorSpecific|status|reassignStatus|linkRate|reason|attachedReason|attachedDeviceType|source)$/;

function* leaves(value, name = '') {
  if (UNCOMPARED.test(name) || value === undefined) return;
  if (typeof value !== 'object') yield [name, value];
  else if (Array.isArray(value)) for (const item of value) yield* leaves(item, name);
  else for (const [key, item] of Object.entries(value)) yield* leaves(item, key);
}

const decimal = (value) => String(String(value).includes('.') ? value : BigInt(value));

export function expectSameAsSgLogs({ name, fields }, printed) {
  const ours = {};
  for (const [field, value] of leaves(fields))
    ours[field] = [...(ours[field] ?? []), decimal(value)];
  const theirs = Object.entries(labels[name]).flatMap(([field, label]) => {
    const pattern = new RegExp(label.replace('#', '(0x[\\da-f]+|-?[\\d.]+)'), 'gim');
    const values = Array.from(printed.matchAll(pattern), ([, value = '0']) => decimal(value));
    return values.length > 0 ? [[field, values]] : [];
  });
  expect(theirs, printed).not.toEqual([]);
  expect(ours, `${name}\n${printed}`).toEqual(Object.fromEntries(theirs));
}
