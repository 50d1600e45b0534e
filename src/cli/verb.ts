import type { InferredOptionTypes, Options, PositionalOptions } from 'yargs';
import type { Report } from './output.js';
import type { Session } from './session.js';

type OptionTable = Record<string, Options>;
type PositionalTable = Record<string, PositionalOptions>;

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
  /** For a verb whose first argument is a file with options of its own: the verb as that file makes it. */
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
