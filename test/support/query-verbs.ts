import { runLine } from './warm.js';

export const queryVerbs = [
  ...['inquiry', 'read-capacity', 'ready', 'sense', 'toc', 'status', 'volume', 'vpd', 'logs'],
  ...['modes', 'health', 'self-test --status', 'opcodes', 'luns', 'changer status'],
  ...['tape status', 'enclosure', 'reservation status', 'paths', 'zones --count 1023'],
  ...['geometry', 'defects --summary', 'defects --grown'],
];

export const linesFor = (verbs, device) => verbs.map((verb) => [...verb.split(' '), device]);

export const runVerbs = (lines) => lines.map((line) => runLine(line));

/** Each verb's status and output, without the device's name. */
export const byVerb = (verbs, results, device) =>
  verbs.map((verb, at) => [
    verb,
    results[at].status,
    results[at].output.replaceAll(device, 'UNIT'),
  ]);
