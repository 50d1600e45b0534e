// No standard names SMART attributes. These are the meanings that most makers give them.

type Names = Readonly<Record<number, string>>;

const COMMON: Names = {
  1: 'read error rate',
  2: 'throughput',
  3: 'spin-up time',
  4: 'starts and stops',
  5: 'reallocated sectors',
  9: 'power-on time',
  12: 'power cycles',
  13: 'soft read error rate',
  181: 'program failures',
  183: 'runtime bad blocks',
  184: 'end-to-end errors',
  187: 'reported uncorrectable errors',
  188: 'command timeouts',
  190: 'airflow temperature',
  192: 'power-off retracts',
  194: 'temperature',
  195: 'errors corrected by ECC',
  196: 'reallocation events',
  197: 'pending sectors',
  198: 'offline uncorrectable sectors',
  199: 'interface CRC errors',
  232: 'available reserve',
  241: 'total written',
  242: 'total read',
};

const ROTATING: Names = {
  6: 'read channel margin',
  7: 'seek error rate',
  8: 'seek time',
  10: 'spin-up retries',
  11: 'calibration retries',
  189: 'high-fly writes',
  191: 'shock errors',
  193: 'head loads',
  200: 'multi-zone error rate',
  220: 'disk shift',
  222: 'loaded hours',
  223: 'load retries',
  240: 'head flying hours',
  254: 'free falls',
};

const SOLID_STATE: Names = {
  175: 'program failures in a chip',
  176: 'erase failures in a chip',
  177: 'wear levelling',
  178: 'reserve blocks used in a chip',
  179: 'reserve blocks used',
  180: 'reserve blocks unused',
  182: 'erase failures',
  233: 'media wear-out',
};

export function attributeName(id: number, solidState: boolean): string {
  return COMMON[id] ?? (solidState ? SOLID_STATE : ROTATING)[id] ?? 'vendor-specific';
}
