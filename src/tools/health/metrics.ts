import type { Device } from '../../driver/device.js';
import { hexNumber } from '../../protocol/hex.js';
import type { Measurements, Verdict } from './checks.js';
import type { Health } from './index.js';

type Labels = Readonly<Record<string, string | undefined>>;
type Sample = readonly [value: number | bigint | undefined, labels?: Labels];

const levels: Readonly<Record<Verdict, number | undefined>> = {
  good: 0,
  warning: 1,
  failing: 2,
  unknown: undefined,
};

/** A name that ends in `_total` is a counter's. */
function families(health: Health): [string, string, ...Sample[]][] {
  const { verdict, checks, measurements, attributes = [] } = health;
  const ofAttributes = (key: 'value' | 'worst' | 'threshold' | 'raw'): Sample[] =>
    attributes
      // A repeated series would make the whole document invalid.
      .filter(({ id }, at) => attributes.findIndex((each) => each.id === id) === at)
      .map((each) => [each[key], { id: String(each.id), name: each.name }]);
  const of = (
    key: Exclude<keyof Measurements, 'tapeAlerts' | 'standingAlerts' | 'cleaningNeeded'>,
    labels: Labels = {},
  ): Sample => [measurements[key], labels];
  const { percentUsed, tapeAlerts = [], standingAlerts = [], cleaningNeeded } = measurements;
  return [
    ['health_status', '0 good, 1 warning, 2 failing. Absent if unknown.', [levels[verdict]]],
    [
      'health_check_status',
      'Each check: 0 good, 1 warning, 2 failing. Absent if unknown.',
      ...checks.map((check): Sample => [levels[check.verdict], { check: check.name }]),
    ],
    ['temperature_celsius', 'Current temperature.', of('temperatureCelsius')],
    ['temperature_limit_celsius', 'Highest rated temperature.', of('temperatureLimitCelsius')],
    ['grown_defects', 'Entries in the grown defect list.', of('grownDefects')],
    [
      'uncorrected_errors_total',
      'Errors that the device could not correct.',
      of('uncorrectedReadErrors', { operation: 'read' }),
      of('uncorrectedWriteErrors', { operation: 'write' }),
      of('uncorrectedVerifyErrors', { operation: 'verify' }),
    ],
    ['reallocated_sectors', 'Sectors that were replaced by spares.', of('reallocatedSectors')],
    ['link_errors_total', 'CRC errors on the SATA link.', of('linkErrors')],
    ['smart_attribute_value', "An attribute's score: lower is worse.", ...ofAttributes('value')],
    ['smart_attribute_worst', 'Its lowest score so far.', ...ofAttributes('worst')],
    ['smart_attribute_threshold', 'The score at which it fails.', ...ofAttributes('threshold')],
    [
      'smart_attribute_raw',
      'Its raw value, whose meaning differs by maker.',
      ...ofAttributes('raw'),
    ],
    ['pending_sectors', 'Blocks that wait to be reassigned.', of('pendingSectors')],
    ['power_on_hours_total', 'Hours with the power on.', of('powerOnHours')],
    ['non_medium_errors_total', 'Errors not of the medium.', of('nonMediumErrors')],
    ['unrepaired_blocks', 'Bad blocks that a background scan left.', of('unrepairedBlocks')],
    [
      'endurance_used_ratio',
      'Part of the rated endurance used.',
      [percentUsed && percentUsed / 100],
    ],
    ['start_stop_cycles_total', 'Start-stop cycles.', of('startStopCycles')],
    ['load_unload_cycles_total', 'Load-unload cycles.', of('loadUnloadCycles')],
    [
      'tape_alert',
      'A TapeAlert flag that was set. Reading it has cleared it.',
      ...tapeAlerts.map((flag): Sample => [1, { flag: hexNumber(flag) }]),
    ],
    [
      'tape_standing_alert',
      'A TapeAlert flag whose condition still holds.',
      ...standingAlerts.map((flag): Sample => [1, { flag: hexNumber(flag) }]),
    ],
    [
      'tape_cleaning_needed',
      '1 if the drive wants cleaning.',
      [cleaningNeeded === undefined ? undefined : Number(cleaningNeeded)],
    ],
    ['tape_cartridge_errors', "Unrecovered errors in the cartridge's life.", of('cartridgeErrors')],
  ];
}

/** Prometheus' text format. What is unknown has no sample. */
export function healthMetrics(
  { name: device, inquiry }: Pick<Device, 'name' | 'inquiry'>,
  health: Health,
): string {
  const { vendor, product, revision } = inquiry;
  const info: Sample = [1, { vendor, product, revision }];
  return [['device_info', 'What the device says that it is.', info] as const, ...families(health)]
    .flatMap(([name, help, ...samples]) => {
      const lines = samples
        .filter(([value]) => value !== undefined)
        .map(([value, labels]) => `scsi_${name}{${labelList({ device, ...labels })}} ${value}\n`);
      const type = name.endsWith('_total') ? 'counter' : 'gauge';
      const header = `# HELP scsi_${name} ${help}\n# TYPE scsi_${name} ${type}\n`;
      return lines.length > 0 ? [header, ...lines] : [];
    })
    .join('');
}

/** The format has three escapes, so other control characters are replaced. */
export function labelList(labels: Labels): string {
  const escaped = (value: string): string =>
    value
      .replace(/[\\"]/g, '\\$&')
      .replaceAll('\n', '\\n')
      .replace(/\p{Cc}/gu, '\ufffd');
  return Object.entries(labels)
    .map(([name, value = '']) => `${name}="${escaped(value)}"`)
    .join(',');
}
