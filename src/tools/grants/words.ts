// Rules in words, for the person who is about to trust them.
import { accountName } from '../../gate/install/accounts.js';
import { bitsAt } from '../../gate/match.js';
import type { BitRange, BytePattern, DeviceMatch, Rule } from '../../gate/rule.js';
import * as catalog from '../../protocol/commands/index.js';
import { type Declaration, declares } from '../../protocol/define.js';
import { describeCdb } from '../../protocol/describe.js';
import { DeviceType, deviceTypeName, isOfType } from '../../protocol/device-type.js';
import { hexBytes } from '../../protocol/hex.js';
import { recognize } from '../../vendors/index.js';
import { vendorNamed } from '../shared/dialect.js';
import { withBrought } from '../tool-file/grant.js';
import { grantKey } from './install.js';
import { highest, lowest } from './patterns.js';

export interface GrantSummary {
  tool: string;
  brings: string[];
  who: Rule['who'] & { name?: string };
  rules: (Omit<Rule, 'tool' | 'who'> & { command: string; description: string })[];
}

export function summarize(rules: readonly Rule[]): GrantSummary[] {
  return groups(rules, grantKey).map((members) => {
    const [{ tool, who }] = members;
    return {
      tool,
      brings: withBrought(tool).slice(1),
      who: { ...who, name: accountName(who) },
      rules: members.map(({ tool: _tool, who: _who, ...rule }) => {
        const { name } = describeCdb(lowest(rule.cdb), {
          deviceType: rule.device.type,
          vendorDeclarations: vendorDeclarations(rule.device),
        });
        return { command: name, description: `${name}: ${terms(rule, name)}`, ...rule };
      }),
    };
  });
}

export function grantTitle({ tool, brings, who }: GrantSummary): string {
  const [kind, id] = 'uid' in who ? ['user', who.uid] : ['group', who.gid];
  const others = brings.length > 0 ? ` (with ${brings.join(', ')})` : '';
  return `${tool}${others} for ${kind} ${who.name ? `${who.name} (${id})` : id}`;
}

/** Each set of devices, with the commands allowed on it beneath. */
export function grantLines({ rules }: GrantSummary): string[] {
  const commands = groups(rules, ({ description }) => description).map((same) => ({
    description: same[0].description,
    devices: devicesInWords(same.map(({ device }) => device)),
  }));
  return groups(commands, ({ devices }) => devices).flatMap((same) => [
    `  On ${same[0].devices}:`,
    ...same.map(({ description }) => `    ${description}`),
  ]);
}

function vendorDeclarations({ type, vendor, product }: DeviceMatch): readonly Declaration[] {
  return vendorNamed(recognize({ deviceType: type, vendor, product }))?.declarations ?? [];
}

function terms(rule: Omit<Rule, 'tool' | 'who'>, name: string): string {
  const { cdb, data, direction, maxTransfer } = rule;
  const transfer = data
    ? `sends only ${[shape(data), ...data.ranges.map(rangeInWords)].join(', ')}`
    : {
        none: 'no data',
        in: `reads up to ${maxTransfer} bytes`,
        out: `sends up to ${maxTransfer} bytes of any data`,
      }[direction];
  return [
    [shape(cdb), ...fieldsInWords(cdb, rule.device, name)].join(', '),
    transfer,
    rule.unmounted ? `${rule.effect}, never while mounted` : rule.effect,
  ].join('; ');
}

/** Hex, with an x for each digit that may vary. */
function shape({ value, mask }: BytePattern): string {
  const masks = hexBytes(mask);
  return hexBytes(value).replace(/\w/g, (digit, at: number) => (masks[at] === 'f' ? digit : 'x'));
}

function fieldsInWords(cdb: BytePattern, device: DeviceMatch, name: string): string[] {
  const [low, high] = [lowest(cdb), highest(cdb)];
  const declaration = Object.values(catalog)
    .map((command): Declaration => command.declaration)
    .concat(vendorDeclarations(device))
    .find(
      (each) =>
        name.startsWith(each.name) &&
        declares(each, low) &&
        isOfType(device.type ?? -1, each.deviceTypes),
    );
  const fields = Object.entries(declaration?.fields ?? {});
  const named = fields.flatMap(([key, field]) => {
    const label = key.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
    const [min, max] = [bitsAt(low, field), bitsAt(high, field)];
    return max === 0n ? [] : `${label} ${min === max ? min : `${min} to ${max}`}`;
  });
  const unnamed = cdb.ranges.filter(
    (range) =>
      !fields.some(([, { offset, width }]) => offset === range.offset && width === range.width),
  );
  return [...named, ...unnamed.map(rangeInWords)];
}

function rangeInWords({ offset, width, min, max }: BitRange): string {
  const byte = offset >> 3;
  let place = `${width} bits at bit ${7 - (offset & 7)} of byte ${byte}`;
  if (offset % 8 === 0 && width % 8 === 0) {
    place = width === 8 ? `byte ${byte}` : `bytes ${byte}-${byte + width / 8 - 1}`;
  }
  return `${place} from ${min} to ${max}`;
}

function devicesInWords(devices: readonly DeviceMatch[]): string {
  const apartFromType = (device: DeviceMatch): string => JSON.stringify({ ...device, type: 0 });
  return groups(devices, apartFromType)
    .map((same) => {
      const [{ removable, vendor, product, serial, wwn }] = same;
      const types = same.map(({ type }) => type);
      const every =
        types.includes(undefined) ||
        Object.values(DeviceType).every((type) => types.includes(type));
      const kinds = types.map((type = -1) => deviceTypeName(type) ?? `type ${type}`).join(', ');
      return [
        (serial ?? wwn) ? 'the' : 'any',
        removable !== undefined && (removable ? 'removable' : 'fixed'),
        vendor,
        product,
        every ? 'unit' : kinds.replace(/, (?!.*,)/, ' or '),
        serial && `with serial number ${serial}`,
        wwn && `with WWN ${wwn}`,
      ]
        .filter(Boolean)
        .join(' ');
    })
    .join(', ');
}

function groups<Item>(items: readonly Item[], keyOf: (item: Item) => string): [Item, ...Item[]][] {
  const byKey = new Map<string, [Item, ...Item[]]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!byKey.get(key)?.push(item)) byKey.set(key, [item]);
  }
  return [...byKey.values()];
}
