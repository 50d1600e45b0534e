import type { Report } from '../../src/cli/output.js';
import { devices, isSeveral, onUnits, severalOptions } from '../../src/cli/several.js';
import { defineVerb } from '../../src/cli/verb.js';
import type { Device, Identity } from '../../src/driver/device.js';
import { DeviceType } from '../../src/protocol/device-type.js';
import { UsageError } from '../../src/protocol/errors.js';
import type { SlotPlace } from '../../src/tools/enclosure/slot-label.js';
import { type Health, health, undisturbed } from '../../src/tools/health/index.js';
import { healthMetrics } from '../../src/tools/health/metrics.js';
import type { DeviceResult } from '../../src/tools/many/index.js';
import { mergeMetrics } from '../../src/tools/many/metrics.js';
import { driveTypes } from '../../src/tools/many/types.js';
import { isSuspended } from '../../src/tools/power/index.js';
import { healthTable } from './health-table.js';
import { exitStatuses, healthText } from './health-text.js';

type HealthReport = Report & { json: Health & SlotPlace & { device: string }; inquiry: Identity };

const UNASKED: Identity = { deviceType: DeviceType.disk };

export default defineVerb({
  command: 'health [device..]',
  describe: 'Judge a drive by its logs; exits 36 if bad, 99 if unknown',
  positionals: { device: devices },
  options: {
    prometheus: {
      type: 'boolean',
      describe: 'Write Prometheus metrics; exit 0 whatever the verdict',
    },
    wake: {
      type: 'boolean',
      negatable: true,
      describe: 'Check a sleeping disk too; --no-wake leaves it asleep',
    },
    ...severalOptions,
  },
  examples: [
    ['scsi health emu:disk', 'The verdict, and the evidence for it'],
    ['scsi health --all --emu', 'A row for each drive, the worst first'],
    ['scsi health emu:disk --prometheus', "For node_exporter's textfile collector"],
  ],
  async run(args, session) {
    if (args.prometheus && session.json)
      throw new UsageError('give --prometheus or --json, not both');
    const { wake = true } = args;
    const report = (
      unit: Pick<Device, 'name' | 'inquiry'>,
      found: Health & SlotPlace,
    ): HealthReport => ({
      json: { device: unit.name, ...found },
      inquiry: unit.inquiry,
      text: () =>
        args.prometheus ? healthMetrics(unit, found).trimEnd() : healthText(unit.name, found),
      exitStatus: args.prometheus ? 0 : exitStatuses[found.verdict],
    });
    const slotOf =
      isSeveral(args) && !args.prometheus
        ? (await import('../../src/tools/enclosure/place.js')).slotFinder()
        : undefined;
    return onUnits<HealthReport>(
      args,
      session,
      async (unit) =>
        report(unit, { ...(await health(unit, { wake })), ...(await slotOf?.(unit)) }),
      {
        types: [...driveTypes, 'enclosure'],
        text: args.prometheus ? metricsOfAll : healthTable,
        withoutOpening: (name) =>
          !wake && isSuspended(name)
            ? report({ name, inquiry: UNASKED }, undisturbed('asleep'))
            : undefined,
      },
    );
  },
});

function metricsOfAll(results: readonly DeviceResult<Report>[]): string {
  return mergeMetrics(
    results.map((each) => (each.ok ? { ...each, value: String(each.value.text()) } : each)),
  ).trimEnd();
}
