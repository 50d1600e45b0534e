// A short run of `npm run soak`, and proof that its judge can fail.
import { setImmediate } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { wrapped } from '../../src/driver/transport.js';
import { scratch } from '../support/index.js';
import { takeBusComplaints } from '../support/setup.js';
import { READ, WRITE } from './judge.js';
import { checkCoverage, soak } from './soak.js';

const run = (path, options) => soak({ path, seed: 1988, folder: scratch(), ...options });

/** The fault `always-disconnect` breaks a rule of the bus on purpose. */
const unintendedComplaints = () =>
  takeBusComplaints().filter((text) => !text.startsWith('DISCONNECT without the privilege'));

test('the bus loses and repeats nothing', async () => {
  const seen = new Set();
  const trace = (event) => seen.add(event.type === 'transfer' ? event.method : event.name);
  checkCoverage(await run('bus', { requests: 4000, faulty: 0.8, trace }));
  expect(unintendedComplaints()).toEqual([]);
  expect([...seen]).toEqual(
    expect.arrayContaining([
      ...['dma32', 'dma16', 'fast-handshake'],
      ...['DISCONNECT', 'SAVE DATA POINTER', 'ABORT', 'MESSAGE REJECT', 'NO OPERATION'],
      ...['INITIATOR DETECTED ERROR', 'MESSAGE PARITY ERROR'],
    ]),
  );
});

test('iSCSI loses and repeats nothing', async () => {
  checkCoverage(await run('iscsi', { requests: 2500, faulty: 0.8 }));
}, 180_000);

test('on the bus, a seed repeats its trace exactly', async () => {
  const traceOf = async (seed) => {
    const events = [];
    // Commands are numbered through the whole process.
    const trace = ({ id, sense, ...event }) => events.push([event, sense?.description]);
    await run('bus', { seed, requests: 100, faulty: 0.8, trace });
    await setImmediate();
    return JSON.stringify(events);
  };
  const [first, again, other] = [await traceOf(1), await traceOf(1), await traceOf(2)];
  expect([first === again, first === other]).toEqual([true, false]);
});

/** Puts `spoil` in the way of the first call that is `chosen`. */
function once(chosen, spoil) {
  let done = false;
  return (usual, ...args) => {
    if (done || !chosen(...args)) return usual(...args);
    done = true;
    return spoil(() => usual(...args));
  };
}

function inUnit(opcode, spoil) {
  const through = once((cdb) => cdb[0] === opcode, spoil);
  return {
    spoilUnit: (unit) =>
      Object.assign(Object.create(unit), { execute: (...args) => through(unit.execute, ...args) }),
  };
}

function inTransport(chosen, spoil) {
  const through = once(chosen, spoil);
  return {
    spoilTransport(inner) {
      let held = 'shared';
      const execute = (request) => through(inner.execute, request, held);
      const hold = (wanted) => {
        held = wanted;
        return inner.hold(wanted);
      };
      return { ...wrapped(inner, execute), hold };
    },
  };
}

const rawWrite = ({ cdb }, held) => cdb[0] === WRITE && held === 'exclusive';
const anyWrite = ({ cdb }) => cdb[0] === WRITE;

describe.each(['bus', 'iscsi'])('on the path %s, the judge notices', (path) => {
  test.each([
    [
      'one lost write',
      () => inUnit(WRITE, (execute) => ({ ...execute(), receive() {} })),
      /an acknowledged write of block \d+ was lost/,
    ],
    [
      'one repeated command',
      () => inTransport(rawWrite, (send) => send().then(send)),
      'a command was executed 2 times',
    ],
    [
      'one wrong read',
      () => inUnit(READ, (execute) => execute().map((byte, at) => (at === 100 ? ~byte : byte))),
      'a read gave wrong bytes',
    ],
  ])('%s', (_, spoiled, complaint) =>
    expect(run(path, { requests: 2000, faulty: 0, ...spoiled() })).rejects.toThrow(complaint),
  );
});

test('the judge notices a request that never settles', () => {
  const spoiled = inTransport(anyWrite, () => new Promise(() => {}));
  return expect(run('bus', { requests: 100, patienceMs: 20, ...spoiled })).rejects.toThrow(
    'a request never settled',
  );
});

test('a soak in which a fault never struck does not pass', async () => {
  const result = await run('bus', { requests: 100, faulty: 0 });
  expect(() => checkCoverage(result)).toThrow(/this never happened: .*no-selection, busy/);
});
