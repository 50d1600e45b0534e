// The rules of the SCSI-2 bus, checked from its signals alone. It imports nothing, on purpose:
// a mistake in the emulator's constants or logic cannot hide by being made here too.
const [IO, CD, MSG, BSY, SEL, ATN, ACK, REQ, RST] = [1, 2, 4, 8, 16, 32, 64, 128, 256];
const PHASE_LINES = MSG | CD | IO;
const [DATA_OUT, DATA_IN, COMMAND, STATUS, MESSAGE_OUT, MESSAGE_IN] = [0, 1, 2, 3, 6, 7];

const COMMAND_COMPLETE = 0x00;
const EXTENDED = 0x01;
const RESTORE_POINTERS = 0x03;
const DISCONNECT = 0x04;
const INITIATOR_DETECTED_ERROR = 0x05;
const ABORT = 0x06;
const MESSAGE_REJECT = 0x07;
const MESSAGE_PARITY_ERROR = 0x09;
const BUS_DEVICE_RESET = 0x0c;
const IDENTIFY = 0x80;
const MAY_DISCONNECT = 0x40;
const CHECK_CONDITION = 0x02;

const MAX_REPORTS = 20;
const NOTICED_PARITY = /parity/i;
/** A target may also leave while the driver is clearing it off the bus. */
const NOTICED_LEAVING = /left the bus|bus free|cleared by/i;

const ones = (byte) => (byte === 0 ? 0 : (byte & 1) + ones(byte >> 1));
const highest = (ids) => 31 - Math.clz32(ids);
const oddParity = ({ data, parity }) => (ones(data) + Number(parity)) % 2 === 1;

function isWhole([first, length, ...rest]) {
  if (first === EXTENDED) return length !== undefined && rest.length === (length || 256);
  return first < 0x20 || first > 0x2f || length !== undefined;
}

export class BusMonitor {
  /** What no device may ever do. */
  violations = [];
  /** What only a fault explains: an unexpected bus free, a refused ABORT, unanswered bad parity. */
  anomalies = [];
  handshakes = 0;

  #was = { time: 0, lines: 0, data: 0, parity: false };
  #now = this.#was;
  #state = this.#free;
  #contenders = 0;
  #link;
  /** The LUNs that have disconnected, as a bit set for each initiator and target. */
  #away = new Uint8Array(64);

  see(signals) {
    this.#was = this.#now;
    this.#now = signals;
    this.#require(signals.time >= this.#was.time, 'time went back');
    if (signals.lines & RST) {
      this.#away.fill(0);
      this.#state = this.#reset;
    } else this.#state(signals);
  }

