import type { Device } from '../../driver/device.js';
import { testUnitReady } from '../../protocol/commands/primary.js';
import {
  readAttribute,
  readEncryptionStatus,
  reportDensitySupport,
} from '../../protocol/commands/tape.js';
import { CheckConditionError, hasSense } from '../../protocol/errors.js';
import { logFields } from '../../protocol/pages/logs/index.js';
import type { CartridgeMemory } from '../../protocol/replies/attributes.js';
import { SenseKey } from '../../protocol/sense.js';
import { readPage } from '../logs/index.js';
import { ifSupported } from '../shared/tolerate.js';
import { requireTape } from './drive.js';
import { type TapePosition, tapePosition } from './position.js';
import { readTapeMode, readTapeSetting } from './settings.js';

/** What the drive does not say is absent. */
export interface TapeStatus extends TapePosition {
  /** A tape is loaded and can be moved. */
  ready: boolean;
  /** Why not, in the drive's words. */
  reason?: string;
  /** Such as LTO-8. */
  tapeGeneration?: string;
  densityCode?: number;
  /** 0 if blocks may have any length. */
  blockSize?: number;
  writeProtected?: boolean;
  /** Of the current partition, uncompressed. */
  remainingBytes?: bigint;
  capacityBytes?: bigint;
  compression?: boolean;
  encryption?: 'off' | 'on' | 'external' | 'unknown';
  holdsEncryptedBlocks?: boolean;
  cartridgeMemory?: CartridgeMemory;
  /** The TapeAlert flags that were set. The drive clears them when they are read. */
  alerts?: { flag: number; severity: 'critical' | 'warning' | 'information'; text: string }[];
  /** The queries that the drive knows, but that failed. */
  warnings: string[];
}

export const COMPRESSION_PAGE = 0x0f;
export const ALERT_PAGE = 0x2e;

const generations: Readonly<Record<number, string>> = {
  64: 'LTO-1',
  66: 'LTO-2',
  68: 'LTO-3',
  70: 'LTO-4',
  88: 'LTO-5',
  90: 'LTO-6',
  92: 'LTO-7',
  93: 'LTO-7 type M',
  94: 'LTO-8',
  96: 'LTO-9',
  98: 'LTO-10',
};

type Ask = <Reply>(query: Promise<Reply>) => Promise<Reply | undefined>;

/** Only asks: it takes no lock, and does not move the tape. */
export async function tapeStatus(device: Device): Promise<TapeStatus> {
  requireTape(device);
  const warnings: string[] = [];
  // A failed query, as from a dead cartridge memory, is only a warning. A deferred error is thrown,
  // since it means that data was lost.
  const ask: Ask = (query) =>
    ifSupported(query).catch((error: unknown) => {
      if (!(error instanceof CheckConditionError) || error.sense?.deferred) throw error;
      if (!hasSense(error, SenseKey.notReady)) warnings.push(error.message);
      return undefined;
    });
  const reason = await whyNotReady(device);
  const tape = reason === undefined ? await loadedTape(device, ask) : {};
  const compression = await ask(readTapeSetting(device, COMPRESSION_PAGE, 'DCE'));
  const security = await ask(device.send(readEncryptionStatus()));
  // Read last, so that a failure above does not lose the flags.
  const page = await ask(readPage(device, { page: ALERT_PAGE, subpage: 0 }));
  return {
    ready: reason === undefined,
    reason,
    ...tape,
    compression: compression === undefined ? undefined : compression === 1,
    encryption: security?.encryption,
    holdsEncryptedBlocks: security?.holdsEncryptedBlocks,
    alerts: page && (logFields([page], 'tape-alert')?.flags ?? []),
    warnings,
  };
}

async function whyNotReady(device: Device): Promise<string | undefined> {
  try {
    await device.send(testUnitReady());
    return undefined;
  } catch (error) {
    const sense = error instanceof CheckConditionError ? error.sense : null;
    if (sense?.key !== SenseKey.notReady || sense.deferred) throw error;
    return sense.description;
  }
}

async function loadedTape(device: Device, ask: Ask): Promise<Partial<TapeStatus>> {
  const mode = await ask(readTapeMode(device));
  const position = await ask(tapePosition(device));
  const cartridgeMemory = await ask(readCartridgeMemory(device, position?.partition));
  const densityCode = mode?.density || cartridgeMemory?.densityCode;
  return {
    tapeGeneration: densityCode ? await generationOf(device, densityCode, ask) : undefined,
    densityCode,
    blockSize: mode?.blockSize,
    writeProtected: mode?.writeProtected,
    ...position,
    remainingBytes: cartridgeMemory?.remainingBytes,
    capacityBytes: cartridgeMemory?.capacityBytes,
    cartridgeMemory,
  };
}

export async function readCartridgeMemory(
  device: Device,
  partition: number | undefined,
): Promise<CartridgeMemory> {
  const allocationLength = Math.min(8192, device.maxTransfer);
  const report = await device.send(readAttribute({ partition, allocationLength }));
  return report.cartridgeMemory ?? {};
}

/** Other formats use some of LTO's codes, so the drive's own list decides. */
async function generationOf(device: Device, code: number, ask: Ask): Promise<string | undefined> {
  const reply = await ask(device.send(reportDensitySupport()));
  const densities = reply && 'densities' in reply ? reply.densities : [];
  const density = densities.find((each) => each.densityCode === code);
  const own = density?.description || density?.name || undefined;
  return density && !density.organization.startsWith('LTO') ? own : (generations[code] ?? own);
}
