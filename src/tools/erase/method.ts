// What each way to erase a drive provides. `choose.ts` picks one, and `index.ts` runs and proves it.
import type { Command } from '../../protocol/define.js';
import type { EraseMethodName } from './record.js';

export interface RunOptions {
  /** Stops the waiting. An erase that the drive runs by itself goes on. */
  signal?: AbortSignal | undefined;
  /** From 0 to 1, if the drive says. */
  onProgress?: ((part: number | undefined) => void) | undefined;
  /** What the user must be told now, such as a password before it is set. */
  onNotice?: ((text: string) => void) | undefined;
  /** Between looks at the drive; else 250. */
  pollMs?: number | undefined;
}

/** A method that one drive has, bound to that drive. */
export interface EraseMethod {
  readonly name: EraseMethodName;
  /** Why it cannot run now, such as frozen security, and what to do about that. */
  readonly obstacle?: string | undefined;
  /** Why it runs only if it is asked for by name. */
  readonly onlyIfNamed?: string | undefined;
  /** Whether it also erases reallocated blocks and spare flash. */
  readonly reachesSpares: boolean;
  /** It fills every block with this byte, so the proof reads all of them back. */
  readonly fill?: number | undefined;
  /** The commands that change the drive, for a dry run. */
  readonly commands: readonly Command<unknown>[];
  /** Resolves once the drive reports success. The unit is in command mode throughout. */
  run(options: RunOptions): Promise<void>;
}

/** What a drive says of an erase that it runs by itself, whoever started it. */
export interface EraseActivity {
  /** `locked`: an ATA security erase was cut short, and left its password set. */
  state: 'idle' | 'running' | 'failed' | 'locked';
  /** From 0 to 1, while it runs, if the drive says. */
  progress?: number | undefined;
}
