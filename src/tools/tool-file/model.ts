import type { DeviceMatch } from '../../gate/rule.js';
import type { Effect } from '../../protocol/effect.js';
import type { Field } from '../../protocol/fields.js';
import type { Sense } from '../../protocol/sense.js';

/** A tool file that has been read and found free of mistakes. */
export interface ToolFile {
  readonly path: string;
  /** What was read, decoded, with LF line ends. */
  readonly text: string;
  readonly version: number;
  readonly name: string;
  readonly description: string | undefined;
  /** Alternatives: a unit must match one. */
  readonly devices: readonly DeviceMatch[];
  /** Those that the caller gives. */
  readonly parameters: readonly Parameter[];
  /** @internal Those that come from a reply or a length. */
  readonly derived: readonly Parameter[];
  /** @internal */
  readonly steps: readonly Step[];
  /** The strictest of its steps'. */
  readonly effect: Effect;
}

export interface Parameter {
  readonly name: string;
  readonly description: string | undefined;
  readonly type: 'integer' | 'boolean' | 'choice' | 'bytes' | 'text';
  /** The bounds of the number that is sent, or of the length of bytes or text. */
  readonly min: number;
  readonly max: number;
  /** Of a choice: the number that each word stands for. */
  readonly choices?: ReadonlyMap<string, number>;
  /** Absent if the parameter must be given. */
  readonly default?: ParameterValue;
  readonly secret?: boolean;
  /** @internal The reply field that gives its value. */
  readonly from?: string;
  /** @internal The parameter whose length is its value. */
  readonly lengthOf?: string;
}

export type ParameterValue = number | boolean | string | Uint8Array;

/** A constant, or the parameter that gives the number. */
export type Amount = number | Parameter;

/** Bytes with the constants in place, and zeros where the parameters go. */
export interface Template {
  readonly bytes: Uint8Array;
  readonly slots: readonly { readonly parameter: Parameter; readonly field: Field }[];
}

export interface StepCommand {
  readonly cdb: Template;
  /** 0 if no data comes. */
  readonly dataIn: number;
  /** Gives the length of the data. `dataIn` or `dataOut` then has the most that it can be. */
  readonly length?: Parameter;
  readonly dataOut: Template | undefined;
}

export interface Step extends StepCommand {
  readonly name: string;
  readonly line: number;
  /** The strictest for any values of its parameters, on any of the file's devices. */
  readonly effect: Effect;
  /** @internal What the file itself says. */
  readonly declaredEffect?: Effect | undefined;
  readonly timeoutMs: number;
  readonly tolerate: readonly SenseCode[];
  readonly waitMs: number;
  readonly reply: readonly ReplyField[];
  /** The parameters that its bytes and its loop depend on. */
  readonly needs: readonly Parameter[];
  /** What comes in goes to the output. */
  readonly save: boolean;
  readonly repeat: Repeat | undefined;
  readonly until: { condition: Condition; everyMs: number; deadlineMs: number } | undefined;
  readonly skip: Condition | undefined;
  readonly stops: readonly { condition: Condition; message: string }[];
}

export type SenseCode = readonly [key: number, asc?: number, ascq?: number];

/** Cuts the numbers from `from` up to, but without, `to` into pieces of `by`. */
export interface Repeat {
  readonly from: Amount;
  /** Over an input file, the most that it may hold. */
  readonly to: Amount;
  readonly by: Amount;
  /** Where a piece starts. */
  readonly at: Parameter;
  readonly length: Parameter;
  /** A piece's bytes, if the loop is over an input file. */
  readonly data: Parameter | undefined;
}

export interface Condition {
  readonly text: string;
  /** Undefined if the reply field that it asks about did not arrive. */
  holds(facts: Facts): boolean | undefined;
}

/** What a run knows so far. */
export interface Facts {
  readonly numbers: ReadonlyMap<Parameter, number>;
  readonly reply: Readonly<Record<string, ReplyValue>>;
  /** What the last command ended with, and its step tolerates. */
  readonly sense: Sense | undefined;
}

export type ReplyValue = number | bigint | boolean | string;

export interface ReplyField {
  readonly name: string;
  readonly type: 'number' | 'flag' | 'text' | 'hex';
  /** A number in two's complement. */
  readonly signed?: boolean;
  /** Undefined if the reply stops short of the field. */
  read(reply: Uint8Array): ReplyValue | undefined;
}
