// The files of an installation: on this system, or under a packager's folder.
import { existsSync, lstatSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { MalformedError, ScsiError, UsageError } from '../../protocol/errors.js';
import { gatePath, launcherFolder, policyPath, toolFolder } from '../paths.js';
import { formatPolicy, MAX_POLICY_BYTES, parsePolicy, revisePolicy } from '../policy-file.js';
import type { Rule } from '../rule.js';
import { lineage, namesIn, removeFile, removeIfEmpty, Staging } from './files.js';
import { stageGate } from './gate-binary.js';
import { isLauncher, launcherText, ownCommand } from './launcher.js';
import { withLock } from './lock.js';
import { obstacles } from './obstacles.js';

export interface Contents {
  readonly rules: readonly Rule[];
  /** Their text, by the tool's name. */
  readonly toolFiles: ReadonlyMap<string, string>;
}

export interface Plan extends Contents {
  /** The words that each passes to `scsi`, by the tool's name. */
  readonly launchers: ReadonlyMap<string, readonly string[]>;
}

export interface SiteOptions {
  destdir?: string;
  /** Makes every check, and no change. */
  dryRun?: boolean;
}

const CONFIG_FOLDER = dirname(policyPath);
const STAMP_PATH = join(CONFIG_FOLDER, 'gate-stamp');

export const toolFilePath = (name: string): string => join(toolFolder, `${name}.yaml`);
export const launcherPath = (name: string): string => join(launcherFolder, `scsi-${name}`);

export class Site {
  readonly dryRun: boolean;
  readonly #root: string;

  constructor({ destdir = '/', dryRun = false }: SiteOptions = {}) {
    // An unset variable in a packager's script must not mean the live system.
    if (destdir === '') throw new UsageError('--destdir needs the name of a folder');
    this.#root = existsSync(destdir) ? realpathSync(destdir) : resolve(destdir);
    this.dryRun = dryRun;
  }

  /** Whether a change would take effect on this system. */
  get isLive(): boolean {
    return this.#root === '/' && !this.dryRun;
  }

  requireRoot(): void {
    if (!this.isLive || process.geteuid?.() === 0) return;
    throw new ScsiError('EPERM', 'changing the grants needs root', {
      hint: 'Run it with sudo, or add --dry-run to see what it would do.',
    });
  }

  read(): Contents {
    const names = namesIn(this.#at(toolFolder)).flatMap(
      (file) => /^(.+)\.yaml$/.exec(file)?.[1] ?? [],
    );
    const rules = this.#policy().rules;
    const granted = names.filter((name) => rules.some(({ tool }) => tool === name));
    return {
      rules,
      toolFiles: new Map(
        granted.map((name) => [name, readFileSync(this.#at(toolFilePath(name)), 'utf8')]),
      ),
    };
  }

  /** `installing` names the launchers to write. With none, the gate too is left as it is, or removed. */
  async change(
    plan: (before: Contents) => Plan,
    installing: readonly string[] = [],
  ): Promise<void> {
    this.requireRoot();
    if (this.#root !== '/') this.#requireContained();
    else if (this.isLive) requireOnlyRootWrites(policyPath);
    const job = async (): Promise<void> => {
      const before = this.read();
      const after = plan(before);
      for (const name of installing) requireNotForeign(this.#at(launcherPath(name)));
      const policy = revisePolicy(this.#policy().text, after.rules);
      if (this.dryRun) return;
      if (after.rules.length > 0) await this.#write(after, policy, installing);
      this.#sweep(before, after);
    };
    await (this.dryRun ? job() : withLock(this.#at(CONFIG_FOLDER), job));
  }

  /** Why other users could not run what is installed, as far as this system shows. */
  obstacles(): string[] {
    if (this.#root !== '/') {
      return [
        `under --destdir the gate is not made setuid. The package must give ${gatePath} the owner root and the mode 4755.`,
      ];
    }
    const [program = '', ...scripts] = ownCommand();
    return obstacles({ setuid: gatePath, executed: [launcherFolder, program], read: scripts });
  }

  /** The policy goes last, so that a grant never comes before what it needs. */
  async #write(plan: Plan, policy: string, installing: readonly string[]): Promise<void> {
    const staging = new Staging();
    try {
      if (installing.length > 0) {
        const paths = { gate: this.#at(gatePath), stamp: this.#at(STAMP_PATH) };
        // A setuid file has no business in a build folder: the package sets that bit.
        await stageGate(staging, paths, this.isLive ? 0o4755 : 0o755);
      }
      for (const [name, words] of plan.launchers) {
        if (!installing.includes(name)) continue;
        const text = plan.toolFiles.get(name);
        if (text !== undefined) staging.write(this.#at(toolFilePath(name)), text, 0o644);
        const command = ownCommand().map((path) => this.#finalPath(path));
        staging.write(this.#at(launcherPath(name)), launcherText([...command, ...words]), 0o755);
      }
      staging.write(this.#at(policyPath), policy, 0o644);
      staging.commit();
    } finally {
      staging.cleanUp();
    }
  }

  /** Removes what no grant needs any longer. */
  #sweep(before: Contents, { rules, toolFiles, launchers }: Plan): void {
    if (rules.length === 0) {
      for (const path of [policyPath, gatePath, STAMP_PATH]) removeFile(this.#at(path));
    }
    for (const file of namesIn(this.#at(launcherFolder))) {
      const [, name] = /^scsi-(.+)$/.exec(file) ?? [];
      const path = this.#at(join(launcherFolder, file));
      if (name && !launchers.has(name) && isLauncher(path)) removeFile(path);
    }
    for (const name of before.toolFiles.keys()) {
      if (!toolFiles.has(name)) removeFile(this.#at(toolFilePath(name)));
    }
    removeIfEmpty(this.#at(toolFolder));
  }

  #policy(): { text: string; rules: Rule[] } {
    const path = this.#at(policyPath);
    const stats = lstatSync(path, { throwIfNoEntry: false });
    if (!stats) return { text: formatPolicy([]), rules: [] };
    try {
      if (!stats.isFile() || stats.size > MAX_POLICY_BYTES) {
        throw new MalformedError(`${path} is not a plain file of at most 1 MiB`);
      }
      const text = readFileSync(path, 'latin1');
      return { text, rules: parsePolicy(text, path) };
    } catch (error) {
      if (error instanceof MalformedError) {
        error.hint = 'It was left as it is. Mend it, or move it away and grant the tools again.';
      }
      throw error;
    }
  }

  #requireContained(): void {
    for (const folder of [toolFolder, launcherFolder, dirname(gatePath)]) {
      const nearest = lineage(this.#at(folder)).find((path) => existsSync(path)) ?? '/';
      const inside = (path: string): boolean => lineage(path).includes(this.#root);
      if (inside(nearest) && !inside(realpathSync(nearest))) {
        throw new UsageError(`${nearest} leads out of ${this.#root} through a symbolic link`);
      }
    }
  }

  #at(path: string): string {
    return join(this.#root, path);
  }

  /** A packager may run a copy that is itself under the folder. */
  #finalPath(path: string): string {
    return path.startsWith(`${this.#root}/`) ? path.slice(this.#root.length) : path;
  }
}

function requireNotForeign(path: string): void {
  if (!lstatSync(path, { throwIfNoEntry: false }) || isLauncher(path)) return;
  throw new ScsiError('EEXIST', `${path} exists, and scsi install did not make it`, {
    hint: 'Nothing was changed. Move that file away first.',
  });
}

/** Writing such a policy anew would make the gate trust whatever others had put in it. */
function requireOnlyRootWrites(policy: string): void {
  for (const path of lineage(policy)) {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats || (stats.uid === 0 && !(stats.mode & 0o022))) continue;
    throw new ScsiError(
      'EPERM',
      `users other than root can write ${path}, so the gate would refuse the policy`,
      {
        hint: `Check what it holds, then run \`chown root ${path}; chmod go-w ${path}\`.`,
      },
    );
  }
}
