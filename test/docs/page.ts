// Reads a Markdown page, as far as the manual's pages need.

export interface Block {
  language: string;
  text: string;
}

export interface Page {
  blocks: Block[];
  /** What stands between single backticks. */
  spans: string[];
  links: string[];
  anchors: string[];
}

const FENCE = /^( *)```(\w*)\n(.*?)^\1```$/gms;
const SPAN = /`([^`]+)`/g;

export function parsePage(markdown: string): Page {
  const prose = markdown.replace(FENCE, '');
  const found = (text, pattern) => Array.from(text.matchAll(pattern), (match) => match[1]);
  return {
    blocks: Array.from(markdown.matchAll(FENCE), ([, indent, language, text]) => ({
      language,
      text: text.replace(new RegExp(`^${indent}`, 'gm'), ''),
    })),
    spans: found(prose, SPAN).map((span) => span.replace(/\s+/g, ' ')),
    links: found(prose.replace(SPAN, ''), /\]\(([^)\s]+)\)/g),
    anchors: found(prose, /^#+ (.*)$/gm).map((heading) =>
      heading
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    ),
  };
}

/** The commands of a `console` block, each with the output under it. */
export const transcript = (text: string) =>
  text
    .split(/^\$ /m)
    .slice(1)
    .map((entry) => {
      const [command, ...output] = entry.split('\n');
      return { command, shown: output.join('\n') };
    });
