// What an erase reports. `erase --json` prints it with snake_case keys.

export const ERASE_VERSION = 1;

/** Strongest first: the order in which `erase` chooses. */
export const eraseMethods = [
  'sanitize-crypto',
  'sanitize-block',
  'sanitize-overwrite',
  'ata-sanitize-crypto',
  'ata-sanitize-block',
  'ata-sanitize-overwrite',
  'ata-security-enhanced',
  'ata-security',
  'overwrite',
] as const;
export type EraseMethodName = (typeof eraseMethods)[number];

/** A place where old data may be left. */
export interface EraseCaveat {
  area: 'hidden-area' | 'reallocated-blocks' | 'spare-flash';
  /** A sentence for people. It also says if the drive would not tell. */
  detail: string;
  blocks?: bigint | undefined;
}

/** How many blocks the drive is known to hide past its end. */
export function hiddenBlocks(
  caveats: readonly { area?: string | undefined; blocks?: bigint | number | undefined }[],
): bigint {
  const areas = caveats.filter(({ area }) => area === 'hidden-area');
  return areas.reduce((sum, { blocks = 0 }) => sum + BigInt(blocks), 0n);
}

export interface EraseProof {
  marksWritten: number;
  /** Marks that were still there afterwards. */
  marksLeft: number;
  /** Blocks that were read afterwards: all of them after an overwrite, else the marked ones. */
  blocksRead: bigint;
  /** Why the proof did not pass. */
  failure?: string | undefined;
}

export interface EraseRecord {
  version: typeof ERASE_VERSION;
  device: string;
  /** `erased` only if the proof passed. `unproven`: the drive reported success, and it did not. */
  state: 'erased' | 'unproven';
  verified: boolean;
  /** The four names of an ATA disk are its own, not its bridge's. */
  vendor: string;
  product: string;
  revision: string;
  serial?: string | undefined;
  blocks: bigint;
  blockSize: number;
  bytes: bigint;
  method: EraseMethodName;
  /** Why this method was used. */
  reason: string;
  /** In ISO 8601. */
  started: string;
  finished: string;
  proof: EraseProof;
  /** What the erase could not reach. */
  caveats: EraseCaveat[];
}
