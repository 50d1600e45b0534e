// Every declared command under the name that `scsi send` gives it.
import * as standard from '../../protocol/commands/index.js';
import type { Declaration } from '../../protocol/define.js';
import { UsageError } from '../../protocol/errors.js';
import { type VendorName, vendorNames, vendors } from '../../vendors/index.js';
import { nearest } from '../shared/nearest.js';

export interface NamedCommand {
  /** Such as `write-same-16`. */
  name: string;
  declaration: Declaration;
  /** Absent for a standard command. */
  dialect?: VendorName;
}

/** `writeSame16` and `WRITE SAME(16)` both as `write-same-16`. */
function dashed(name: string): string {
  return (name.match(/[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+/g) ?? []).join('-').toLowerCase();
}

/** Sorted by name. A standard command is named after its builder, since several may share a title. */
export function listCommands(): NamedCommand[] {
  const commands: NamedCommand[] = [
    ...Object.entries(standard).map(([key, { declaration }]) => ({
      name: dashed(key),
      declaration,
    })),
    ...vendorNames.flatMap((dialect) =>
      vendors[dialect].declarations.map((declaration) => ({
        name: dashed(declaration.name),
        declaration,
        dialect,
      })),
    ),
  ];
  return commands.sort((a, b) => (a.name < b.name ? -1 : 1));
}

export function commandNamed(name: string): NamedCommand {
  const commands = listCommands();
  const found = commands.find((each) => each.name === name);
  if (found) return found;
  const meant = nearest(
    String(name),
    commands.map((each) => each.name),
  ).join(' or ');
  throw new UsageError(`there is no command "${name}"${meant && `; did you mean ${meant}?`}`, {
    hint: '`scsi send --list` shows them.',
  });
}
