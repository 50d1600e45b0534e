import { Parser } from 'binary-parser';

/** Parses `size` bytes at `offset`, if they all arrived. The parser is built on first use. */
export function layout<T>(
  size: number,
  build: (parser: Parser) => Parser,
): (bytes: Uint8Array, offset: number) => T | undefined {
  let parser: Parser | undefined;
  return (bytes, offset) => {
    if (offset + size > bytes.length) return undefined;
    parser ??= build(new Parser());
    return parser.parse(bytes.subarray(offset, offset + size)) as T;
  };
}
