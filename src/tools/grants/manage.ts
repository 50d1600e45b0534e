// Granting by the names that people use: of tools, of accounts and of a packager's folder.
import type { Device } from '../../driver/device.js';
import { findAccount } from '../../gate/install/accounts.js';
import { launcherPath, Site } from '../../gate/install/site.js';
import { UsageError } from '../../protocol/errors.js';
import { findTool, toolName, withBrought } from '../tool-file/grant.js';
import { install, isSelected, uninstall } from './install.js';
import { unitMatch } from './unit.js';
import { type GrantSummary, summarize } from './words.js';

export interface GrantFilter {
  /** A name or a number. Give this or `group`, not both. */
  user?: string;
  group?: string;
  /** A packager's folder, which stands in for `/`. */
  destdir?: string;
}

export interface GrantOptions extends GrantFilter {
  /** Only this unit, known by its WWN or serial number. */
  device?: Device;
  /** Makes every check, and no change. */
  dryRun?: boolean;
}

export interface Installed {
  grants: GrantSummary[];
  launchers: string[];
  /** Why other users may be unable to run what was installed. */
  warnings: string[];
}

/** `tools` are verbs or paths of tool files. One that destroys data or reads a fixed medium needs `yes`. */
export async function installTools(
  tools: readonly string[],
  options: GrantOptions & { yes?: boolean },
): Promise<Installed> {
  const { device, yes } = options;
  const site = new Site(options);
  const who = findAccount(options);
  const found = await Promise.all(tools.map(findTool));
  if (found.length === 0 || !who) throw new UsageError('a grant needs a tool, and a group or user');
  site.requireRoot();
  if (site.isLive && device?.name.startsWith('emu:')) {
    throw new UsageError(`${device.name} is emulated, and grants are for real devices`, {
      hint: 'Add --dry-run or --destdir to try the installer on it.',
    });
  }
  return {
    grants: summarize(await install(site, found, { who, device, yes })),
    launchers: [...new Set(found.flatMap(({ name }) => withBrought(name)))].map(launcherPath),
    warnings: site.obstacles(),
  };
}

/** Resolves to the grants removed: everyone's, unless a user or group is given. */
export async function uninstallTools(
  tools: readonly string[] | 'all',
  options: GrantOptions = {},
): Promise<GrantSummary[]> {
  const names = tools === 'all' ? undefined : await Promise.all(tools.map(toolName));
  const site = new Site(options);
  const who = findAccount(options);
  site.requireRoot();
  const unit = options.device && (await unitMatch(options.device));
  return summarize(await uninstall(site, { who, tools: names, unit }));
}

export async function listGrants(filter: GrantFilter = {}): Promise<GrantSummary[]> {
  const who = findAccount(filter);
  return summarize(new Site(filter).read().rules.filter((rule) => isSelected(rule, { who })));
}
