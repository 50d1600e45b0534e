// Method: each side reads the whole cached image of emu:disk into one buffer, 64 KiB at a time.
import { closeSync, openSync, readSync } from 'node:fs';
import { open } from '../dist/index.js';
import { fillDisk, newMachine } from './host-machine.js';
import { secondsOf } from './measure.js';

const buffer = Buffer.alloc(64 * 1024);

export default async function bus({ compare, defer }) {
  await newMachine(defer);
  const fd = openSync(fillDisk(), 'r');
  defer(() => closeSync(fd));
  const device = await open('emu:disk');
  defer(() => device.close());

  const throughBus = async () => {
    let at = 0;
    for (let count = 1; count > 0; at += count) count = await device.read(buffer, at);
    return at;
  };
  const direct = () => {
    let at = 0;
    for (let count = 1; count > 0; at += count) count = readSync(fd, buffer, 0, buffer.length, at);
    return at;
  };
  await compare({
    work: '64 KiB reads through the emulated bus',
    unit: 'MB/s',
    rounds: 7,
    warmUps: 2,
    ours: () => rateOf(throughBus),
    peers: [{ name: '`readSync`', run: () => rateOf(direct), target: { atLeast: 0.1 } }],
  });
}

async function rateOf(readAll) {
  let bytes;
  const seconds = await secondsOf(async () => {
    bytes = await readAll();
  });
  return bytes / 1e6 / seconds;
}
