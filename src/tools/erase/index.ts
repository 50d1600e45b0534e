import type { Capacity } from '../../driver/capacity.js';
import type { Device } from '../../driver/device.js';
import type { Command } from '../../protocol/define.js';
import { ScsiError, UsageError } from '../../protocol/errors.js';
import { driveNames } from '../ata/names.js';
import { inCommandMode } from '../shared/command-mode.js';
import { ataMethods } from './ata-methods.js';
import { caveatsOf } from './caveats.js';
import { choose } from './choose.js';
import type { EraseMethod } from './method.js';
import { overwriteMethod } from './overwrite.js';
import { isRefusedOutright, type Marks, prove, writeMarks } from './proof.js';
import {
  ERASE_VERSION,
  type EraseCaveat,
  type EraseMethodName,
  type EraseRecord,
  eraseMethods,
  hiddenBlocks,
} from './record.js';
import { sanitizeMethods } from './sanitize.js';
import { eraseActivity, requireErasable } from './status.js';
import { wholeCapacity } from './zoned.js';

export interface ErasePlan {
  method: EraseMethodName;
  reason: string;
  /** The commands that erase. For an overwrite, only the first of them. */
  commands: readonly Command[];
  caveats: EraseCaveat[];
}

export interface EraseOptions {
  /** Left out, the strongest that the drive has. No other is ever tried in its place. */
  method?: EraseMethodName | undefined;
  /** Goes ahead with a disk that is known to hide blocks, which may keep their data. */
  skipHidden?: boolean | undefined;
  /** Called with the unit held, before anything changes. To refuse, throw. */
  confirm?: ((plan: ErasePlan) => void | Promise<void>) | undefined;
  /** Stops an overwrite. An erase that the drive runs by itself goes on. */
  signal?: AbortSignal | undefined;
  /** From 0 to 1 over both stages, if the drive says. */
  onProgress?: ((part: number | undefined, stage: 'erase' | 'proof') => void) | undefined;
  /** What the user must be told at once, such as a password before it is set. */
  onNotice?: ((text: string) => void) | undefined;
  /** Between looks at the drive; else 250. */
  pollMs?: number | undefined;
}

/** Erases a disk and checks the result. It is erased only if the record says `verified`. */
export async function erase(device: Device, options: EraseOptions = {}): Promise<EraseRecord> {
  if (options.method !== undefined && !eraseMethods.includes(options.method)) {
    throw new UsageError(`there is no erase method "${options.method}"`, {
      hint: `The methods are ${eraseMethods.join(', ')}.`,
    });
  }
  requireErasable(device);
  return inCommandMode(device, () => eraseHeld(device, options));
}

async function eraseHeld(device: Device, options: EraseOptions): Promise<EraseRecord> {
  const { name } = device;
  const { state } = await eraseActivity(device);
  if (state === 'running') {
    throw new ScsiError('EBUSY', `${name} is already being erased`, {
      hint: `Follow that with \`scsi erase ${name} --status\`.`,
    });
  }
  // After a failed sanitize, a drive takes little but another sanitize.
  const before = state === 'failed' ? undefined : await wholeCapacity(device);
  const scsi = await sanitizeMethods(device);
  const ata = await ataMethods(device);
  const offered = [
    // If the disk has ATA methods, offer a SCSI SANITIZE that it does not list only when one is named.
    ...scsi.filter(({ onlyIfNamed }) => !onlyIfNamed || options.method || ata.length === 0),
    ...ata,
    ...(before ? [await overwriteMethod(device, before)] : []),
  ];
  const { method, reason } = choose(name, offered, options.method);
  const caveats = await caveatsOf(device, method, before);
  if (hiddenBlocks(caveats) > 0n && !options.skipHidden) {
    const areas = caveats.filter((caveat) => hiddenBlocks([caveat]) > 0n);
    throw new UsageError(`${name}: ${areas.map(({ detail }) => detail).join(' ')}`, {
      hint: 'Nothing was changed. Uncover them first, or add --skip-hidden to erase the rest.',
    });
  }
  const names = await driveNames(device);
  await options.confirm?.({ method: method.name, reason, commands: method.commands, caveats });
  options.signal?.throwIfAborted();

  const started = new Date().toISOString();
  let changed = false;
  const onChange = (): void => {
    changed = true;
  };
  const { proof, capacity } = await runAndProve(device, method, before, onChange, options).catch(
    (error: unknown) => {
      if (error instanceof ScsiError) {
        const warning =
          !changed && isRefusedOutright(error)
            ? `Nothing was changed on ${name}: it is not erased.`
            : 'Treat it as damaged but not erased; no other method was tried.';
        error.hint = `${warning} ${error.hint ?? ''}`.trim();
      }
      throw error;
    },
  );
  const verified = proof.failure === undefined;
  const { blocks, blockSize, bytes } = capacity;
  return {
    version: ERASE_VERSION,
    ...{ device: name, state: verified ? 'erased' : 'unproven', verified },
    ...{ ...names, blocks, blockSize, bytes },
    ...{ method: method.name, reason, started, finished: new Date().toISOString(), proof, caveats },
  };
}

async function runAndProve(
  device: Device,
  method: EraseMethod,
  before: Capacity | undefined,
  onChange: () => void,
  { onProgress, ...options }: EraseOptions,
): Promise<{ proof: EraseRecord['proof']; capacity: Capacity }> {
  const marks: Marks = before
    ? await writeMarks(device, before, onChange)
    : { placed: [], flaw: 'an earlier failure kept marks from being written beforehand' };
  options.signal?.throwIfAborted();
  const share = method.fill === undefined ? 1 : 0.5;
  await method.run({
    ...options,
    onProgress: (part) => {
      // An overwrite reports 0 before its first write.
      if (part !== 0) onChange();
      onProgress?.(part && part * share, 'erase');
    },
  });
  onChange();
  const capacity = await wholeCapacity(device);
  if (before && (capacity.blocks !== before.blocks || capacity.blockSize !== before.blockSize)) {
    marks.placed = [];
    marks.flaw = 'its size changed during the erase';
  }
  const proof = await prove(device, capacity, marks, method.fill, {
    ...options,
    onProgress: (part = 0) => onProgress?.(share + part * (1 - share), 'proof'),
  });
  return { proof, capacity };
}
