// What is to be granted: a verb or a tool file, with all that it needs.
import { existsSync } from 'node:fs';
import { matchesDevice } from '../../gate/match.js';
import type { DeviceMatch } from '../../gate/rule.js';
import { UsageError } from '../../protocol/errors.js';
import type { Permission } from '../grants/declare.js';
import { grants } from '../grants/index.js';
import { opening } from '../inquiry/grant.js';

export interface Tool {
  readonly name: string;
  readonly permissions: readonly Permission[];
  /** Of a tool file. */
  readonly text?: string;
  /** If it has this, the tool can be granted for one unit only, with these permissions. */
  onUnit?(unit: DeviceMatch): readonly Permission[];
}

/** A verb's name, or the path of a tool file. */
export async function findTool(word: string): Promise<Tool> {
  if (word === 'raw') {
    throw new UsageError('raw cannot be granted: it sends any command, so it is as good as root', {
      hint: 'Put the CDBs that are needed in a tool file, and install that.',
    });
  }
  if (grants.has(word)) return builtInTool(word);
  if (!/[./]/.test(word) && !existsSync(word)) {
    throw new UsageError(`there is no tool called "${word}" that can be granted`, {
      hint: `Name a tool file, or one of these: ${[...grants.keys()].join(', ')}.`,
    });
  }
  const { hasPatterns, isMeantFor, loadToolFile, toolFileRules } = await import('./index.js');
  const file = await loadToolFile(word);
  if (grants.has(file.name) || file.name === 'raw') {
    throw new UsageError(`${word} calls its tool "${file.name}", as one of scsi's own is called`, {
      hint: 'Change the name in the file.',
    });
  }
  const tool = { name: file.name, text: file.text, permissions: withOpening(toolFileRules(file)) };
  if (!hasPatterns(file)) return tool;
  const onUnit = ({ serial: _serial, wwn: _wwn, ...unit }: DeviceMatch): Permission[] =>
    isMeantFor(file, unit) ? withOpening(toolFileRules({ ...file, devices: [unit] })) : [];
  return { ...tool, onUnit };
}

/** An installed tool is known by its name, even when its file has gone. */
export async function toolName(word: string): Promise<string> {
  return /[./]/.test(word) ? (await findTool(word)).name : word;
}

export function builtInTool(name: string): Tool {
  const own = withBrought(name).flatMap((part) => grants.get(part)?.permissions() ?? []);
  return { name, permissions: withOpening(own) };
}

/** A tool's name, and those of the tools that come with it. */
export function withBrought(name: string): string[] {
  const names = new Set([name]);
  for (const each of names) for (const other of grants.get(each)?.brings ?? []) names.add(other);
  return [...names];
}

function withOpening(permissions: readonly Permission[]): Permission[] {
  let widest: DeviceMatch[] = [];
  for (const { device } of permissions) {
    if (widest.some((other) => matchesDevice(other, device))) continue;
    widest = [...widest.filter((other) => !matchesDevice(device, other)), device];
  }
  return [...permissions, ...opening.flatMap((command) => widest.flatMap(command))];
}
