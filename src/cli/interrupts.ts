// Ctrl-C, SIGTERM and a hang-up.
import { setMaxListeners } from 'node:events';
import { ScsiError } from '../protocol/errors.js';
import { printFailure } from './output.js';

const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const INTERRUPTED = 130;

/** Aborts at the first signal, and leaves the next to end the process. */
export function interruption(exitStatus = INTERRUPTED): AbortSignal {
  const controller = new AbortController();
  // Each of many units may listen.
  setMaxListeners(0, controller.signal);
  onFirstSignal(() => {
    // Ctrl-C reaches child processes too, so the job may fail in some other way first.
    process.once('exit', () => {
      process.exitCode = exitStatus;
    });
    controller.abort(new ScsiError('EINTR', 'interrupted'));
  });
  return controller.signal;
}

/** A signal still ends the process, but after the document that `--json` promises. Gives the undo. */
export function answerSignalsInJson(): () => void {
  return onFirstSignal(async (signal) => {
    await printFailure(new ScsiError('EINTR', 'interrupted'), true);
    process.kill(process.pid, signal);
  });
}

function onFirstSignal(act: (signal: NodeJS.Signals) => unknown): () => void {
  const forget = (): void => {
    for (const name of STOP_SIGNALS) process.off(name, listener);
  };
  const listener = (signal: NodeJS.Signals): void => {
    forget();
    act(signal);
  };
  for (const name of STOP_SIGNALS) process.on(name, listener);
  return forget;
}
