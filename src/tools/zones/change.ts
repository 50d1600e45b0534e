import type { Device } from '../../driver/device.js';
import {
  closeZone,
  finishZone,
  openZone,
  resetWritePointer,
} from '../../protocol/commands/zones.js';
import { ScsiError, UsageError } from '../../protocol/errors.js';
import type { Zone } from '../../protocol/replies/zones.js';
import { inCommandMode } from '../shared/command-mode.js';
import { counted } from '../shared/counted.js';
import { approve, type BlockChangeOptions } from '../surface/change.js';
import { listZones, type ZoneRange } from './list.js';

export type ZoneAction = 'open' | 'close' | 'finish' | 'reset';

export interface ZoneChangeOptions extends ZoneRange, Omit<BlockChangeOptions, 'ranges'> {
  /** Instead of `lba`: every zone that the action applies to. */
  all?: boolean | undefined;
}

type Conditions = readonly Zone['condition'][];
const open: Conditions = ['implicitly-open', 'explicitly-open'];

/** `reaches` are the zones that ALL acts on. `leaves` is how a zone may be found afterwards. */
const actions: Record<
  ZoneAction,
  { build: typeof openZone; reaches: Conditions; leaves: Conditions }
> = {
  open: { build: openZone, reaches: ['closed'], leaves: ['explicitly-open', 'full'] },
  close: { build: closeZone, reaches: open, leaves: ['closed', 'empty', 'full'] },
  finish: { build: finishZone, reaches: [...open, 'closed'], leaves: ['full'] },
  reset: { build: resetWritePointer, reaches: [...open, 'closed', 'full'], leaves: ['empty'] },
};

/** Acts on `count` zones (else one) from the one that starts at `lba`. Resolves to them as read back. */
export async function changeZones(
  device: Device,
  action: ZoneAction,
  options: ZoneChangeOptions,
): Promise<Zone[]> {
  const { lba, count, all = false } = options;
  if (!Object.hasOwn(actions, action))
    throw new UsageError(
      `a zone action is one of ${Object.keys(actions).join(', ')}, not "${action}"`,
    );
  if (all ? (lba ?? count) !== undefined : lba === undefined)
    throw new UsageError('say which zones: either --lba, with --count if several, or --all-zones');
  const { build, reaches, leaves } = actions[action];
  const range = all ? {} : { lba, count: count ?? 1 };
  return inCommandMode(device, async () => {
    const before = await listZones(device, range);
    if (!all) checkNamed(device.name, before, range);
    const chosen = all ? before.filter(({ condition }) => reaches.includes(condition)) : before;
    // Disks older than ZBC-2 have no zone count.
    const commands = all ? [build({ all })] : chosen.map(({ start }) => build({ zone: start }));
    await approve(device, commands, options);
    for (const [done, command] of commands.entries()) {
      await device.send(command).catch((error: unknown) => {
        if (error instanceof ScsiError && done > 0)
          error.message += `; the first ${done === 1 ? 'zone was' : `${done} zones were`} done`;
        throw error;
      });
    }
    const starts = new Set(chosen.map(({ start }) => start));
    const after = (await listZones(device, range)).filter(({ start }) => starts.has(start));
    const wrong = after.find(({ condition }) => !leaves.includes(condition));
    if (!wrong) return after;
    throw new ScsiError(
      'EIO',
      `${device.name} accepted ${build.declaration.name}, but the zone at block ${wrong.start} is ${wrong.condition}`,
    );
  });
}

function checkNamed(name: string, zones: readonly Zone[], { lba = 0, count }: ZoneRange): void {
  const first = zones[0]?.start;
  if (first !== BigInt(lba)) {
    throw new UsageError(`block ${lba} of ${name} is not the start of a zone`, {
      hint: `Its zone starts at block ${first}.`,
    });
  }
  if (zones.length !== count)
    throw new UsageError(`${name} has only ${counted(zones.length, 'zone')} from block ${lba}`);
  const fixed = zones.find((zone) => zone.writePointer === undefined && zone.condition !== 'full');
  if (!fixed) return;
  const what = fixed.condition === 'no-write-pointer' ? fixed.type : fixed.condition;
  throw new UsageError(
    `the zone at block ${fixed.start} of ${name} is ${what}, and has no write pointer`,
  );
}
