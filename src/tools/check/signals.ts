// Facts read off a capture of the bus.
import { type BusEvent, Line } from '../../protocol/trace.js';
import type { Capture } from './subject.js';

const { IO, BSY, SEL, REQ, ACK } = Line;

export type MessageEvent = Extract<BusEvent, { type: 'message' }>;

const signalsOf = ({ events }: Capture): Extract<BusEvent, { type: 'signals' }>[] =>
  events.filter((event) => event.type === 'signals');

export function messagesIn({ events }: Capture): MessageEvent[] {
  return events.filter((event) => event.type === 'message').filter((m) => m.direction === 'in');
}

export const targetSent = (capture: Capture, name: string): boolean =>
  messagesIn(capture).some((message) => message.name === name);

/** Whether the target saw the command through, with any status. */
export const completed = (capture: Capture): boolean => targetSent(capture, 'COMMAND COMPLETE');

/**
 * What the target did next after the host's first message of this name: a message's name, or a
 * phase. Undefined if the host never got to send it.
 */
export function answerTo({ events }: Capture, name: string): string | undefined {
  const at = events.findIndex(
    (event) => event.type === 'message' && event.direction === 'out' && event.name === name,
  );
  if (at < 0) return undefined;
  for (const event of events.slice(at + 1)) {
    if (event.type === 'message') return event.name;
    if (event.type === 'phase' && !event.phase.startsWith('MESSAGE')) return event.phase;
  }
  return 'nothing';
}

/** From the start of selection to the target's BSY, in nanoseconds. Undefined if that never came. */
export function selectionTime(capture: Capture): number | undefined {
  const signals = signalsOf(capture);
  const start = signals.findIndex(({ lines }) => (lines & (SEL | BSY | IO)) === SEL);
  const end = signals.slice(start).find(({ lines }) => (lines & (SEL | BSY)) !== SEL);
  return end && end.lines & BSY ? end.time - (signals[start]?.time ?? 0) : undefined;
}

/** The longest that the target held the bus and asked for nothing, in nanoseconds. */
export function longestSilence(capture: Capture): number {
  let longest = 0;
  let since: number | undefined;
  for (const { lines, time } of signalsOf(capture)) {
    if (since !== undefined) longest = Math.max(longest, time - since);
    since = (lines & (BSY | SEL | REQ | ACK)) === BSY ? (since ?? time) : undefined;
  }
  return longest;
}

/** For each handshake from the target, whether its parity was odd, as it must be. */
export function paritiesIn(capture: Capture): boolean[] {
  return signalsOf(capture)
    .filter(({ lines, burst }) => burst !== undefined && lines & IO)
    .map(
      ({ data, parity }) =>
        (data.toString(2).replaceAll('0', '').length + Number(parity)) % 2 === 1,
    );
}
