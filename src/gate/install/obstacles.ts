// What would keep ordinary users from running an installation that is otherwise sound.
import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { lineage } from './files.js';

export interface Needs {
  setuid: string;
  executed: readonly string[];
  read: readonly string[];
}

/** One sentence for each obstacle. A path that does not exist yet is judged by its folders. */
export function obstacles({ setuid, executed, read }: Needs, mounts = mountTable()): string[] {
  const found = new Set<string>();
  for (const wanted of [setuid, ...executed, ...read]) {
    const path = realpathSync(lineage(wanted).find((each) => existsSync(each)) ?? '/');
    const closed = lineage(path).findLast((each) => {
      const stats = statSync(each);
      return !(stats.mode & (stats.isFile() && read.includes(wanted) ? 0o004 : 0o001));
    });
    if (closed) {
      found.add(
        `other users cannot reach ${wanted}, because ${closed} is closed to them. Open it, or install Node and scsi-toolkit for the whole system, and run this again.`,
      );
    }
    const { point, options = [] } = mountOf(path, mounts) ?? {};
    if (wanted === setuid && options.includes('nosuid')) {
      found.add(
        `${point} is mounted nosuid, so ${wanted} cannot become root and no grant will work.`,
      );
    }
    if (!read.includes(wanted) && options.includes('noexec')) {
      found.add(`${point} is mounted noexec, so ${wanted} cannot be run.`);
    }
  }
  return [...found];
}

function mountTable(): string {
  return existsSync('/proc/self/mounts') ? readFileSync('/proc/self/mounts', 'utf8') : '';
}

/** Of the mounts above a path, the latest hides the others. */
function mountOf(path: string, mounts: string): { point: string; options: string[] } | undefined {
  const all = mounts.split('\n').map((line) => {
    const [, point = '', , options = ''] = line.split(' ');
    return {
      point: point.replace(/\\([0-7]{3})/g, (_, octal) =>
        String.fromCharCode(Number(`0o${octal}`)),
      ),
      options: options.split(','),
    };
  });
  // The root is not always listed first.
  const above = all.filter(({ point }) => lineage(path).includes(point));
  return above.findLast(({ point }) => point !== '/') ?? above.at(-1);
}
