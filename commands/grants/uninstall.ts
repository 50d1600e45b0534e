import { notice } from '../../src/cli/output.js';
import { printable } from '../../src/cli/text.js';
import { defineVerb } from '../../src/cli/verb.js';
import { UsageError } from '../../src/protocol/errors.js';
import { grants } from '../../src/tools/grants/index.js';
import { listGrants, uninstallTools } from '../../src/tools/grants/manage.js';
import { grantTitle } from '../../src/tools/grants/words.js';
import { toolName } from '../../src/tools/tool-file/grant.js';
import { grantOptions, grantsJson } from './grant-text.js';

export default defineVerb({
  command: 'uninstall [tools..]',
  describe: 'Take grants back',
  positionals: {
    tools: {
      type: 'string',
      value: 'FILE',
      suggest: [...grants.keys()],
      array: true,
      describe: 'Names, or tool files',
    },
  },
  options: {
    ...grantOptions,
    device: {
      type: 'string',
      value: 'DEVICE',
      requiresArg: true,
      describe: 'Only the grants of this one unit',
    },
    all: { type: 'boolean', describe: 'Every tool' },
  },
  trial: 'eject --device DEVICE --destdir root --dry-run',
  examples: [
    ['sudo scsi uninstall eject --group cdrom', 'One grant'],
    ['sudo scsi uninstall --all', 'Every grant, the launchers and the gate'],
  ],
  async run(args, session) {
    const names = await Promise.all((args.tools ?? []).map(toolName));
    if (names.length > 0 === Boolean(args.all)) {
      throw new UsageError('uninstall needs either the names of tools or --all', {
        hint: '`scsi install --list` shows what is granted.',
      });
    }
    const { user, group, destdir, 'dry-run': dryRun = false } = args;
    const filter = { user, group, destdir };
    const device = args.device === undefined ? undefined : await session.open(args.device);
    const removed = await uninstallTools(args.all ? 'all' : names, { ...filter, device, dryRun });
    for (const grant of await listGrants(filter)) {
      if (names.includes(grant.tool)) continue;
      const still = grant.brings.filter((name) => names.includes(name));
      if (still.length > 0) notice(`${still.join(', ')} still comes with ${grantTitle(grant)}`);
    }
    const lead = dryRun ? 'Would remove' : 'Removed';
    return {
      json: { dryRun, removed: grantsJson(removed) },
      text: () =>
        removed.map((grant) => printable(`${lead} ${grantTitle(grant)}.`)).join('\n') ||
        'There was no such grant; `scsi install --list` shows those there are.',
    };
  },
});
