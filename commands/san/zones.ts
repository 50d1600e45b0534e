import { device, dryRun, integerOption, yes } from '../../src/cli/options.js';
import type { Report } from '../../src/cli/output.js';
import { runTogether } from '../../src/cli/together.js';
import { defineVerb } from '../../src/cli/verb.js';
import { UsageError } from '../../src/protocol/errors.js';
import type { Zone } from '../../src/protocol/replies/zones.js';
import { changeZones } from '../../src/tools/zones/change.js';
import { listZones, MAX_ZONES } from '../../src/tools/zones/list.js';
import { zonesText } from './zones-text.js';

const destructiveActs: Record<string, string> = { reset: 'resetting', finish: 'finishing' };

export default defineVerb({
  command: 'zones [device] [action]',
  describe: "List a zoned disk's zones, or open, close, finish or reset them",
  positionals: {
    device,
    action: {
      type: 'string',
      choices: ['open', 'close', 'finish', 'reset'] as const,
      describe: "Else list them. A reset destroys the zone's data",
    },
  },
  options: {
    lba: integerOption('lba', 'The first block of the first zone', 0, Number.MAX_SAFE_INTEGER),
    count: {
      ...integerOption('count', 'How many zones; else list all, or act on one', 1, MAX_ZONES),
      alias: 'n',
    },
    'all-zones': { type: 'boolean', describe: 'Act on every zone that the action applies to' },
    'dry-run': dryRun,
    yes,
  },
  examples: [
    ['scsi zones /dev/sdb', 'List the zones and their write pointers'],
    ['scsi zones /dev/sdb reset --lba 524288', 'Ask, and empty the zone that starts there'],
  ],
  async run(args, session) {
    const { action, lba, count, 'all-zones': all } = args;
    if (!action) {
      if (all || args['dry-run']) throw new UsageError('--all-zones and --dry-run need an action');
      const unit = await session.open(args.device);
      return report(unit.name, await listZones(unit, { lba, count }));
    }
    if (!args.device) throw new UsageError(`name the device whose zones to ${action}`);
    const act = destructiveActs[action];
    const which = all
      ? 'all zones'
      : `${count && count > 1 ? `${count} zones from` : 'the zone at'} block ${lba}`;
    return runTogether(
      { device: [args.device], 'dry-run': args['dry-run'], yes: args.yes },
      session,
      { act: act && `${act} ${which}`, otherLuns: false },
      async (unit, _progress, ready) =>
        report(
          unit.name,
          await changeZones(unit, action, {
            lba,
            count,
            all,
            confirm: ({ commands }) => ready(commands),
          }),
        ),
    );
  },
});

function report(name: string, zones: Zone[]): Report {
  return { json: { device: name, zones }, text: () => zonesText(zones) };
}
