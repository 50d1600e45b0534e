// How decoded fields read to a person. A page or a command declares them beside its decoder.

export interface Term {
  /** Left out, the field's name in words. */
  readonly label?: string;
  /** Of a number, or of every number in a group. A plural, if it is a word. */
  readonly unit?: string;
  /** How many of the unit each count stands for. */
  readonly step?: number;
  /** Values that are codes, and no amount. */
  readonly codes?: Readonly<Record<number, string>>;
  readonly hex?: boolean;
  readonly meaning?: string;
}

/** By the name of the field, at any depth. */
export type Terms = Readonly<Record<string, Term>>;

/** Fields that have one unit. */
export function measured(unit: string, names: readonly string[], rest: Term = {}): Terms {
  return Object.fromEntries(names.map((name) => [name, { unit, ...rest }]));
}

/** Fields that the standard names by an abbreviation, each with its meaning: `ancSup` is ANC_SUP. */
export function abbreviated(meanings: Readonly<Record<string, string>>): Terms {
  return Object.fromEntries(
    Object.entries(meanings).map(([name, meaning]) => [
      name,
      { label: name.replace(/[A-Z]/g, '_$&').toUpperCase(), meaning },
    ]),
  );
}
