import { device } from '../../src/cli/options.js';
import { columns, printable } from '../../src/cli/text.js';
import { defineVerb } from '../../src/cli/verb.js';
import { UsageError } from '../../src/protocol/errors.js';
import { type Health, health } from '../../src/tools/health/index.js';
import { healthMetrics } from '../../src/tools/health/metrics.js';

const exitStatuses = { good: 0, warning: 36, failing: 36, unknown: 99 };

export default defineVerb({
  command: 'health [device]',
  describe: 'Judge a drive by its logs; exits 36 if bad, 99 if unknown',
  positionals: { device },
  options: {
    prometheus: {
      type: 'boolean',
      describe: 'Write Prometheus metrics; exit 0 whatever the verdict',
    },
  },
  examples: [
    ['scsi health emu:disk', 'The verdict, and the evidence for it'],
    ['scsi health emu:disk --prometheus', "For node_exporter's textfile collector"],
  ],
  async run(args, session) {
    if (args.prometheus && session.json)
      throw new UsageError('give --prometheus or --json, not both');
    const unit = await session.open(args.device);
    const found = await health(unit);
    const json = { device: unit.name, ...found };
    if (args.prometheus) return { json, text: () => healthMetrics(unit, found).trimEnd() };
    return { json, text: () => screen(unit.name, found), exitStatus: exitStatuses[found.verdict] };
  },
});

function screen(device: string, { verdict, checks }: Health): string {
  const unknown = checks.filter((check) => check.verdict === 'unknown').length;
  const gaps = unknown > 0 ? ` (${unknown} of ${checks.length} checks unknown)` : '';
  const rows = checks.map((check) => [check.name, check.verdict, check.evidence]);
  return `${printable(device)}: ${verdict}${gaps}\n\n${columns(rows)}`;
}
