// What `health` asks an ATA disk.
import { ScsiError } from '../../../protocol/errors.js';
import type { AtaLink } from '../../ata/link.js';
import { SmartReader, unlessRefused } from '../../ata/smart.js';
import { type HealthFinding, worst } from '../checks.js';
import { isLost } from '../logs.js';
import { unreadable } from '../probes.js';
import { ataDetails, ataFindings, traitsOf } from './rules.js';

type Findings = ReturnType<typeof ataFindings>;

export async function examineAta(
  link: AtaLink,
): Promise<{ findings: Findings; details: ReturnType<typeof ataDetails> }> {
  const { identity } = link;
  const disk = traitsOf(identity);
  if (!identity.smart.enabled) {
    const evidence = identity.smart.supported
      ? 'SMART is switched off; `smartctl -s on` switches it on'
      : 'the disk has no SMART';
    const prediction: HealthFinding = { verdict: 'unknown', evidence };
    return { findings: { ...ataFindings(disk, {}), prediction }, details: ataDetails(identity) };
  }

  const failures = new Map<string, ScsiError>();
  /** A failure is charged to `check`. After a command is lost, each further one would time out. */
  async function read<Result>(
    check: string,
    query: () => Promise<Result>,
  ): Promise<Result | undefined> {
    try {
      const lost = [...failures.values()].find(isLost);
      if (lost) throw lost;
      return await query();
    } catch (error) {
      if (!(error instanceof ScsiError)) throw error;
      failures.set(check, error);
      return undefined;
    }
  }
  const reader = new SmartReader(link);
  const smart = await read('attributes', () => reader.data({ thresholds: true }));
  const findings = ataFindings(disk, {
    smart,
    predictsFailure: await read('prediction', () => reader.predictsFailure()),
    selfTests: await read('self-test', () => reader.selfTests(smart)),
    errors: await read('error-events', () => reader.errors(smart)),
    statistics: await read('usage', () => unlessRefused(reader.statistics())),
    phyEvents: await read('link', () => unlessRefused(reader.phyEvents())),
  });
  for (const [check, error] of failures) {
    // Link errors never decide the verdict, so neither does a failure to read them.
    if (check === 'link') findings[check] ??= { ...unreadable(error), inDoubt: false };
    else findings[check] = worst([findings[check]]) ?? unreadable(error);
  }
  return { findings, details: ataDetails(identity, smart) };
}
