// A target written by hand on the real bus: first keeping the rules, then breaking each.
// Nothing here attaches a monitor, so this also shows that every bus is watched.
import { expect, test } from 'vitest';
import { Bus } from '../../src/emulator/bus/bus.js';
import { Line } from '../../src/protocol/trace.js';
import { BusMonitor } from '../support/bus-monitor.js';
import { takeBusComplaints } from '../support/setup.js';

const { BSY, SEL, ATN, MSG, CD, IO, REQ, ACK, RST } = Line;
const [DATA_IN, COMMAND, STATUS, MESSAGE_OUT, MESSAGE_IN] = [IO, CD, CD | IO, MSG | CD, 7];
const [HOST, TARGET] = [7, 2];
const BOTH = (1 << HOST) | (1 << TARGET);

class Rig {
  bus = new Bus();
  host = (lines, data = 0) => this.bus.drive(HOST, lines, data);
  target = (lines, data = 0) => this.bus.drive(TARGET, lines, data);

  /** Selection, IDENTIFY and a CDB. */
  start(identify = 0xc0) {
    this.host(BSY, 1 << HOST);
    this.host(BSY | SEL, 1 << HOST);
    this.host(BSY | SEL | ATN, BOTH);
    this.host(SEL | ATN, BOTH);
    this.target(BSY);
    this.host(ATN);
    this.move(MESSAGE_OUT, identify);
    this.move(COMMAND, 8, 0, 0, 0, 1, 0);
  }

  move(phase, ...bytes) {
    for (const byte of bytes) {
      const [fromTarget, fromHost] = phase & IO ? [byte, 0] : [0, byte];
      this.target(BSY | phase);
      this.target(BSY | phase | REQ, fromTarget);
      this.bus.burst.moved = 1;
      this.host(ACK, fromHost);
      this.target(BSY | phase);
      this.host(0);
    }
  }

  disconnect() {
    this.move(MESSAGE_IN, 0x04);
    this.target(0);
  }

  reselect({ io = IO, ids = BOTH } = {}) {
    this.target(BSY, 1 << TARGET);
    this.target(BSY | SEL, 1 << TARGET);
    this.target(BSY | SEL | io, ids);
    this.target(SEL | io, ids);
    this.host(BSY);
    this.target(BSY | SEL | io, ids);
    this.target(BSY | io);
    this.host(0);
  }

  finish() {
    this.move(STATUS, 0);
    this.move(MESSAGE_IN, 0);
    this.target(0);
  }
}

test('a target that keeps the rules draws no complaint', () => {
  const rig = new Rig();
  rig.start();
  rig.disconnect();
  rig.reselect();
  rig.move(MESSAGE_IN, 0x80, ...[0x01, 3, 1, 0x04, 0x00]);
  rig.move(DATA_IN, 1, 2);
  rig.finish();
  rig.start();
  rig.target(RST);
  rig.target(0);
  expect(takeBusComplaints()).toEqual([]);
});

const whileConnected = {
  'unexpected bus free': ({ target }) => target(0),
  'a reserved phase': (rig) => rig.move(MSG, 0),
  'REQ without BSY': ({ target }) => target(DATA_IN | REQ),
  'SEL in a transfer phase': ({ target }) => target(BSY | SEL | COMMAND | REQ),
  'MESSAGE OUT without ATN': (rig) => rig.move(MESSAGE_OUT, 8),
  'COMMAND COMPLETE without status': (rig) => rig.move(MESSAGE_IN, 0),
  'REQ fell before ACK': ({ target }) => {
    target(BSY | COMMAND | REQ);
    target(BSY | COMMAND);
  },
  'REQ rose before ACK fell': ({ target, host }) => {
    target(BSY | COMMAND | REQ);
    host(ACK);
    target(BSY | COMMAND);
    target(BSY | COMMAND | REQ);
  },
  'the phase changed during REQ or ACK': ({ target }) => {
    target(BSY | COMMAND | REQ);
    target(BSY | STATUS | REQ);
  },
  'the data changed during a handshake': ({ target }) => {
    target(BSY | DATA_IN);
    target(BSY | DATA_IN | REQ, 1);
    target(BSY | DATA_IN | REQ, 2);
  },
  'data after the status': (rig) => {
    rig.move(STATUS, 0);
    rig.move(DATA_IN, 1);
  },
  'the target stayed after its last message': (rig) => {
    rig.move(MESSAGE_IN, 0x04);
    rig.move(DATA_IN, 1);
  },
  'DISCONNECT without the privilege': (rig) => {
    rig.finish();
    rig.start(0x80);
    rig.disconnect();
  },
  'reselection by a target that had not disconnected': (rig) => {
    rig.finish();
    rig.reselect();
  },
};

const whileAway = {
  'SEL without arbitration': ({ target }) => target(SEL | IO, BOTH),
  'reselection without I/O': (rig) => rig.reselect({ io: 0 }),
  'selection without exactly two IDs': (rig) => rig.reselect({ ids: BOTH | 1 }),
  'the highest ID did not win': ({ bus, target }) => {
    bus.drive(5, BSY, 1 << 5);
    target(BSY, 1 << TARGET);
    bus.drive(5, 0, 0);
    target(BSY | SEL, 1 << TARGET);
  },
  'no IDENTIFY after reselection': (rig) => {
    rig.reselect();
    rig.move(DATA_IN, 1);
  },
  'IDENTIFY of a LUN that was not away': (rig) => {
    rig.reselect();
    rig.move(MESSAGE_IN, 0x83);
  },
};

test.each(Object.entries({ ...whileConnected, ...whileAway }))('%s', (complaint, misbehave) => {
  const rig = new Rig();
  rig.start();
  if (complaint in whileAway) rig.disconnect();
  expect(takeBusComplaints()).toEqual([]);
  misbehave(rig);
  expect(takeBusComplaints()[0]).toContain(complaint);
});

test('a recording with a wrong parity bit, or with time going back, is caught', () => {
  const rig = new Rig();
  const recording = [];
  rig.bus.listen((event) => event.type === 'signals' && recording.push(event));
  rig.start();
  rig.move(DATA_IN, 0x5a);
  rig.finish();
  const replay = (change) => {
    const monitor = new BusMonitor();
    for (const event of recording) monitor.see(event.data === 0x5a ? change(event) : event);
    return [...monitor.violations, ...monitor.anomalies].join();
  };
  expect(replay((event) => event)).toBe('');
  expect(replay((event) => ({ ...event, parity: !event.parity }))).toMatch(/unanswered bad parity/);
  expect(replay((event) => ({ ...event, time: -1 }))).toMatch(/time went back/);
});
