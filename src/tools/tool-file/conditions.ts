import { hexBytes } from '../../protocol/hex.js';
import type { Sense } from '../../protocol/sense.js';
import type { Condition, ReplyField, SenseCode } from './model.js';
import { isPayload } from './parameters.js';
import type { Scope } from './scope.js';
import { quote, suggestion, type Value } from './source.js';

const MAX_VALUES = 32;

export const conditionKeys = ['reply', 'parameter', 'sense', 'is', 'is-not'] as const;
type Given = Partial<Record<(typeof conditionKeys)[number], Value>>;

export function readCondition(entry: Value, given: Given, scope: Scope): Condition {
  const { reply, parameter, sense, is } = given;
  const listed = is ?? given['is-not'];
  const parts = conditionKeys.filter((key) => given[key]).length;
  if (sense && parts === 1) return readSenseCondition(sense);
  const subject = reply ?? parameter;
  if (!subject || !listed || parts !== 2) {
    entry.fail('a condition is "sense" alone, or "reply" or "parameter" with "is" or "is-not"');
  }
  const name = subject.text();
  const values = listed.oneOrMore(MAX_VALUES);
  const text = `${name} is ${is ? '' : 'not '}${values.map((each) => each.text()).join(' or ')}`;
  const among = (wanted: readonly unknown[], value: unknown): boolean | undefined =>
    value === undefined ? undefined : wanted.map(String).includes(String(value)) === Boolean(is);

  if (reply) {
    const field =
      scope.replies.get(name) ??
      subject.fail(
        `no step has read ${quote(name)} by then`,
        suggestion(name, [...scope.replies.keys()]),
      );
    const wanted = values.map((value) => readExpected(value, field));
    return { text, holds: (facts) => among(wanted, facts.reply[name]) };
  }
  const found = scope.parameter(subject);
  if (isPayload(found) || found.from !== undefined) {
    subject.fail(
      `a condition cannot test ${name}`,
      'Test a reply field, or a number, boolean or choice that the user gives.',
    );
  }
  const { type, choices, min, max } = found;
  const wanted = values.map((value) => {
    if (choices) return choices.get(value.oneOf([...choices.keys()]));
    return type === 'boolean' ? Number(value.boolean()) : value.integer(min, max);
  });
  return { text, holds: ({ numbers }) => among(wanted, numbers.get(found)) };
}

function readExpected(value: Value, { type, signed }: ReplyField): number | boolean | string {
  if (type === 'number')
    return value.integer(signed ? Number.MIN_SAFE_INTEGER : 0, Number.MAX_SAFE_INTEGER);
  if (type === 'flag') return value.boolean();
  if (type === 'text') return value.text();
  const digits = value.text().replace(/\s/g, '');
  if (!/^([0-9a-f]{2})+$/i.test(digits)) value.expected('pairs of hex digits');
  return hexBytes(Buffer.from(digits, 'hex'), '');
}

function readSenseCondition(value: Value): Condition {
  const values = value.oneOrMore(MAX_VALUES);
  const codes = values.map((each) => (each.text() === 'none' ? undefined : readSense(each)));
  return {
    text: `the sense is ${values.map((each) => each.text()).join(' or ')}`,
    holds: ({ sense }) =>
      codes.some((code) => (code && sense ? isSense(sense, code) : !code && !sense)),
  };
}

export function isSense(
  sense: Sense,
  [key, asc = sense.asc, ascq = sense.ascq]: SenseCode,
): boolean {
  return sense.key === key && sense.asc === asc && sense.ascq === ascq;
}

export function readSense(value: Value): SenseCode {
  if (!/^0?[0-9a-f](\/[0-9a-f]{2}){0,2}$/i.test(value.text())) {
    value.expected('a sense in hex as KEY, KEY/ASC or KEY/ASC/ASCQ, such as 05/53/02');
  }
  const [key = 0, asc, ascq] = value
    .text()
    .split('/')
    .map((code) => Number.parseInt(code, 16));
  return [key, asc, ascq];
}
