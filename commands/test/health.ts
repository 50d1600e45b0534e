import type { Report } from '../../src/cli/output.js';
import { devices, onUnits, severalOptions } from '../../src/cli/several.js';
import { columns, printable } from '../../src/cli/text.js';
import { defineVerb } from '../../src/cli/verb.js';
import { UsageError } from '../../src/protocol/errors.js';
import { type Health, health } from '../../src/tools/health/index.js';
import { healthMetrics } from '../../src/tools/health/metrics.js';
import type { DeviceResult } from '../../src/tools/many/index.js';
import { mergeMetrics } from '../../src/tools/many/metrics.js';
import { driveTypes } from '../../src/tools/many/types.js';
import { healthTable } from './health-table.js';

const exitStatuses = { good: 0, warning: 36, failing: 36, unknown: 99 };

export default defineVerb({
  command: 'health [device..]',
  describe: 'Judge a drive by its logs; exits 36 if bad, 99 if unknown',
  positionals: { device: devices },
  options: {
    prometheus: {
      type: 'boolean',
      describe: 'Write Prometheus metrics; exit 0 whatever the verdict',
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
    return onUnits(
      args,
      session,
      async (unit) => {
        const found = await health(unit);
        const json = { device: unit.name, ...found };
        const { inquiry } = unit;
        if (args.prometheus)
          return { json, inquiry, text: () => healthMetrics(unit, found).trimEnd() };
        return {
          json,
          inquiry,
          text: () => screen(unit.name, found),
          exitStatus: exitStatuses[found.verdict],
        };
      },
      {
        types: driveTypes,
        text: (results) => (args.prometheus ? metricsOfAll(results) : healthTable(results)),
      },
    );
  },
});

function screen(device: string, { verdict, checks }: Health): string {
  const unknown = checks.filter((check) => check.verdict === 'unknown').length;
  const gaps = unknown > 0 ? ` (${unknown} of ${checks.length} checks unknown)` : '';
  const rows = checks.map((check) => [check.name, check.verdict, check.evidence]);
  return `${printable(device)}: ${verdict}${gaps}\n\n${columns(rows)}`;
}

function metricsOfAll(results: readonly DeviceResult<Report>[]): string {
  return mergeMetrics(
    results.map((each) => (each.ok ? { ...each, value: String(each.value.text()) } : each)),
  ).trimEnd();
}
