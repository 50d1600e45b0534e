// Runs many command lines through the built command in one process, since starting one is slow.
// Takes a JSON list of argument lists, and prints a JSON list of { status, stdout, stderr,
// output }, where output is both streams. With STDOUT_ERROR set to an errno's name, each write to
// stdout fails with it.
const fs = require('node:fs');
const { createRequire } = require('node:module');
const { errno } = require('node:os').constants;
const { dirname } = require('node:path');
const { compileFunction } = require('node:vm');

// Each line runs new closures once, so optimizing them would double the processor time.
require('node:v8').setFlagsFromString('--no-opt');

const [node, , bundle, lines] = process.argv;
const source = fs.readFileSync(bundle, 'utf8').replace(/^#!.*/, '');
const start = compileFunction(source, ['require', 'module', 'exports', '__filename', '__dirname']);
const print = process.stdout.write.bind(process.stdout);
const waiting = JSON.parse(lines);
const results = [];
const code = process.env.STDOUT_ERROR;
const failure =
  code && Object.assign(new Error(code), { code, errno: -errno[code], syscall: 'write' });
let running = true;

for (const name of ['stdout', 'stderr']) {
  process[name].setMaxListeners(0).write = (text, done) => {
    if (failure && name === 'stdout') {
      done?.(failure);
      return false;
    }
    results.at(-1)[name] += text;
    results.at(-1).output += text;
    done?.();
    return true;
  };
}

const { writeSync } = fs;
fs.writeSync = (fd, bytes, ...rest) => {
  if (fd !== 1 || !running) return writeSync(fd, bytes, ...rest);
  if (failure) throw failure;
  process.stdout.write(bytes);
  return bytes.length;
};

process.on('beforeExit', function next() {
  if (results.length > 0) results.at(-1).status = process.exitCode;
  process.exitCode = 0;
  if (waiting.length === 0) {
    process.off('beforeExit', next);
    running = false;
    print(JSON.stringify(results));
    return;
  }
  results.push({ stdout: '', stderr: '', output: '' });
  process.argv = [node, bundle, ...waiting.shift()];
  setImmediate(() => start(createRequire(bundle), {}, {}, bundle, dirname(bundle)));
});
