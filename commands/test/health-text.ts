// The screen for one drive, which `health` and `decode smart` share.
import { ExitStatus } from '../../src/cli/exit-status.js';
import { columns, printable } from '../../src/cli/text.js';
import type { SmartAttribute } from '../../src/protocol/ata/smart.js';
import { thresholdReached } from '../../src/tools/health/ata/rules.js';
import type { Health } from '../../src/tools/health/index.js';

export const exitStatuses = {
  good: 0,
  warning: ExitStatus.answeredNo,
  failing: ExitStatus.answeredNo,
  unknown: ExitStatus.other,
};

export function healthText(device: string, health: Health): string {
  const { verdict, checks, ata, attributes = [], asleep } = health;
  if (asleep) return `${printable(device)}: asleep, so not checked`;
  const unknown = checks.filter((check) => check.verdict === 'unknown').length;
  const gaps = unknown > 0 ? ` (${unknown} of ${checks.length} checks unknown)` : '';
  return [
    `${printable(device)}: ${verdict}${gaps}`,
    ata && printable(`${ata.model}, serial ${ata.serial}, firmware ${ata.firmware}`),
    columns(checks.map((check) => [check.name, check.verdict, check.evidence])),
    attributes.length > 0 && attributeTable(attributes),
  ]
    .filter(Boolean)
    .join('\n\n');
}

function attributeTable(attributes: readonly SmartAttribute[]): string {
  return columns([
    ['id', 'attribute', 'value', 'worst', 'threshold', 'type', 'reached', 'raw'],
    ...attributes.map((each) => [
      each.id,
      each.name,
      each.value,
      each.worst,
      each.threshold,
      each.preFailure ? 'pre-failure' : 'old age',
      thresholdReached(each),
      each.counts?.join(' ') ?? each.raw,
    ]),
  ]);
}
