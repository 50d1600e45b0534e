const MAX_SUGGESTIONS = 3;

/** The likely meanings of a mistyped word: near spellings or, failing that, longer names. */
export function nearest(typed: string, names: readonly string[]): string[] {
  const bare = (text: string): string => text.replace(/^-+/, '').toLowerCase();
  const word = bare(typed);
  const allowed = Math.min(2, Math.floor(word.length / 3));
  const score = (name: string): number => {
    if (
      name.split('-').includes(word) &&
      name !== word &&
      !names.some((each) => bare(each) === word)
    )
      return 0;
    const close = Math.abs(name.length - word.length) <= allowed;
    const slips = close ? distance(word, name) : Infinity;
    if (slips <= allowed) return slips;
    return word.length > 2 && `-${name}`.includes(`-${word}`) ? 1.5 : Infinity;
  };
  // A sub-verb is known by its last word.
  const scores = names.map((name) => score(bare(name).replace(/.* /, '')));
  const best = Math.min(...scores);
  if (best === Infinity) return [];
  return names.filter((_, index) => scores[index] === best).slice(0, MAX_SUGGESTIONS);
}

/** Edit distance, in which swapping two neighbours counts once. */
function distance(a: string, b: string): number {
  const rows: number[][] = [];
  const at = (i: number, j: number): number => rows[i]?.[j] ?? Infinity;
  for (let i = 0; i <= a.length; i++) {
    const row = [i];
    rows.push(row);
    for (let j = 1; j <= b.length; j++) {
      const swapped = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      row[j] = Math.min(
        i === 0 ? j : at(i - 1, j) + 1,
        at(i, j - 1) + 1,
        at(i - 1, j - 1) + Number(a[i - 1] !== b[j - 1]),
        swapped ? at(i - 2, j - 2) + 1 : Infinity,
      );
    }
  }
  return at(a.length, b.length);
}
