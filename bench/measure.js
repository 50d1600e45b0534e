// Measures one row: its sides in turn, so that a change in the machine's load meets them all.

/**
 * @typedef {object} Side
 * @property {string} name As the table shows it, in Markdown.
 * @property {() => Promise<number> | number} run Does the work once, and gives a figure in `unit`.
 *
 * @typedef {{ atLeast: number } | { atMost: number }} Target Bounds our median over the peer's.
 *
 * @typedef {object} Comparison
 * @property {string} work What is measured, in Markdown.
 * @property {string} unit
 * @property {number} [rounds]
 * @property {number} [warmUps] Rounds that come first and do not count.
 * @property {Side['run']} ours
 * @property {(Side & { target?: Target })[]} peers Each gets a line of the table.
 */

/** @param {Comparison} comparison */
export async function compare({ work, unit, ours, peers, rounds = 5, warmUps = 1 }) {
  const sides = [{ name: 'ours', run: ours }, ...peers].map((side) => ({ ...side, figures: [] }));
  for (let round = -warmUps; round < rounds; round++) {
    for (const { name, run, figures } of round % 2 === 0 ? sides : sides.toReversed()) {
      const figure = await run();
      if (!(figure > 0 && Number.isFinite(figure))) {
        throw new Error(`${work}: ${name} gave ${figure} ${unit}`);
      }
      if (round >= 0) figures.push(figure);
    }
  }
  const [own, ...others] = sides.map((side) => ({ ...side, ...summarize(side.figures) }));
  return others.map((peer) => {
    const ratio = own.median / peer.median;
    return { work, unit, own, peer, ratio, holds: peer.target && holds(ratio, peer.target) };
  });
}

/** How long `work` takes, in seconds. */
export async function secondsOf(work) {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

function summarize(figures) {
  const sorted = figures.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  const median = (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
  return { median, least: sorted[0], most: sorted.at(-1) };
}

function holds(ratio, { atLeast = 0, atMost = Number.POSITIVE_INFINITY }) {
  return ratio >= atLeast && ratio <= atMost;
}
