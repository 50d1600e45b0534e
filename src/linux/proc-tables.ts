export interface Mount {
  /** `major:minor`. */
  readonly number: string;
  readonly point: string;
  readonly source: string;
}

/** Parses /proc/PID/mountinfo. */
export function parseMountinfo(text: string): Mount[] {
  return text.split('\n').flatMap((line) => {
    const fields = line.split(' ');
    const [, , number, , point] = fields;
    const separator = fields.indexOf('-', 6);
    const source = fields[separator + 2];
    if (!number || !point || separator < 0 || source === undefined) return [];
    return [{ number, point: unescapePath(point), source: unescapePath(source) }];
  });
}

/** The paths in /proc/swaps. */
export function parseSwaps(text: string): string[] {
  const rows = text.split('\n').slice(1);
  return rows.filter(Boolean).map((row) => unescapePath(row.replace(/\s.*/, '')));
}

function unescapePath(text: string): string {
  return text.replace(/\\([0-7]{3})/g, (_, octal: string) =>
    String.fromCharCode(Number.parseInt(octal, 8)),
  );
}
