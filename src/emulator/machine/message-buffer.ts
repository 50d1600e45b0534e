import { closeSync, existsSync, openSync } from 'node:fs';
import { join } from 'node:path';
import * as v from 'valibot';
import { LockFolder } from '../../locks/lock-folder.js';
import { integer } from '../../protocol/schema.js';
import { readStored, writeStored } from './stored-file.js';

const MAX_MESSAGES = 256;
const MAX_MESSAGE_LENGTH = 400;

const MAX_DATE_MS = 8.64e15;

/** A line of the driver's message buffer. */
export interface DriverMessage {
  /** In ms since 1970. */
  time: number;
  text: string;
}

const form = v.object({
  messages: v.array(v.object({ time: integer(0, MAX_DATE_MS), text: v.string() })),
});

const pathIn = (home: string): string => join(home, 'messages.json');

function withMutex<Result>(home: string, step: () => Result): Result {
  return new LockFolder(join(home, 'locks')).withMutex(step);
}

/** Adds a line, dropping the oldest if the buffer is full. It never throws. */
export function appendMessage(home: string, text: string): void {
  try {
    withMutex(home, () => {
      const message = { time: Date.now(), text: text.slice(0, MAX_MESSAGE_LENGTH) };
      const messages = [...readMessages(home), message].slice(-MAX_MESSAGES);
      writeStored(pathIn(home), { messages });
    });
  } catch {
    // A lost line must not fail the command. Whoever reads a damaged buffer is told of it.
  }
}

/** Oldest first. */
export function readMessages(home: string): DriverMessage[] {
  const path = pathIn(home);
  if (!existsSync(path)) return [];
  const fd = openSync(path, 'r');
  try {
    return readStored(fd, path, form).messages;
  } finally {
    closeSync(fd);
  }
}

/** Empties the buffer and returns what it held, as one step, so that no line is lost unseen. */
export function clearMessages(home: string): DriverMessage[] {
  if (!existsSync(pathIn(home))) return [];
  return withMutex(home, () => {
    const messages = readMessages(home);
    writeStored(pathIn(home), { messages: [] });
    return messages;
  });
}
