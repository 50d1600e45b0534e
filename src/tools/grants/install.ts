// Works out what the policy, tool files and launchers must become, and has the site changed to that.
import type { Device } from '../../driver/device.js';
import { type Contents, type Plan, type Site, toolFilePath } from '../../gate/install/site.js';
import { matchesDevice } from '../../gate/match.js';
import { formatRule } from '../../gate/policy-file.js';
import type { DeviceMatch, Rule } from '../../gate/rule.js';
import { UsageError } from '../../protocol/errors.js';
import { type Tool, withBrought } from '../tool-file/grant.js';
import { grants } from './index.js';
import { riskOf } from './risk.js';
import { requireUnmounted, unitMatch } from './unit.js';

export interface InstallOptions {
  who: Rule['who'];
  /** The one unit to grant. */
  device?: Device;
  yes?: boolean;
}

export interface Selection {
  /** Left out, every tool. */
  tools?: readonly string[];
  /** Left out, everyone. */
  who?: Rule['who'];
  /** Only grants that were given for this one unit. */
  unit?: DeviceMatch;
}

/** Rules with the same key are one grant, which a later install replaces. */
export function grantKey({ tool, who, device }: Rule): string {
  const { vendor, product, serial, wwn } = device;
  return JSON.stringify([tool, who, (serial ?? wwn) && [vendor, product, serial, wwn]]);
}

/** Resolves to the rules granted. */
export async function install(
  site: Site,
  tools: readonly Tool[],
  { who, device, yes }: InstallOptions,
): Promise<Rule[]> {
  const unit = device && (await unitMatch(device));
  const granted = tools.flatMap((tool) => {
    if (tools.some(({ name, text }) => name === tool.name && text !== tool.text)) {
      throw new UsageError(`two different files call their tool "${tool.name}"`);
    }
    if (tool.onUnit && !unit) {
      throw new UsageError(
        `${tool.name} names its devices by a pattern, which the gate cannot match`,
        {
          hint: 'Name one unit with --device, or list the exact products in the file.',
        },
      );
    }
    const permissions = (unit && tool.onUnit?.(unit)) ?? tool.permissions;
    const risk = riskOf(permissions);
    if (risk) checkRisky(`${tool.name} ${risk}`, device, yes || site.dryRun);
    const rules = rulesFor({ ...tool, permissions }, who, unit, risk !== undefined);
    if (rules.length > 0) return rules;
    throw new UsageError(`${tool.name} is not a tool for ${device?.name}`, {
      hint: 'The same command with --dry-run and no --device shows which devices it is for.',
    });
  });
  const rules = [...new Map(granted.map((rule) => [formatRule(rule), rule])).values()];
  const replaced = new Set(rules.map(grantKey));

  await site.change(
    (before) => {
      const kept = before.rules.filter((rule) => !replaced.has(grantKey(rule)));
      const toolFiles = new Map(before.toolFiles);
      for (const { name, text } of tools) {
        if (toolFiles.get(name) !== text && kept.some(({ tool }) => tool === name)) {
          throw new UsageError(`other grants are of a different tool called "${name}"`, {
            hint: `Run \`scsi uninstall ${name}\` first, then grant the new one to each of them.`,
          });
        }
        if (text === undefined) toolFiles.delete(name);
        else toolFiles.set(name, text);
      }
      return planFor([...kept, ...rules], toolFiles);
    },
    tools.flatMap(({ name }) => withBrought(name)),
  );
  return rules;
}

export function isSelected(rule: Rule, selection: Selection): boolean {
  const { tools = [rule.tool], who = rule.who, unit = rule.device } = selection;
  return tools.includes(rule.tool) && grantKey({ ...rule, who, device: unit }) === grantKey(rule);
}

/** Resolves to the rules removed. */
export async function uninstall(site: Site, selection: Selection): Promise<Rule[]> {
  const isChosen = (rule: Rule): boolean => isSelected(rule, selection);
  let removed: Rule[] = [];
  await site.change(({ rules, toolFiles }) => {
    removed = rules.filter(isChosen);
    return planFor(
      rules.filter((rule) => !isChosen(rule)),
      toolFiles,
    );
  });
  return removed;
}

function checkRisky(danger: string, device: Device | undefined, yes: boolean | undefined): void {
  if (!device) {
    throw new UsageError(`${danger}, so it can be granted for one unit only`, {
      hint: 'Name the unit with --device, and add --yes.',
    });
  }
  requireUnmounted(device);
  if (!yes) {
    throw new UsageError(`${danger}, and would be granted on ${device.name}`, {
      hint: 'Nothing was changed. Add --yes to go ahead, or --dry-run to see the rules.',
    });
  }
}

function rulesFor(
  { name, permissions }: Tool,
  who: Rule['who'],
  unit: DeviceMatch | undefined,
  risky: boolean,
): Rule[] {
  return permissions
    .filter(({ device }) => !unit || matchesDevice(device, unit))
    .map((permission) => ({
      ...permission,
      tool: name,
      who,
      device: unit ?? permission.device,
      unmounted: permission.unmounted || risky,
    }));
}

function planFor(rules: Rule[], files: Contents['toolFiles']): Plan {
  const tools = new Set(rules.map(({ tool }) => tool));
  const toolFiles = new Map([...files].filter(([name]) => tools.has(name)));
  const launchers = new Map<string, readonly string[]>();
  for (const name of [...tools].flatMap(withBrought)) {
    const verb = grants.get(name)?.verb ?? [name];
    launchers.set(name, toolFiles.has(name) ? ['run', toolFilePath(name)] : verb);
  }
  return { rules, toolFiles, launchers };
}