  #require(holds, complaint, list = this.violations) {
    if (!holds && list.length < MAX_REPORTS) list.push(`${complaint} at ${this.#now.time} ns`);
  }

  #rose = (line) => (this.#now.lines & ~this.#was.lines & line) !== 0;
  #fell = (line) => (this.#was.lines & ~this.#now.lines & line) !== 0;

  #reset({ lines }) {
    this.#require(lines === 0, 'a line was held through a reset');
    this.#state = this.#free;
  }

  #free({ lines, data }) {
    this.#require(!this.#rose(REQ | ACK), 'REQ or ACK without BSY');
    this.#require(!this.#rose(SEL), 'SEL without arbitration');
    if (!(lines & BSY)) return;
    this.#require(!(lines & (REQ | ACK | PHASE_LINES)), 'arbitration on a bus that was not free');
    this.#contenders = data;
    this.#state = this.#arbitration;
  }

  #arbitration({ lines, data }) {
    this.#require(!(lines & (REQ | ACK)), 'REQ or ACK in arbitration');
    this.#contenders |= data;
    if (lines & SEL) {
      this.#require(this.#contenders !== 0, 'arbitration without an ID');
      this.#require(data & (1 << highest(this.#contenders)), 'the highest ID did not win');
      this.#state = this.#won;
    } else if (!(lines & BSY)) this.#state = this.#free;
  }

  /** The winner holds BSY and SEL. Letting go of BSY starts the selection. */
  #won(signals) {
    const { lines, data } = signals;
    this.#require(!(lines & (REQ | ACK)), 'REQ or ACK with SEL');
    if (!(lines & SEL)) {
      this.#require(false, 'SEL was dropped before any selection');
      this.#state = this.#free;
    }
    if (lines & BSY || !(lines & SEL)) return;

    const winner = highest(this.#contenders);
    const other = highest(data & ~(1 << winner));
    const reselection = (lines & IO) !== 0;
    this.#require(ones(data) === 2, 'selection without exactly two IDs');
    this.#require(data & (1 << winner), 'the highest ID did not win');
    this.#require(oddParity(signals), 'bad parity in selection', this.anomalies);
    this.#require(!(lines & (MSG | CD)), 'MSG or C/D in selection');
    const awaited = this.#away[other * 8 + winner] > 0;
    if (reselection) this.#require(awaited, 'reselection by a target that had not disconnected');
    else this.#require(!awaited, 'reselection without I/O');
    this.#link = {
      pair: reselection ? other * 8 + winner : winner * 8 + other,
      reselection,
      // Only a target that had the privilege can have disconnected.
      mayDisconnect: reselection,
      owesMessageOut: !reselection && (lines & ATN) !== 0,
      hasCommand: reselection,
      message: [],
    };
    this.#state = this.#selection;
  }

  #selection({ lines }) {
    this.#require(!(lines & SEL && lines & (REQ | ACK)), 'REQ or ACK with SEL');
    if (lines & SEL) return;
    this.#state = lines & BSY ? this.#connected : this.#free;
    if (lines & BSY) this.#connected(this.#now);
  }

  #connected({ lines, data }) {
    const link = this.#link;
    const was = this.#was;
    if (!(lines & BSY)) {
      this.#require(!(lines & REQ), 'REQ without BSY');
      this.#require(link.mayLeave, 'unexpected bus free', this.anomalies);
      if (link.mayLeave) this.#require(!link.badParity, 'unanswered bad parity', this.anomalies);
      this.#state = this.#free;
      return;
    }
    const phase = lines & PHASE_LINES;
    link.attention ||= (lines & ATN) !== 0;
    this.#require(!(lines & SEL), 'SEL in a transfer phase');
    if (phase !== (was.lines & PHASE_LINES))
      this.#require(!((lines | was.lines) & (REQ | ACK)), 'the phase changed during REQ or ACK');
    if (this.#fell(REQ)) this.#require(was.lines & ACK, 'REQ fell before ACK');
    if (this.#fell(ACK)) this.#require(!(was.lines & REQ), 'ACK fell before REQ');
    if (was.lines & lines & REQ && (phase & IO ? !(was.lines & ACK) : was.lines & ACK))
      this.#require(data === was.data, 'the data changed during a handshake');
    if (this.#rose(REQ)) this.#request(phase);
    if (this.#rose(ACK)) {
      this.#require(was.lines & REQ, 'ACK without REQ');
      this.#byte(phase, this.#now);
    }
  }

  #request(phase) {
    const link = this.#link;
    this.#require(!(this.#was.lines & ACK), 'REQ rose before ACK fell');
    this.#require(!(phase & MSG) || phase & CD, 'a reserved phase');
    if (link.owesMessageOut) this.#require(phase === MESSAGE_OUT, 'ATN at selection was ignored');
    link.owesMessageOut = false;
    if (link.aborted) this.#require(phase !== MESSAGE_IN, 'ABORT was refused', this.anomalies);
    if (link.mayLeave && !(link.aborted && phase === MESSAGE_IN))
      this.#require(phase === MESSAGE_OUT, 'the target stayed after its last message');
    if (link.reselection && link.lun === undefined)
      this.#require(phase & MSG, 'no IDENTIFY after reselection');
    if (phase === DATA_IN || phase === DATA_OUT) {
      this.#require(link.hasCommand, 'data before a command');
      this.#require(!link.hasStatus, 'data after the status');
    }
    if (phase === MESSAGE_OUT && link.phase !== MESSAGE_OUT)
      this.#require(link.attention, 'MESSAGE OUT without ATN');
    // Staying in MESSAGE OUT after ATN has gone asks for the messages again.
    const again = phase === MESSAGE_OUT && link.phase === phase && !(this.#now.lines & ATN);
    if (again) link.badParity = false;
    if (again || phase !== link.phase) Object.assign(link, { message: [], garbled: false });
    link.phase = phase;
  }

  #byte(phase, signals) {
    const link = this.#link;
    const { data, lines, burst = 1 } = signals;
    this.handshakes++;
    link.mayLeave = link.aborted = false;
    if (phase === MESSAGE_OUT) link.attention = (lines & ATN) !== 0;
    if (phase === COMMAND) link.hasCommand = true;
    if (phase === STATUS) link.hasStatus = true;
    if (phase === STATUS || phase & MSG) this.#require(burst === 1, 'a burst of status or message');
    if (!oddParity(signals)) Object.assign(link, { badParity: true, garbled: true });
    if (link.garbled) return;
    if (phase === STATUS && data === CHECK_CONDITION) link.badParity = false;
    if (!(phase & MSG)) return;
    link.message.push(data);
    if (!isWhole(link.message)) return;
    const [code] = link.message.splice(0);
    if (phase === MESSAGE_IN) this.#messageIn(code);
    else this.#messageOut(code);
  }

  #messageIn(code) {
    const link = this.#link;
    if (link.reselection && link.lun === undefined && code !== MESSAGE_REJECT) {
      this.#require(code & IDENTIFY, 'no IDENTIFY after reselection');
      link.lun = code & 7;
      this.#require(this.#away[link.pair] & (1 << link.lun), 'IDENTIFY of a LUN that was not away');
      this.#away[link.pair] &= ~(1 << link.lun);
    }
    if (code === RESTORE_POINTERS) Object.assign(link, { badParity: false, hasStatus: false });
    if (code === COMMAND_COMPLETE) this.#require(link.hasStatus, 'COMMAND COMPLETE without status');
    if (code === DISCONNECT) {
      this.#require(link.mayDisconnect, 'DISCONNECT without the privilege');
      this.#away[link.pair] |= 1 << link.lun;
    }
    link.mayLeave = code === COMMAND_COMPLETE || code === DISCONNECT;
  }

  #messageOut(code) {
    const link = this.#link;
    if (code & IDENTIFY)
      Object.assign(link, { lun: code & 7, mayDisconnect: (code & MAY_DISCONNECT) !== 0 });
    if (code === ABORT && link.lun !== undefined) this.#away[link.pair] &= ~(1 << link.lun);
    if (code === BUS_DEVICE_RESET) this.#away[link.pair] = 0;
    link.aborted = code === ABORT;
    link.mayLeave = link.aborted || code === BUS_DEVICE_RESET;
    if (link.mayLeave || code === INITIATOR_DETECTED_ERROR || code === MESSAGE_PARITY_ERROR)
      link.badParity = false;
  }
}

/**
 * Watches a bus, and returns a function that gives its complaints. Tests inject faults on purpose,
 * so an anomaly is forgiven once the driver logs it: only one that nobody noticed counts.
 */
export function watch(bus) {
  const monitor = new BusMonitor();
  bus.listen((event) => {
    if (event.type === 'signals') monitor.see(event);
    if (event.type !== 'log') return;
    monitor.anomalies = monitor.anomalies.filter(
      (anomaly) =>
        !(anomaly.includes('parity') ? NOTICED_PARITY : NOTICED_LEAVING).test(event.text),
    );
  });
  return () => [...monitor.violations.splice(0), ...monitor.anomalies.splice(0)];
}
