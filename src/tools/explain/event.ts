import type { Sense } from '../../protocol/sense.js';

/** Where in a log something stood, and which unit it was about. */
export interface LogPlace {
  line: number;
  /** `0:0:0:0` */
  address?: string;
  /** `sda` */
  device?: string;
}

export type ErrorCause = 'medium' | 'drive' | 'link' | 'request' | 'not-ready' | 'notice';

export interface Finding {
  cause: ErrorCause;
  description: string;
  harmless?: boolean;
}

/** What the lines about one failure say. */
export interface Facts {
  sense?: Partial<Sense>;
  /** Additional sense whose words are not in our table. */
  senseWords?: string;
  senseBytes?: number[];
  cdb?: number[];
  /** From a log that gives no more of the CDB. */
  opcode?: number;
  /** From a log that only names the command. */
  command?: string;
  /** Where the command began, if no CDB tells. */
  start?: number;
  /** The very block that failed. */
  lba?: number;
  /** As Linux's block layer counts: 512 bytes each, whatever the size of a block. */
  sector?: number;
  finding?: Finding;
}

export interface LogEvent extends Facts {
  place: LogPlace;
  sensePlace?: LogPlace;
  cdbPlace?: LogPlace;
  time?: string;
  count: number;
  deviceType?: number;
  /** The libata device that reported the same command. */
  port?: string;
}

/** The order in which systems print the parts of an event. A step back begins another event. */
export const Step = {
  sent: 1,
  result: 2,
  status: 3,
  key: 4,
  additional: 5,
  cdb: 6,
  block: 7,
} as const;

/** What one line says. With no step, it can only add to an event. */
export interface Clue extends Facts {
  step?: number;
  /** It is the whole of an event. */
  alone?: boolean;
}
