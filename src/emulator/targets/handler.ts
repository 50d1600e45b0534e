import { type Builder, blankCdb, type Declaration, fieldMask } from '../../protocol/define.js';
import type { Field, Fields, FieldValues } from '../../protocol/fields.js';
import type { Attentions } from './attention.js';
import { invalidField, senses } from './senses.js';
import { CheckCondition, type Reply, type Unit } from './unit.js';

const VENDOR_CONTROL_BITS = 0xc0;
const LUN_BITS = 0xe0;

export interface Context {
  readonly cdb: Uint8Array;
  readonly initiator: string;
  /** @internal */
  readonly attentions: Attentions;
  /** @internal Runs the handler that this one overrides. */
  readonly overridden?: () => Reply;
}

export interface HandlerOptions<F extends Fields> {
  /** It runs while a unit attention is pending, and leaves it pending. */
  readonly despiteAttention?: boolean;
  /** Reserved bits that the drive does not look at, by byte. */
  readonly ignoredBits?: Readonly<Record<number, number>>;
  /** Fields whose range the handler checks for itself. */
  readonly unchecked?: readonly (keyof F)[];
}

/** How a unit answers one command. */
export interface Handler {
  readonly declaration: Declaration;
  /** @internal */
  readonly opcode: number;
  /** @internal */
  readonly length: number;
  /** @internal */
  readonly despiteAttention: boolean;
  /** @internal The offset of the first bit that this command's CDB cannot have, or -1. */
  firstWrongBit(cdb: Uint8Array, lunInCdb: boolean): number;
  run(context: Context): Reply;
}

/** Binds an answer to a declared command, which gives it checked fields and cuts its reply. */
export function handle<F extends Fields>(
  { declaration, parse }: Pick<Builder<F, unknown>, 'declaration' | 'parse'>,
  answer: (fields: FieldValues<F>, context: Context) => Reply | readonly number[],
  options: HandlerOptions<F> = {},
): Handler {
  const { opcode, length } = declaration;
  // A unit has dozens of handlers, and most runs call three.
  let rules: Rules | undefined;
  return {
    declaration,
    opcode,
    length,
    despiteAttention: options.despiteAttention ?? false,
    firstWrongBit(cdb, lunInCdb) {
      rules ??= rulesOf(declaration, options);
      const { expected, fixed } = rules;
      for (let at = 1; at < length; at++) {
        const byte = cdb[at];
        if (byte === undefined) return at * 8;
        const checked = (fixed[at] ?? 0) & (at === 1 && lunInCdb ? ~LUN_BITS : 0xff);
        const wrong = (byte ^ (expected[at] ?? 0)) & checked;
        if (wrong) return at * 8 + Math.clz32(wrong) - 24;
      }
      return -1;
    },
    run(context) {
      const fields = parse(context.cdb);
      rules ??= rulesOf(declaration, options);
      for (const [name, field] of rules.ranged) {
        const value = fields[name] as number | bigint;
        if (value < field.min || value > field.max) throw invalidField(field);
      }
      const answered = answer(fields, context);
      const reply = Array.isArray(answered) ? Uint8Array.from(answered) : (answered as Reply);
      const limit = fields.allocationLength;
      return reply instanceof Uint8Array && typeof limit === 'number'
        ? reply.subarray(0, limit)
        : reply;
    },
  };
}

interface Rules {
  readonly expected: Uint8Array;
  /** A 1 for each bit that must be as in `expected`. */
  readonly fixed: Uint8Array;
  /** The fields that can hold a value out of their range. */
  readonly ranged: readonly [string, Field][];
}

function rulesOf<F extends Fields>(
  declaration: Declaration<F>,
  { ignoredBits = {}, unchecked = [] }: HandlerOptions<F>,
): Rules {
  const last = declaration.length - 1;
  return {
    expected: blankCdb(declaration),
    fixed: fieldMask(declaration).map(
      (used, at) => ~(used | (ignoredBits[at] ?? 0) | (at === last ? VENDOR_CONTROL_BITS : 0)),
    ),
    ranged: Object.entries(declaration.fields).filter(
      ([name, { min, max, width }]) =>
        !unchecked.includes(name) && (min > 0 || Number(max) < 2 ** width - 1),
    ),
  };
}

/** Picks the handler that fits the CDB. If none does, reports the closest one's bad field. */
export function choose(
  candidates: readonly Handler[],
  cdb: Uint8Array,
  lunInCdb: boolean,
): Handler {
  let offset = -1;
  for (const handler of candidates) {
    const wrong = handler.firstWrongBit(cdb, lunInCdb);
    if (wrong < 0) return handler;
    offset = Math.max(offset, wrong);
  }
  throw offset < 0 ? new CheckCondition(senses.invalidOpcode) : invalidField({ offset });
}

/** `handler`, made to stand in front of the unit's own handlers for its opcode. */
export function overriding(handler: Handler, own: readonly Handler[], lunInCdb: boolean): Handler {
  // A CDB with bits that the unit ignores must not slip past the override.
  const twin = own.find(({ declaration }) => declaration === handler.declaration);
  return {
    ...handler,
    despiteAttention: handler.despiteAttention || (own[0]?.despiteAttention ?? false),
    firstWrongBit: (cdb) =>
      twin?.firstWrongBit(cdb, lunInCdb) === -1 ? -1 : handler.firstWrongBit(cdb, lunInCdb),
    run: (context) =>
      handler.run({
        ...context,
        overridden: () => choose(own, context.cdb, lunInCdb).run(context),
      }),
  };
}

/** A unit that is made of handlers, and can take more. */
export interface ComposedUnit extends Unit {
  /** Puts a handler before those that the unit has. */
  override(handler: Handler): void;
}
