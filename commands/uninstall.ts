import { grantOptions, grantsJson } from '../src/cli/grants.js';
import { notice } from '../src/cli/output.js';
import { printable } from '../src/cli/text.js';
import { defineVerb } from '../src/cli/verb.js';
import { findAccount } from '../src/gate/install/accounts.js';
import { Site } from '../src/gate/install/site.js';
import { UsageError } from '../src/protocol/errors.js';
import { isSelected, uninstall } from '../src/tools/grants/install.js';
import { toolName } from '../src/tools/grants/tool.js';
import { unitMatch } from '../src/tools/grants/unit.js';
import { grantTitle, summarize } from '../src/tools/grants/words.js';

export default defineVerb({
  command: 'uninstall [tools..]',
  describe: 'Take grants back',
  positionals: { tools: { type: 'string', array: true, describe: 'Names, or tool files' } },
  options: {
    ...grantOptions,
    device: { type: 'string', requiresArg: true, describe: 'Only the grants of this one unit' },
    all: { type: 'boolean', describe: 'Every tool' },
  },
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
    const site = new Site({ destdir: args.destdir, dryRun: args['dry-run'] });
    const who = findAccount(args);
    site.requireRoot();
    const unit =
      args.device === undefined ? undefined : await unitMatch(await session.open(args.device));
    const tools = args.all ? undefined : names;
    const removed = summarize(await uninstall(site, { who, tools, unit }));
    const others = site
      .read()
      .rules.filter((rule) => isSelected(rule, { who }) && !names.includes(rule.tool));
    for (const grant of summarize(others)) {
      const still = grant.brings.filter((name) => names.includes(name));
      if (still.length > 0) notice(`${still.join(', ')} still comes with ${grantTitle(grant)}`);
    }
    const lead = site.dryRun ? 'Would remove' : 'Removed';
    return {
      json: { dryRun: site.dryRun, removed: grantsJson(removed) },
      text: () =>
        removed.map((grant) => printable(`${lead} ${grantTitle(grant)}.`)).join('\n') ||
        'There was no such grant; `scsi install --list` shows those there are.',
    };
  },
});
