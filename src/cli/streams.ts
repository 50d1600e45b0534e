// Node makes process.stdout and process.stderr on first use, at a tenth of a short run's time.
import { writeSync } from 'node:fs';

const STDOUT = 1;
/** What an empty pipe is sure to take without waiting. */
const PIPE_BUF = 4096;

/** Failed writes are reported to whoever wrote, so the streams' own events must not end the run. */
export function ignoreStreamErrors(): void {
  for (const name of ['stdout', 'stderr'] as const) {
    const make = Object.getOwnPropertyDescriptor(process, name)?.get;
    let stream: NodeJS.WriteStream | undefined;
    Object.defineProperty(process, name, {
      get: () => (stream ??= make?.call(process).on('error', () => {})),
    });
  }
}

/** Writes a short result without the stream. Gives back what is left for the stream to write. */
export function writeDirectly(bytes: Uint8Array): Uint8Array {
  if (bytes.length > PIPE_BUF) return bytes;
  try {
    return bytes.subarray(writeSync(STDOUT, bytes));
  } catch {
    // The stream waits for a full pipe, and reports any other failure.
    return bytes;
  }
}
