import type { Device } from '../../driver/device.js';
import { requestSense, testUnitReady } from '../../protocol/commands/primary.js';
import { CheckConditionError, hasSense, StatusError } from '../../protocol/errors.js';
import { SenseKey } from '../../protocol/sense.js';
import { Status } from '../../protocol/status.js';
import { type CapacityDetails, describeCapacity } from '../capacity/index.js';
import { pauseFor } from '../shared/pause.js';
import { ifSupported } from '../shared/tolerate.js';

export interface FormatStatus {
  /** `idle`: none was running. A drive does not remember that it has finished one. */
  state: 'running' | 'completed' | 'idle';
  /** From 0 to 1, while it runs, if the drive says. */
  progress?: number | undefined;
  /** Unless it is running. */
  capacity?: CapacityDetails | undefined;
}

export interface FollowOptions {
  /** False resolves without waiting for the end. */
  wait?: boolean | undefined;
  /** Stops the waiting, not the format. */
  signal?: AbortSignal | undefined;
  onProgress?: ((progress: number | undefined) => void) | undefined;
  /** Between looks at the drive; else 250. */
  pollMs?: number | undefined;
}

type RunningFormat = Pick<FormatStatus, 'progress'>;

export const IN_PROGRESS = [0x04, 0x04] as const;
const FORMAT_CORRUPTED = 0x31;
/** After 04: no reason given, becoming ready, operation in progress. */
const ALSO_BUSY = [0x00, 0x01, 0x07];

/** Rejoins a format that is running, whoever started it. One that has failed rejects. */
export async function formatStatus(
  device: Device,
  options: FollowOptions = {},
): Promise<FormatStatus> {
  const running = await look(device, false);
  if (!running) return ended(device, 'idle');
  return options.wait === false ? { state: 'running', ...running } : follow(device, options);
}

/** Waits for the end of a format that is known to have started. */
export async function follow(
  device: Device,
  { signal, onProgress, pollMs = 250 }: FollowOptions,
): Promise<FormatStatus> {
  for (;;) {
    const running = await look(device, true);
    if (!running) return ended(device, 'completed');
    onProgress?.(running.progress);
    await pauseFor(pollMs, signal);
  }
}

/** The kernel could not read the medium while the format ran, whoever started it. */
async function ended(device: Device, state: FormatStatus['state']): Promise<FormatStatus> {
  const capacity = await describeCapacity(device);
  await device.refresh?.(capacity);
  return { state, capacity };
}

/** Some drives give their progress to TEST UNIT READY, and some only to REQUEST SENSE. */
async function look(device: Device, started: boolean): Promise<RunningFormat | undefined> {
  const running = await device.send(testUnitReady()).then(
    () => undefined,
    (error: unknown) => runningFrom(error, started),
  );
  if (running?.progress !== undefined) return running;
  const sense = await ifSupported(device.send(requestSense())).catch((error: unknown) => {
    if (!running) throw error;
  });
  const says = sense?.asc === IN_PROGRESS[0] && sense.ascq === IN_PROGRESS[1];
  return says ? { progress: sense.progress } : running;
}

function runningFrom(error: unknown, started: boolean): RunningFormat {
  if (started && error instanceof StatusError && error.status === Status.busy) return {};
  if (!(error instanceof CheckConditionError)) throw error;
  const reasons = [IN_PROGRESS[1], ...(started ? ALSO_BUSY : [])];
  if (reasons.some((ascq) => hasSense(error, SenseKey.notReady, IN_PROGRESS[0], ascq))) {
    return { progress: error.sense?.progress };
  }
  if (error.sense?.asc === FORMAT_CORRUPTED) {
    error.hint = 'A format failed or was cut short. The medium is unusable until it is formatted.';
  }
  throw error;
}
