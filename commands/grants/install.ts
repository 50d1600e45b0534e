import { yes } from '../../src/cli/options.js';
import { notice, type Report } from '../../src/cli/output.js';
import { defineVerb } from '../../src/cli/verb.js';
import { UsageError } from '../../src/protocol/errors.js';
import { grants } from '../../src/tools/grants/index.js';
import { type GrantFilter, installTools, listGrants } from '../../src/tools/grants/manage.js';
import { grantOptions, grantsJson, grantsText } from './grant-text.js';

export default defineVerb({
  command: 'install [tools..]',
  describe: 'Let a group or user run tools without root',
  positionals: {
    tools: {
      type: 'string',
      value: 'FILE',
      suggest: [...grants.keys()],
      array: true,
      describe: `Tool files, or: ${[...grants.keys()].join(', ')}`,
    },
  },
  options: {
    ...grantOptions,
    device: {
      type: 'string',
      value: 'DEVICE',
      requiresArg: true,
      describe: 'Only this unit, known by its WWN or serial number',
    },
    yes: { ...yes, describe: 'Grant a tool that destroys data or reads a fixed medium' },
    list: { type: 'boolean', conflicts: 'device', describe: 'Show the grants that are installed' },
  },
  trial: 'eject --user 0 --device DEVICE --destdir root --dry-run',
  examples: [
    ['sudo scsi install eject --group cdrom', 'Members of cdrom may eject removable media'],
    ['scsi install play --user 1000 --dry-run', 'See what that would allow'],
    ['scsi install --list', 'Who may do what'],
  ],
  async run(args, session) {
    const { tools = [], user, group, destdir, yes, 'dry-run': dryRun = false } = args;
    if (args.list) return list(tools, { user, group, destdir });
    if (tools.length === 0 || (user === undefined && group === undefined)) {
      throw new UsageError('install needs a tool, and --group or --user', {
        hint: 'Try `sudo scsi install eject --group cdrom`, or see `scsi install --help`.',
      });
    }
    const device = args.device === undefined ? undefined : await session.open(args.device);
    const options = { user, group, destdir, device, yes, dryRun };
    const { grants: granted, launchers, warnings } = await installTools(tools, options);
    for (const warning of warnings) notice(`warning: ${warning}`);
    return {
      json: { dryRun, grants: grantsJson(granted), launchers, warnings },
      text: () =>
        `${grantsText(dryRun ? 'Would grant ' : 'Granted ', granted)}\n\nLaunchers: ${launchers.join(', ')}`,
    };
  },
});

async function list(tools: readonly string[], filter: GrantFilter): Promise<Report> {
  const all = await listGrants(filter);
  const installed = all.filter(({ tool }) => tools.length === 0 || tools.includes(tool));
  return {
    json: { grants: grantsJson(installed) },
    text: () => grantsText('', installed) || 'No grants.',
  };
}
