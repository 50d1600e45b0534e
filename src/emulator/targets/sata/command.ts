// What the translation layer and the ATA disk behind it say to each other.
import type { BlockStore } from '../../media/block-store.js';
import type { InquiryIdentity } from '../primary.js';
import type { StateStore } from '../state.js';

export interface AtaDisk {
  readonly identity: InquiryIdentity;
  readonly store: StateStore;
  /** The blocks that the host can address. */
  readonly image: BlockStore;
  /** All of them, hidden ones too. */
  readonly platters: BlockStore;
}

export interface Registers {
  readonly command: number;
  readonly features: number;
  readonly count: number;
  readonly lba: number;
  readonly device: number;
}

/** The registers that a command leaves. Those left out are zero. */
export interface Outputs {
  readonly count?: number;
  readonly lba?: number;
}

/** How the disk answers one ATA command. To refuse, throw an `AtaError`. */
export type AtaHandler = {
  readonly command: number;
  /** For a command whose FEATURES register picks a subcommand. */
  readonly features?: number;
} & (
  | { run(disk: AtaDisk, registers: Registers): Outputs | undefined }
  | { read(disk: AtaDisk, registers: Registers): Uint8Array }
  | { write(disk: AtaDisk, registers: Registers, data: Uint8Array): void }
);

export const ErrorBit = { aborted: 0x04, uncorrectable: 0x40 } as const;
export const StatusByte = { good: 0x50, failed: 0x51 } as const;

/** Ends an ATA command with the ERROR bit set in its status. */
export class AtaError extends Error {
  readonly error: number;
  readonly outputs: Outputs;

  constructor(outputs: Outputs = {}, error: number = ErrorBit.aborted) {
    super('the ATA command failed');
    this.error = error;
    this.outputs = outputs;
  }
}
