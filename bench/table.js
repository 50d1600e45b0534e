// The results of `compare`, as a Markdown table.
const figure = new Intl.NumberFormat('en', { maximumSignificantDigits: 3 }).format;
const line = (cells) => `| ${cells.join(' | ')} |`;
const titles = ['Work', 'Ours', 'Peer', "Peer's", 'Ratio', 'Target', 'Holds'];

export const heading = `${line(titles)}\n${line(titles.map(() => '---'))}`;

export function resultLine({ work, unit, own, peer, ratio, holds }) {
  const spread = ({ median, least, most }) =>
    `${figure(median)} ${unit} (${figure(least)}–${figure(most)})`;
  const verdict = peer.target ? [targetText(peer.target), holds ? 'yes' : 'no'] : ['none', '-'];
  return line([work, spread(own), peer.name, spread(peer), `${ratio.toFixed(2)}×`, ...verdict]);
}

function targetText({ atLeast, atMost }) {
  return atLeast === undefined ? `at most ${atMost}×` : `at least ${atLeast}×`;
}
