// A log page is a list of numbered parameters. Offsets count from a parameter's own header, as
// they do in the standards.
import { type Field, readField, uint } from '../../fields.js';
import { hexBytes, hexNumber } from '../../hex.js';
import { type Decoded, type Layout, layoutDecoder } from '../../replies/layout.js';
import type { PageName, PageValue } from '../page.js';

/** Of a page, and of a parameter. */
export const HEADER = 4;

/** What a reader gives for bytes that are not what its table expects. They are shown in hex. */
export const UNREADABLE = Symbol('unreadable');

/** Gives undefined for a value that the device calls not available. */
export type ParameterReader<Value> = (
  parameter: Uint8Array,
) => Value | undefined | typeof UNREADABLE;

interface LogParameter<Value = PageValue, IsList extends boolean = boolean> {
  readonly first: number;
  readonly last: number;
  readonly isList: IsList;
  readonly read: ParameterReader<Value>;
}

type Parameters = Readonly<Record<string, LogParameter>>;

export type OtherParameter = { code: number; bytes: Uint8Array };

type ParameterFields<P extends Parameters> = {
  -readonly [Name in keyof P]?: P[Name] extends LogParameter<infer Value, infer IsList>
    ? IsList extends true
      ? Value[]
      : Value
    : never;
} & { otherParameters?: OtherParameter[] };

export interface LogTable extends PageName {
  /** Other types of device give this code another meaning. */
  readonly blockDevicesOnly?: boolean;
  readonly tapesOnly?: boolean;
  /** Takes what follows the page's header. */
  readonly decode: (body: Uint8Array, deviceType?: number) => Record<string, PageValue>;
}

export function one<Value>(code: number, read: ParameterReader<Value>): LogParameter<Value, false> {
  return { first: code, last: code, isList: false, read };
}

export function list<Value>(
  first: number,
  last: number,
  read: ParameterReader<Value>,
): LogParameter<Value, true> {
  return { first, last, isList: true, read };
}

/** The whole parameter as one number, of whatever length the device chose. */
export const counter: ParameterReader<bigint> = (parameter) =>
  parameter.length > HEADER ? BigInt(`0x${hexBytes(parameter.subarray(HEADER), '')}`) : UNREADABLE;

/** All ones means that the count is not available. */
export const knownCounter: ParameterReader<bigint> = (parameter) =>
  parameter.subarray(HEADER).every((byte) => byte === 0xff) ? undefined : counter(parameter);

/** The field, where this value means "not available". */
export function absentAt<F extends Field>(field: F, absent: F['default']): F {
  return { ...field, absent };
}

export const parameterCode = uint(0, 2);

/** Reads a layout, and makes the parameter's value from those of its fields that are available. */
export function shaped<L extends Layout, Value>(
  layout: L,
  shape: (fields: Decoded<L>, parameter: Uint8Array) => ReturnType<ParameterReader<Value>>,
): ParameterReader<Value> {
  const decode = layoutDecoder(layout);
  return (parameter) => {
    const arrived = Object.entries(decode(parameter));
    if (arrived.every(([name]) => layout[name] === parameterCode)) return UNREADABLE;
    const available = arrived.filter(
      ([name, value]) => value !== (layout[name] as { absent?: unknown }).absent,
    );
    return shape(Object.fromEntries(available) as Decoded<L>, parameter);
  };
}

export function group<L extends Layout>(layout: L): ParameterReader<Decoded<L>> {
  return shaped(layout, (fields) => fields);
}

export function single(field: Field<number>): ParameterReader<number> {
  return shaped({ value: field }, ({ value }) => value);
}

export function meaning(
  names: Readonly<Record<number, string>>,
  code: number | undefined,
): string | undefined {
  return code === undefined ? undefined : (names[code] ?? `unknown (${hexNumber(code)})`);
}

/** Makes the decoder of a page's body. Whatever the table cannot read is kept as bytes. */
export function parameters<P extends Parameters>(
  table: P,
): (body: Uint8Array) => ParameterFields<P> {
  const entries = Object.entries(table);
  return (body) => {
    const fields: Record<string, PageValue> = {};
    const lists: Record<string, PageValue[]> = {};
    const store = (code: number, parameter: Uint8Array): boolean => {
      const entry = entries.find(([, { first, last }]) => code >= first && code <= last);
      if (!entry || entry[0] in fields) return false;
      const [name, { isList, read }] = entry;
      const value = read(parameter);
      if (value === UNREADABLE) return false;
      if (isList) lists[name] ??= [];
      if (value === undefined) return true;
      if (isList) lists[name]?.push(value);
      else fields[name] = value;
      return true;
    };

    const others: OtherParameter[] = [];
    for (let at = 0; at < body.length; ) {
      const size = HEADER + (body[at + 3] ?? 0);
      const parameter = body.subarray(at, at + size);
      const code = readField(parameter, parameterCode);
      // The first bytes of a counter that was cut would pass for a smaller count.
      if (parameter.length < size || !store(code, parameter)) {
        others.push({ code, bytes: parameter.subarray(HEADER) });
      }
      at += size;
    }
    if (others.length > 0) lists.otherParameters = others;
    return { ...fields, ...lists } as ParameterFields<P>;
  };
}
