import { constants } from 'node:os';
import { setImmediate as turn } from 'node:timers/promises';
import { beforeEach, expect, test, vi } from 'vitest';
import { QueueChannel } from '../../src/linux/queue-channel.js';

// Stands in for the sg driver: each header comes back as it was written, which means GOOD.
const kernel = vi.hoisted(() => ({}));
vi.mock('../../src/linux/syscalls.js', async (original) => ({
  ...(await original()),
  syscalls: () => kernel,
}));
beforeEach(() => {
  Object.assign(kernel, {
    queued: [],
    answering: false,
    events: [],
    address(bytes) {
      kernel.lastBuffer = bytes;
      return 1n;
    },
    write: (_, header) => kernel.queued.push([header.slice(), kernel.lastBuffer]),
    read(_, header) {
      if (!kernel.answering || kernel.queued.length === 0) return -constants.errno.EAGAIN;
      const [written, buffer] = kernel.queued.shift();
      header.set(written);
      buffer.fill(7);
      return header.length;
    },
    watch(_, wake) {
      kernel.wake = wake;
      const note = (name) => [name, () => kernel.events.push(name)];
      return Object.fromEntries(['ref', 'unref', 'close'].map(note));
    },
  });
});

function read(channel) {
  const data = new Uint8Array(2);
  const request = { cdb: new Uint8Array(6), direction: 'in', data, timeoutMs: 1000 };
  return channel.execute(request).then(({ count }) => [count, ...data]);
}

test('queues up to its depth, delivers data, and lets the process exit when idle', async () => {
  const channel = new QueueChannel(9, 'unit', 2, vi.fn());
  const reads = [read(channel), read(channel), read(channel)];
  await turn();
  expect([kernel.queued.length, kernel.events]).toEqual([2, []]);
  kernel.answering = true;
  kernel.wake();
  expect(await Promise.all(reads)).toEqual(Array(3).fill([2, 7, 7]));
  channel.dispose();
  expect(kernel.events).toEqual(['unref', 'close']);
});

test('polls by timer once a unit keeps waking it with no reply', async () => {
  const channel = new QueueChannel(9, 'unit', 2, vi.fn());
  const reading = read(channel);
  await turn();
  for (let wakeUps = 0; wakeUps < 100; wakeUps++) kernel.wake();
  await turn();
  expect(kernel.events).toEqual(['close']);
  kernel.answering = true;
  expect(await reading).toEqual([2, 7, 7]);
  channel.dispose();
});
