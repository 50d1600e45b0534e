import type { DeviceMatch } from '../../gate/rule.js';
import type { Effect } from '../../protocol/effect.js';
import type { Field } from '../../protocol/fields.js';

/** A tool file that has been read and found free of mistakes. */
export interface ToolFile {
  readonly path: string;
  /** What was read, decoded, with LF line ends. */
  readonly text: string;
  readonly name: string;
  readonly description: string | undefined;
  /** Alternatives: a unit must match one. */
  readonly devices: readonly DeviceMatch[];
  readonly parameters: readonly Parameter[];
  /** @internal */
  readonly steps: readonly Step[];
  /** The strictest of its steps'. */
  readonly effect: Effect;
}

export interface Parameter {
  readonly name: string;
  readonly description: string | undefined;
  readonly type: 'integer' | 'boolean' | 'choice';
  /** The bounds of the number that is sent. */
  readonly min: number;
  readonly max: number;
  /** Of a choice: the number that each word stands for. */
  readonly choices?: ReadonlyMap<string, number>;
  /** Absent if the parameter must be given. */
  readonly default?: ParameterValue;
}

export type ParameterValue = number | boolean | string;

/** Bytes with the constants in place, and zeros where the parameters go. */
export interface Template {
  readonly bytes: Uint8Array;
  readonly slots: readonly { readonly parameter: Parameter; readonly field: Field }[];
}

export interface StepCommand {
  readonly cdb: Template;
  /** 0 if no data comes. */
  readonly dataIn: number;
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
  readonly tolerate: readonly (readonly [key: number, asc?: number, ascq?: number])[];
  readonly waitMs: number;
  readonly reply: readonly ReplyField[];
}

export type ReplyValue = number | bigint | boolean | string;

export interface ReplyField {
  readonly name: string;
  /** Undefined if the reply stops short of the field. */
  read(reply: Uint8Array): ReplyValue | undefined;
}
