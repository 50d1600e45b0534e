import type { InferredOptionTypes, Options, PositionalOptions } from 'yargs';
import type { Report } from './output.js';
import type { Session } from './session.js';

/** DEVICE, UNIT (an emulated one), FILE and FOLDER also tell the shell what to offer. */
export type ValueKind = 'DEVICE' | 'UNIT' | 'FILE' | 'FOLDER' | 'NUMBER' | 'HEX' | 'SIZE' | 'TIME';

/** What the help and completions need to know of a flag or an argument, beyond what yargs does. */
export interface Traits {
  value?: ValueKind;
  /** Words to complete. Unlike `choices`, they do not limit the value. */
  suggest?: readonly string[];
  /** The flag is on unless `--no-NAME` is given. `default: true` implies this. */
  negatable?: boolean;
  /** A required argument that follows an optional one. yargs cannot demand it, so the verb does. */
  needed?: boolean;
}

export type OptionTable = Record<string, Options & Traits>;
type PositionalTable = Record<string, PositionalOptions & Traits>;

/** A verb as data, from which the parser and the help are both made. */
export interface Verb<
  O extends OptionTable = OptionTable,
  P extends PositionalTable = PositionalTable,
> {
  /** In yargs' form: `eject [device]`. */
  command: string;
  aliases?: readonly string[];
  describe: string;
  positionals?: P;
  options?: O;
  examples: readonly (readonly [command: string, meaning: string])[];
  /**
   * The words after the verb's name in a quick run, for the tests that try every verb. DEVICE stands
   * for the unit. Needed only where a device alone would not do, or would take long.
   */
  trial?: string;
  /** Rewrites the words before they are parsed, for spellings that yargs cannot read. */
  respell?(words: readonly string[]): string[];
  /** If the first argument is a file that adds options, returns the verb with those options. */
  forFile?(path: string, words: readonly string[]): Promise<Verb>;
  run(
    args: InferredOptionTypes<O> & InferredOptionTypes<P>,
    session: Session,
    program: Program,
  ): Promise<Report>;
}

/** A verb that only gathers others, as in `scsi emu list`. */
export interface VerbFamily {
  command: string;
  describe: string;
  verbs: readonly Verb[];
  /** For members that are made from a table, too many to name in a hint: runs for `--list`. */
  list?: Verb;
}

/** The whole command. */
export interface Program {
  version: string;
  /** The verbs' names, under the titles that the help gives them. */
  jobs: Record<string, readonly string[]>;
  loadVerb(name: string): Promise<Verb | VerbFamily>;
}

export function defineVerb<
  const O extends OptionTable = Record<never, never>,
  const P extends PositionalTable = Record<never, never>,
>(verb: Verb<O, P>): Verb {
  return verb;
}
