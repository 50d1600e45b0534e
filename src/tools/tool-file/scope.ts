// The names that a step may use: parameters, its loop's values, and the reply fields read so far.
import type { Amount, Parameter, ReplyField } from './model.js';
import { isPayload } from './parameters.js';
import { quote, suggestion, type Value } from './source.js';

export class Scope {
  readonly parameters: Parameter[];
  /** Shared by all steps; each adds its own. */
  readonly replies: Map<string, ReplyField>;
  readonly used = new Set<Parameter>();

  constructor(parameters: readonly Parameter[], replies: Map<string, ReplyField>) {
    this.parameters = [...parameters];
    this.replies = replies;
  }

  parameter(value: Value): Parameter {
    const text = value.text();
    const names = this.parameters.map(({ name }) => name);
    const found =
      this.parameters[names.indexOf(text)] ??
      value.fail(`there is no parameter ${quote(text)}`, suggestion(text, names));
    if (found.from !== undefined && this.replies.get(found.from)?.type !== 'number') {
      value.fail(`${text} comes from ${found.from}, which no earlier step reads as a number`);
    }
    this.used.add(found);
    return found;
  }

  /** A number within bounds or, from version 2, a parameter whose own bounds lie within them. */
  amount(value: Value, min: number, max: number): Amount {
    if (value.version === 1 || !/^[a-z]/.test(value.text())) return value.integer(min, max);
    const found = this.parameter(value);
    if (isPayload(found) || found.min < min || found.max > max) {
      value.fail(
        `${value.label} needs a number from ${min} to ${max}, which ${found.name} may not be`,
        'Narrow its min and max.',
      );
    }
    return found;
  }
}

export const least = (amount: Amount): number => (typeof amount === 'number' ? amount : amount.min);
export const most = (amount: Amount): number => (typeof amount === 'number' ? amount : amount.max);
