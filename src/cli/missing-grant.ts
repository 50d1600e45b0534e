import { userInfo } from 'node:os';
import { MissingGrantError } from '../protocol/missing-grant.js';

/** The library knows that a grant is missing, but only the command line knows which. */
export async function nameMissingGrant(
  error: unknown,
  args: Record<string, unknown>,
): Promise<void> {
  if (!(error instanceof MissingGrantError)) return;
  const words = (args._ as unknown[]).map(String);
  const tool = words[0] === 'run' ? String(args.file) : await grantOf(words, args);
  if (tool) error.nameGrant(tool, userName());
  else error.replaceAdvice(`Run it with sudo: ${words.join(' ')} cannot be granted.`);
}

async function grantOf(
  words: readonly string[],
  args: Record<string, unknown>,
): Promise<string | undefined> {
  if (words[0] === 'eject' && args.trayclose) return 'load';
  if (words[0] === 'eject' && args.traytoggle) return 'eject load';
  const { grants } = await import('../tools/grants/index.js');
  const called = [...grants].findLast(([name, { verb = [name] }]) =>
    verb.every((word, at) => (word.startsWith('--') ? args[word.slice(2)] : word === words[at])),
  );
  return called?.[0];
}

function userName(): string {
  try {
    return userInfo().username;
  } catch {
    // The user has no entry in the password file.
    return String(process.getuid?.());
  }
}
