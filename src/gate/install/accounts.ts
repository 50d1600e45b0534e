import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { UsageError } from '../../protocol/errors.js';
import { MAX_ID } from '../policy-file.js';
import type { Rule } from '../rule.js';

type Database = 'passwd' | 'group';

/** Whom `--user` or `--group` names, by name or number; undefined if neither is given. */
export function findAccount({
  user,
  group,
}: {
  user?: string;
  group?: string;
}): Rule['who'] | undefined {
  if (user !== undefined && group !== undefined) {
    throw new UsageError('give --group or --user, not both');
  }
  if (user !== undefined) return { uid: idOf('passwd', 'user', user) };
  return group === undefined ? undefined : { gid: idOf('group', 'group', group) };
}

export function accountName(who: Rule['who']): string | undefined {
  return ('uid' in who ? lookUp('passwd', `${who.uid}`) : lookUp('group', `${who.gid}`))?.[0];
}

function idOf(database: Database, kind: string, name: string): number {
  const id = Number(/^\d+$/.test(name) ? name : lookUp(database, name)?.[2]);
  if (id <= MAX_ID) return id;
  throw new UsageError(`there is no ${kind} "${name}"`, {
    hint: `Check it with \`getent ${database}\`, or give a number from 0 to ${MAX_ID}.`,
  });
}

/** getent also knows accounts from LDAP and the like, but small systems lack it. */
function lookUp(database: Database, key: string): string[] | undefined {
  const { stdout } = spawnSync('getent', [database, '--', key], {
    encoding: 'utf8',
    timeout: 20_000,
  });
  if (stdout) return stdout.split(':');
  const file = `/etc/${database}`;
  return (existsSync(file) ? readFileSync(file, 'utf8') : '')
    .split('\n')
    .map((line) => line.split(':'))
    .find(([name, , id]) => id !== undefined && (name === key || id === key));
}
