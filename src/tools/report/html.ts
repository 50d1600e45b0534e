// Markup in which every value is text, unless it is markup made here.

export class Html {
  constructor(readonly source: string) {}
}

export type Content = Html | string | number | undefined | false | readonly Content[];

/** Control and format characters could hide or reorder the text around them. */
const INVISIBLE = /[\p{Cc}\p{Cf}]/gu;

function render(content: Content): string {
  if (content instanceof Html) return content.source;
  if (content === undefined || content === false) return '';
  if (typeof content === 'object') return content.map(render).join('');
  return String(content)
    .replace(INVISIBLE, (mark) => `\\x${mark.codePointAt(0)?.toString(16).padStart(2, '0')}`)
    .replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);
}

export function html(parts: TemplateStringsArray, ...values: Content[]): Html {
  return new Html(parts.map((part, at) => part + render(values[at])).join(''));
}
