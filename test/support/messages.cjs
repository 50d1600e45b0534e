// Blocking messages through a FIFO: a 32-bit length, then JSON.
const { readSync, writeFileSync } = require('node:fs');

function send(fd, message) {
  const json = Buffer.from(JSON.stringify(message));
  const length = Buffer.alloc(4);
  length.writeUInt32LE(json.length);
  writeFileSync(fd, Buffer.concat([length, json]));
}

function read(fd, length) {
  const bytes = Buffer.alloc(length);
  for (let at = 0; at < length; ) {
    const count = readSync(fd, bytes, at, length - at);
    if (count === 0) return undefined;
    at += count;
  }
  return bytes;
}

/** Undefined once the other end has gone. */
function receive(fd) {
  const length = read(fd, 4);
  const json = length && read(fd, length.readUInt32LE());
  return json && JSON.parse(json);
}

module.exports = { receive, send };
