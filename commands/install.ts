import { grantOptions, grantsJson, grantsText } from '../src/cli/grants.js';
import { yes } from '../src/cli/options.js';
import { notice, type Report } from '../src/cli/output.js';
import { defineVerb } from '../src/cli/verb.js';
import { findAccount } from '../src/gate/install/accounts.js';
import { launcherPath, Site } from '../src/gate/install/site.js';
import { UsageError } from '../src/protocol/errors.js';
import { grants } from '../src/tools/grants/index.js';
import { install, isSelected, type Selection } from '../src/tools/grants/install.js';
import { findTool, withBrought } from '../src/tools/grants/tool.js';
import { summarize } from '../src/tools/grants/words.js';

export default defineVerb({
  command: 'install [tools..]',
  describe: 'Let a group or user run tools without root',
  positionals: {
    tools: {
      type: 'string',
      array: true,
      describe: `Tool files, or: ${[...grants.keys()].join(', ')}`,
    },
  },
  options: {
    ...grantOptions,
    device: {
      type: 'string',
      requiresArg: true,
      describe: 'Only this unit, known by its WWN or serial number',
    },
    yes: { ...yes, describe: 'Grant a tool that destroys data or reads a fixed medium' },
    list: { type: 'boolean', conflicts: 'device', describe: 'Show the grants that are installed' },
  },
  examples: [
    ['sudo scsi install eject --group cdrom', 'Members of cdrom may eject removable media'],
    ['scsi install play --user 1000 --dry-run', 'See what that would allow'],
    ['scsi install --list', 'Who may do what'],
  ],
  async run(args, session) {
    const site = new Site({ destdir: args.destdir, dryRun: args['dry-run'] });
    const who = findAccount(args);
    const words = args.tools ?? [];
    if (args.list) return list(site, { who, tools: words.length > 0 ? words : undefined });

    const tools = await Promise.all(words.map(findTool));
    if (tools.length === 0 || !who) {
      throw new UsageError('install needs a tool, and --group or --user', {
        hint: 'Try `sudo scsi install eject --group cdrom`, or see `scsi install --help`.',
      });
    }
    site.requireRoot();
    if (site.isLive && args.device?.startsWith('emu:')) {
      throw new UsageError(`${args.device} is emulated, and grants are for real devices`, {
        hint: 'Add --dry-run or --destdir to try the installer on it.',
      });
    }
    const device = args.device === undefined ? undefined : await session.open(args.device);
    const granted = summarize(await install(site, tools, { who, device, yes: args.yes }));
    const launchers = [...new Set(tools.flatMap(({ name }) => withBrought(name)))].map(
      launcherPath,
    );
    const warnings = site.obstacles();
    for (const warning of warnings) notice(`warning: ${warning}`);
    return {
      json: { dryRun: site.dryRun, grants: grantsJson(granted), launchers, warnings },
      text: () =>
        `${grantsText(site.dryRun ? 'Would grant ' : 'Granted ', granted)}\n\nLaunchers: ${launchers.join(', ')}`,
    };
  },
});

function list(site: Site, selection: Selection): Report {
  const installed = summarize(site.read().rules.filter((rule) => isSelected(rule, selection)));
  return {
    json: { grants: grantsJson(installed) },
    text: () => grantsText('', installed) || 'No grants.',
  };
}
