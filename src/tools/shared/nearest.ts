const MAX_SUGGESTIONS = 3;

/** The likely meanings of a mistyped word: near spellings or, failing that, longer names. */
export function nearest(typed: string, names: readonly string[]): string[] {
  const bare = (text: string): string => text.replace(/^-+/, '').toLowerCase();
  // A manual's READ BUFFER(10) is read-buffer-10.
  const word = bare(typed)
    .replace(/[ _(]+/g, '-')
    .replace(/\)$/, '');
  const allowed = Math.min(2, Math.floor(word.length / 3));
  const slipsTo = (name: string): number =>
    Math.abs(name.length - word.length) <= allowed ? distance(word, name) : Infinity;
  const score = (name: string): number => {
    if (
      name.split('-').includes(word) &&
      name !== word &&
      !names.some((each) => bare(each) === word)
    )
      return 0;
    const slips = slipsTo(name);
    if (slips <= allowed) return slips;
    // A command is often typed without the length of its CDB.
    const unsized = slipsTo(name.replace(/-\d+$/, ''));
    if (unsized <= allowed) return unsized + 0.5;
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
