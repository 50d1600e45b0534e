import { noise } from './support.js';

/** A quiet sawtooth with some noise, which packs small. test/fixtures/sawtooth.flac has 5000 samples of it. */
export function sawtooth(count) {
  const random = noise(count);
  const samples = Buffer.alloc(count * 4);
  for (let index = 0; index < count; index++) {
    samples.writeInt16LE((index % 700) - 350 + (random[index] & 1), index * 4);
    samples.writeInt16LE(300 - (index % 601), index * 4 + 2);
  }
  return samples;
}
