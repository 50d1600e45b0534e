// Runs many command lines through the built command in one process, since starting one is slow.
// Each line gets new modules, and gives { status, stdout, stderr, output, data }, where output is
// both streams and data is stdout in base64. With STDOUT_ERROR set to an errno's name, each write
// to stdout fails with it.
//
//   run-verbs.cjs BUNDLE LINES   takes a JSON list of argument lists, and prints a JSON list
//   run-verbs.cjs BUNDLE IN OUT  answers each { args, env, cwd } that comes through the FIFO IN
const fs = require('node:fs');
const { createRequire } = require('node:module');
const { errno } = require('node:os').constants;
const { dirname } = require('node:path');
const { setFlagsFromString } = require('node:v8');
const { compileFunction } = require('node:vm');
const { receive, send } = require('./messages.cjs');

// A line's closures are used for that line alone, so optimizing them would double the work.
setFlagsFromString('--no-opt');

const [node, , bundle, ...rest] = process.argv;
const source = fs.readFileSync(bundle, 'utf8').replace(/^#!.*/, '');
const start = compileFunction(source, ['require', 'module', 'exports', '__filename', '__dirname']);
const print = process.stdout.write.bind(process.stdout);

function fromList(lines) {
  const results = [];
  return {
    take: () => (results.length < lines.length ? { args: lines[results.length] } : undefined),
    give: (result) => results.push(result),
    end: () => print(JSON.stringify(results)),
  };
}

function fromFifos(requests, replies) {
  const [from, to] = [fs.openSync(requests, 'r'), fs.openSync(replies, 'w')];
  return { take: () => receive(from), give: (result) => send(to, result), end() {} };
}

const caller = rest.length === 1 ? fromList(JSON.parse(rest[0])) : fromFifos(...rest);
/** What the running line has written: the stream's name and the bytes. */
let written;

function stdoutFailure() {
  const code = process.env.STDOUT_ERROR;
  return code && Object.assign(new Error(code), { code, errno: -errno[code], syscall: 'write' });
}

for (const name of ['stdout', 'stderr']) {
  process[name].write = (text, done) => {
    const failure = name === 'stdout' && stdoutFailure();
    if (!failure) written.push([name, Buffer.from(text)]);
    done?.(failure || undefined);
    return !failure;
  };
}

const { writeSync } = fs;
fs.writeSync = (fd, bytes, ...more) => {
  if (fd !== 1 || !written) return writeSync(fd, bytes, ...more);
  if (stdoutFailure()) throw stdoutFailure();
  process.stdout.write(bytes);
  return bytes.length;
};

const timers = [];
for (const name of ['setTimeout', 'setInterval']) {
  const set = globalThis[name];
  globalThis[name] = (...args) => {
    timers.push(set(...args));
    return timers.at(-1);
  };
}

const { stdout, stderr } = Object.getOwnPropertyDescriptors(process);
const emitters = [process, process.stdout, process.stderr];
const ownListeners = emitters.flatMap((each) =>
  each.eventNames().flatMap((e) => each.listeners(e)),
);

/** Takes away what would have ended with the line's process. */
function clearUp() {
  for (const timer of timers.splice(0)) clearTimeout(timer);
  for (const emitter of emitters)
    for (const event of emitter.eventNames())
      for (const listener of emitter.listeners(event))
        if (listener !== next && !ownListeners.includes(listener)) emitter.off(event, listener);
  Object.defineProperties(process, { stdout, stderr });
  process.exitCode = 0;
  written = undefined;
}

function result() {
  const of = (...names) =>
    Buffer.concat(written.filter(([name]) => names.includes(name)).map(([, bytes]) => bytes));
  return {
    status: process.exitCode,
    stdout: String(of('stdout')),
    stderr: String(of('stderr')),
    output: String(of('stdout', 'stderr')),
    data: of('stdout').toString('base64'),
  };
}

function next() {
  if (written) caller.give(result());
  clearUp();
  const line = caller.take();
  if (!line) {
    process.off('beforeExit', next);
    return caller.end();
  }
  if (line.cwd) process.chdir(line.cwd);
  if (line.env) {
    for (const name of Object.keys(process.env)) if (!(name in line.env)) delete process.env[name];
    Object.assign(process.env, line.env);
  }
  written = [];
  process.argv = [node, bundle, ...line.args];
  setImmediate(() => start(createRequire(bundle), {}, {}, bundle, dirname(bundle)));
}

process.on('beforeExit', next);
