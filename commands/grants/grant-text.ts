// What install and uninstall share.

import { printable } from '../../src/cli/text.js';
import { type GrantSummary, grantLines, grantTitle } from '../../src/tools/grants/words.js';

const text = { type: 'string', requiresArg: true } as const;

export const grantOptions = {
  group: { ...text, describe: 'A group, by name or number' },
  user: { ...text, describe: 'A user, by name or number' },
  destdir: {
    ...text,
    value: 'FOLDER',
    describe: 'Work under this folder, for a package; needs no root',
  },
  'dry-run': { type: 'boolean', describe: 'Show what would change, and change nothing' },
} as const;

/** A rule holds patterns, where other verbs' `device`, `cdb` and `data` are text. */
export function grantsJson(grants: readonly GrantSummary[]): object[] {
  return grants.map((grant) => ({
    ...grant,
    rules: grant.rules.map(({ device: { type, ...match }, cdb, data, ...rule }) => ({
      ...rule,
      devicePattern: { deviceType: type, ...match },
      cdbPattern: cdb,
      dataPattern: data,
    })),
  }));
}

/** Each grant in words, its title after `lead`. */
export function grantsText(lead: string, grants: readonly GrantSummary[]): string {
  return grants
    .map((grant) => [`${lead}${grantTitle(grant)}`, ...grantLines(grant)].map(printable).join('\n'))
    .join('\n\n');
}
