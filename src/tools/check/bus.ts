// What needs sight of the bus.
import { MICROSECOND, MILLISECOND } from '../../emulator/bus/clock.js';
import { Message } from '../../emulator/bus/codes.js';
import { inquiry, modeSense6 } from '../../protocol/commands/primary.js';
import { hasSense } from '../../protocol/errors.js';
import { SenseKey } from '../../protocol/sense.js';
import type { DriveCheck } from './drive-check.js';
import { type Finding, fail, notTestable, pass, passIf } from './finding.js';
import { reasonFor } from './refusal.js';
import {
  answerTo,
  completed,
  longestSilence,
  messagesIn,
  paritiesIn,
  selectionTime,
  targetSent,
} from './signals.js';
import type { Capture, CheckSubject } from './subject.js';

const SECOND = 1000 * MILLISECOND;
const STALL_SECONDS = 10;
const PARITY_ERROR = 0x47;
/** One bit, which turns INQUIRY into MODE SENSE: a unit that misses the error still only reads. */
const HARMLESS_FLIP = inquiry.declaration.opcode ^ modeSense6.declaration.opcode;

function onBus(id: string, requirement: string, run: DriveCheck['run']): DriveCheck {
  return {
    id,
    requirement,
    run: async (subject) =>
      (await subject.seesBus()) ? run(subject) : notTestable('needs sight of the bus'),
  };
}

/** As the boot ROM sends a command: with no leave to disconnect. */
const asBootRom = (subject: CheckSubject): Promise<Capture> =>
  subject.capture(subject.errand, { disconnect: false });

/** Seeing nothing wrong proves nothing if the command never ran its course. */
function passIfCompleted(capture: Capture, evidence: string): Finding {
  if (completed(capture)) return pass(evidence);
  return notTestable(
    `the command broke off${capture.error ? `: ${reasonFor(capture.error)}` : ''}`,
  );
}

function accepts(capture: Capture, message: string): Finding {
  const answer = answerTo(capture, message);
  if (answer === undefined) return notTestable(`the host never got to send ${message}`);
  const evidence = `${message} was followed by ${answer}`;
  if (answer === 'MESSAGE REJECT' || answer === 'BUS FREE') return fail(evidence);
  return passIfCompleted(capture, evidence);
}

async function obeysAbort(subject: CheckSubject, disconnect: boolean): Promise<Finding> {
  // Going back to the block just read takes a seek, which outlasts the timeout: the host aborts.
  await subject.capture(subject.errand);
  const capture = await subject.capture(subject.errand, { disconnect, timeoutMs: 1 });
  const answer = answerTo(capture, 'ABORT');
  if (answer === undefined) return notTestable('no command lasted long enough to be aborted');
  if (answer !== 'BUS FREE') return fail(`ABORT was followed by ${answer}`);
  const next = await subject.capture(inquiry());
  if (!completed(next)) return fail('it left the bus, but did not finish the next command');
  return pass('it left the bus, and took the next command');
}

export const bootBusChecks: readonly DriveCheck[] = [
  onBus('boot-asynchronous', 'Works without synchronous transfer', async (subject) => {
    const capture = await asBootRom(subject);
    if (!targetSent(capture, 'SYNCHRONOUS DATA TRANSFER REQUEST'))
      return passIfCompleted(capture, 'it did not ask for synchronous transfer');
    const carriedOn = completed(capture);
    return passIf(carriedOn, `it asked, was declined, and ${carriedOn ? 'carried on' : 'gave up'}`);
  }),
  onBus('boot-no-disconnect', 'Stays on the bus unless given leave', async (subject) => {
    const capture = await asBootRom(subject);
    if (targetSent(capture, 'DISCONNECT')) return fail('it sent DISCONNECT');
    return passIfCompleted(capture, `no DISCONNECT in ${subject.errand.declaration.name}`);
  }),
  onBus('boot-parity', 'Sends good parity', async (subject) => {
    const capture = await asBootRom(subject);
    const parities = paritiesIn(capture);
    const bad = parities.filter((good) => !good).length;
    const evidence = `${bad} of ${parities.length} handshakes had bad parity`;
    return bad > 0 ? fail(evidence) : passIfCompleted(capture, evidence);
  }),
  onBus('boot-selection', 'Answers selection within 1 ms', async (subject) => {
    const time = selectionTime(await asBootRom(subject));
    if (time === undefined) return fail('it never answered');
    return passIf(time <= MILLISECOND, `${(time / MICROSECOND).toFixed(2)} µs of virtual time`);
  }),
  onBus('boot-phase-time', 'Asks for the next phase within 15 s', async (subject) => {
    const capture = await asBootRom(subject);
    const time = longestSilence(capture);
    const evidence = `the longest wait was ${(time / MILLISECOND).toFixed(1)} ms of virtual time`;
    return time > 15 * SECOND ? fail(evidence) : passIfCompleted(capture, evidence);
  }),
  onBus(
    'boot-messages',
    'Sends COMMAND COMPLETE, and else only extended messages',
    async (subject) => {
      const capture = await asBootRom(subject);
      if (!capture.events.some((event) => event.type === 'phase' && event.phase === 'STATUS'))
        return notTestable('the command never reached its status');
      const messages = messagesIn(capture);
      const known = messages.every(
        ({ bytes: [code] }) => code === Message.commandComplete || code === Message.extended,
      );
      const names = [...new Set(messages.map(({ name }) => name))].join(', ');
      return passIf(known && completed(capture), `it sent ${names || 'no message'}`);
    },
  ),
  onBus('boot-abort', 'Obeys ABORT while it holds the bus', (subject) =>
    obeysAbort(subject, false),
  ),
];

export const driverBusChecks: readonly DriveCheck[] = [
  onBus('driver-identify', 'Accepts IDENTIFY with leave to disconnect', async (subject) =>
    accepts(await subject.capture(subject.errand, { disconnect: true }), 'IDENTIFY'),
  ),
  onBus('driver-no-op', 'Accepts NO OPERATION', async (subject) =>
    accepts(await subject.capture(inquiry(), {}, { attention: true }), 'NO OPERATION'),
  ),
  onBus('driver-abort', 'Obeys ABORT after it has disconnected', (subject) =>
    obeysAbort(subject, true),
  ),
  onBus('driver-patience', 'Does not time out and leave the bus', async (subject) => {
    if (!completed(await subject.capture(inquiry())))
      return notTestable('INQUIRY breaks off even when the host is prompt');
    const waited = completed(
      await subject.capture(inquiry(), {}, { stall: STALL_SECONDS * SECOND }),
    );
    const did = waited ? 'waited' : 'left the bus';
    return passIf(waited, `it ${did} when ACK was ${STALL_SECONDS} s late`);
  }),
  onBus('driver-parity', 'Notices bad parity, and says so', async (subject) => {
    const { error } = await subject.capture(inquiry(), {}, { flip: HARMLESS_FLIP });
    const evidence = `a garbled CDB got ${error ? reasonFor(error) : 'GOOD'}`;
    return passIf(hasSense(error, SenseKey.abortedCommand, PARITY_ERROR), evidence);
  }),
];
