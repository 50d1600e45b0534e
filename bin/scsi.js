#!/usr/bin/env node
// Runs dist/scsi.cjs without reading most of it: a chunk's text and its V8 code cache are fetched
// when the chunk is required. This folder is CommonJS because the loader of ES modules starts slowly.
const { openSync, readSync } = require('node:fs');
const { join } = require('node:path');
const { Script } = require('node:vm');

const bundle = join(__dirname, '../dist/scsi.cjs');
// A 32-bit length, a JSON index, then the caches. The index gives each chunk's offset and length in
// the bundle, and its cache's offset (from the index's end) and length.
const cache = join(__dirname, '../dist/scsi.cache');

let scratch = Buffer.allocUnsafe(256 * 1024);

/** The bytes last until the next read. */
function read(file, offset, length) {
  if (length > scratch.length) scratch = Buffer.allocUnsafe(length);
  const bytes = scratch.subarray(0, length);
  if (readSync(file, bytes, 0, length, offset) < length) throw new Error('a file is cut short');
  return bytes;
}

function orExit(step) {
  try {
    return step();
  } catch (error) {
    console.error(`scsi: cannot load its own code: ${error.message}`);
    console.error('Run `npm run build` in a clone, or install scsi-toolkit again.');
    console.error('From a git URL, npm must run its build: leave out --ignore-scripts.');
    process.exit(1);
  }
}

function openChunks() {
  const [texts, caches] = [openSync(bundle, 'r'), openSync(cache, 'r')];
  const indexLength = read(caches, 0, 4).readUInt32LE();
  const index = JSON.parse(read(caches, 4, indexLength).latin1Slice());
  return (name) => {
    if (!Object.hasOwn(index, name)) return undefined;
    const [textAt, textLength, cacheAt, cacheLength] = index[name];
    const text = read(texts, textAt, textLength).latin1Slice();
    // V8 ignores a cache that another version of it made.
    const cachedData = read(caches, 4 + indexLength + cacheAt, cacheLength);
    return new Script(text, { filename: `${bundle}#${name}`, cachedData }).runInThisContext();
  };
}

if (process.env.SCSI_DEBUG === '1') {
  process.setSourceMapsEnabled(true);
  orExit(() => require('../dist/scsi-debug.cjs'));
} else {
  const findChunk = orExit(openChunks);
  const load = (name) => orExit(() => findChunk(name));
  // With nothing left to do or to flush, taking the heap apart would only waste time.
  process.once('beforeExit', () => process.exit());
  load('link')(load, require, bundle);
}
