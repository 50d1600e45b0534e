import { closeSync, ftruncateSync, openSync, writeFileSync } from 'node:fs';
import { fileError } from '../files/file-error.js';
import { errorCode, ScsiError } from '../protocol/errors.js';
import { formatExchange, formatHeader, type Header, MAX_WRITTEN } from './format.js';
import type { Recorder } from './record.js';

/**
 * Writes each exchange at once, so that a killed process leaves a whole recording. Trouble with the
 * file must not cut off a job on the device: it ends the recording, and `close` reports it.
 */
export function fileRecorder(path: string, device: string, header: Header): Recorder {
  const file = create(path);
  let size = 0;
  let trouble: unknown;

  function append(text: string): void {
    const bytes = Buffer.from(text);
    if (size + bytes.length > MAX_WRITTEN) {
      const limit = `its limit of ${MAX_WRITTEN / 2 ** 20} MiB`;
      trouble = new ScsiError('EFBIG', `the recording ${path} stops at ${limit}`, {
        hint: 'The job itself went on. Record a smaller part of it.',
      });
      return;
    }
    try {
      writeFileSync(file, bytes);
      size += bytes.length;
    } catch (error) {
      trouble = fileError(error, `write all of the recording ${path}`);
    }
  }

  append(formatHeader(header, `Recorded from ${device}`));
  return {
    add(exchange) {
      if (!trouble) append(formatExchange(exchange));
    },
    close() {
      try {
        if (trouble) ftruncateSync(file, size);
      } finally {
        closeSync(file);
      }
      if (trouble) throw trouble;
    },
  };
}

function create(path: string): number {
  try {
    return openSync(path, 'wx');
  } catch (error) {
    if (errorCode(error) !== 'EEXIST') throw fileError(error, `write the recording ${path}`);
    throw new ScsiError('EEXIST', `${path} already exists`, {
      hint: 'A recording is always a new file. Choose another name, or remove that one.',
    });
  }
}
