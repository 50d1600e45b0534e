// What the soak does to a disk. `corruption` and `ignore-parity` are left out: they spoil data and
// answer GOOD, which no initiator can notice.

const phases = ['message-out', 'command', 'data-in', 'data-out', 'status', 'message-in'];
const senses = [
  { key: 0x02, asc: 0x04, ascq: 0x01 },
  { key: 0x04, asc: 0x44, ascq: 0x00 },
  { key: 0x0b, asc: 0x00, ascq: 0x00 },
];

export interface Mishap {
  /** Says in the report how often it struck. */
  name: string;
  /** Faults of docs/faults.md. The first is the one that is counted, and the rest lead up to it. */
  faults?: (dice) => object[];
  /** Resets this much, while other LUNs have commands in flight. */
  reset?: 'unit' | 'target';
  /** Ends the connection in the middle of this stream. */
  cut?: 'requests' | 'replies';
  /** It may leave a command with no answer. */
  hangs?: boolean;
}

const fault = (kind, options = (_dice) => ({}), ...others): Mishap => ({
  name: kind,
  faults: (dice) => [{ kind, ...options(dice) }, ...others],
});
const inEachPhase = (kind): Mishap[] =>
  phases.map((phase) => ({ ...fault(kind, () => ({ phase })), name: `${kind} in ${phase}` }));

const everywhere = (seekTimes): Mishap[] => [
  ...['no-selection', 'busy', 'unit-attention', 'short-transfer'].map((kind) => fault(kind)),
  ...['parity', 'bus-free', 'bus-reset'].flatMap(inEachPhase),
  fault('sense', ({ pick }) => ({ sense: pick(senses) })),
  fault('bad-block', ({ below }) => ({ lba: below(32), blocks: 1 + below(2048) })),
  fault('slow-block', () => ({ lba: 0, blocks: 2048, delayMs: 1 })),
  { ...fault('slow-seek', ({ pick }) => ({ delayMs: pick(seekTimes) })), hangs: true },
  { ...fault('never-reselect'), hangs: true },
  { ...fault('ignore-abort', undefined, { kind: 'never-reselect' }), hangs: true },
  { name: 'reset of a unit', reset: 'unit' },
  { name: 'reset of a target', reset: 'target', hangs: true },
];

export const busMishaps: Mishap[] = [
  ...everywhere([1, 90, 900, 4990, 40_000]),
  ...['sync-offer', 'sync-only', 'slow-selection', 'always-disconnect', 'reject-identify'].map(
    (kind) => fault(kind),
  ),
];

/** Seeks take real time here, so they end just before or just after the timeout. */
export const iscsiMishaps: Mishap[] = [
  ...everywhere([1, 4, 5, 6, 12]),
  { name: 'connection cut in a request', cut: 'requests' },
  { name: 'connection cut in a reply', cut: 'replies' },
];
