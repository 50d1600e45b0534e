import { confirmAccessChange } from '../../src/cli/confirm.js';
import { endDryRun, refuseDryRun } from '../../src/cli/dry-run.js';
import { dryRun, yes } from '../../src/cli/options.js';
import type { Report } from '../../src/cli/output.js';
import { devices, onUnits, requireOneDevice, severalOptions } from '../../src/cli/several.js';
import { columns } from '../../src/cli/text.js';
import { defineVerb } from '../../src/cli/verb.js';
import { UsageError } from '../../src/protocol/errors.js';
import { driveTypes } from '../../src/tools/many/types.js';
import {
  changeCommand,
  checkChanges,
  type PathChange,
  type Paths,
  readPaths,
  setPaths,
  settableStates,
} from '../../src/tools/paths/index.js';

export default defineVerb({
  command: 'paths [device..]',
  describe: "Show or set a unit's target port groups (ALUA)",
  positionals: { device: devices },
  options: {
    set: {
      type: 'string',
      requiresArg: true,
      describe: `GROUP=STATE, once or more: ${settableStates.join(', ')}`,
      coerce: (texts: string | string[]): PathChange[] =>
        [texts].flat().flatMap((text) => text.split(',').map(parseChange)),
    },
    'dry-run': dryRun,
    yes: { ...yes, describe: 'Do not ask before taking a group out of service' },
    ...severalOptions,
  },
  examples: [
    ['scsi paths emu:disk', 'Show the groups, if the unit has any'],
    ['scsi paths /dev/sdb --set 2=active-optimized --set 1=standby', 'Fail over to group 2'],
  ],
  async run(args, session) {
    const { set: changes = [] } = args;
    if (changes.length === 0) {
      refuseDryRun(args, '--set');
      return onUnits(args, session, async (unit) => report(unit.name, await readPaths(unit)), {
        types: driveTypes,
      });
    }
    requireOneDevice(args, '--set');
    const [name] = args.device ?? [];
    if (name === undefined) throw new UsageError('--set needs a named device');
    const unit = await session.open(name);
    const paths = await readPaths(unit);
    checkChanges(unit, paths, changes);
    const stopped = changes.find(({ state }) => !state.startsWith('active'));
    const commands = [changeCommand(changes)];
    if (stopped)
      await confirmAccessChange(
        unit,
        `this stops I/O through group ${stopped.portGroup}`,
        args,
        commands,
      );
    if (args['dry-run']) endDryRun(unit.name, `this stops no I/O to ${unit.name}`, commands);
    return report(unit.name, await setPaths(unit, changes));
  },
});

function parseChange(text: string): PathChange {
  const [, group, name] = /^(\d+|0x[0-9a-f]+)=(.*)$/i.exec(text) ?? [];
  const state = settableStates.find((each) => each === name);
  if (state) return { portGroup: Number(group), state };
  throw new UsageError(`--set must be GROUP=STATE, not "${text}"`, {
    hint: `The states are ${settableStates.join(', ')}.`,
  });
}

function report(name: string, paths: Paths): Report {
  return { json: { device: name, ...paths }, text: () => pathsText(name, paths) };
}

function pathsText(name: string, { implicit, explicit, portGroups }: Paths): string {
  if (!implicit && !explicit) return `${name} has no target port groups: all its paths are equal.`;
  const rows = portGroups.map(({ portGroup, state, relativePorts, preferred, thisPath }) => [
    String(portGroup),
    state,
    relativePorts.join(', ') || '-',
    [thisPath && 'this path', preferred && 'preferred'].filter(Boolean).join(', '),
  ]);
  const setters = [implicit && 'the target', explicit && 'hosts'].filter(Boolean).join(' and by ');
  return `${columns([['group', 'state', 'ports', 'notes'], ...rows])}\nStates are set by ${setters}.`;
}
