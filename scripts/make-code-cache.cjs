// Runs some common command lines, then writes dist/scsi.cache with what V8 compiled for them.
// A run then skips compiling that code. With the chunks, this saves about 60 ms of each start.
// A chunk keeps the cache of the first line that used it, so no line pays for a later one's code.
// Takes on stdin a JSON object of each chunk's offset and length in the bundle.
const { readFileSync, writeFileSync } = require('node:fs');
const { resolve } = require('node:path');
const { Script } = require('node:vm');

const [bundle, cache] = [resolve('dist/scsi.cjs'), resolve('dist/scsi.cache')];

const lines = ['inquiry emu:disk', 'read-capacity emu:disk --json', 'toc emu:cdrom', '--help'];

const source = readFileSync(bundle, 'latin1');
const places = JSON.parse(readFileSync(0, 'utf8'));
const scripts = new Map(
  Object.entries(places).map(([name, [at, length]]) => [
    name,
    new Script(source.slice(at, at + length), { filename: name }),
  ]),
);

const used = new Set();
const kept = new Map();

function findChunk(name) {
  if (scripts.has(name)) used.add(name);
  return scripts.get(name)?.runInThisContext();
}

function save() {
  const index = {};
  const caches = [];
  let at = 0;
  for (const [name, script] of scripts) {
    const data = kept.get(name) ?? script.createCachedData();
    index[name] = [...places[name], at, data.length];
    caches.push(data);
    at += data.length;
  }
  const json = Buffer.from(JSON.stringify(index));
  const length = Buffer.alloc(4);
  length.writeUInt32LE(json.length);
  writeFileSync(cache, Buffer.concat([length, json, ...caches]));
}

process.on('beforeExit', () => {
  if (process.exitCode) return;
  for (const name of used)
    if (!kept.has(name)) kept.set(name, scripts.get(name).createCachedData());
  if (lines.length === 0) return save();
  process.argv = [process.execPath, bundle, ...lines.shift().split(' ')];
  setImmediate(() => findChunk('link')(findChunk, require, bundle));
});
