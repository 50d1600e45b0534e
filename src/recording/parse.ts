import type { Direction } from '../protocol/effect.js';
import { MalformedError } from '../protocol/errors.js';
import { type Exchange, MAGIC, type Recording, VERSION } from './format.js';

/** An exchange that has not yet come to its status or failure. */
interface Draft {
  line: number;
  direction: Direction;
  length: number;
  taken?: number;
  hint?: string;
  cdb: string;
  data: string;
  sense: string;
}

const LARGEST_NUMBER = 2 ** 32 - 1;
const LONGEST_CDB = 32;
const DEEPEST_QUEUE = 1024;

/** `source` names the text in errors. */
export function parseRecording(text: string, source: string): Recording {
  const reader = new RecordingReader(source);
  for (let at = 0, line = 1; at < text.length; line++) {
    const end = text.indexOf('\n', at) + 1 || text.length;
    const words = text.slice(at, end).trim();
    if (words !== '' && !words.startsWith('#')) reader.read(words, line);
    at = end;
  }
  return reader.finish();
}

class RecordingReader {
  readonly #source: string;
  readonly #exchanges: Exchange[] = [];
  #line = 1;
  #begun = false;
  #maxTransfer: number | undefined;
  #queueDepth = 1;
  #draft: Draft | undefined;

  constructor(source: string) {
    this.#source = source;
  }

  read(text: string, line: number): void {
    this.#line = line;
    const [first, rest] = firstWord(text);
    const word = first.toLowerCase();
    const value =
      word === 'failure' || word === 'hint' ? rest : (rest.split('#', 1)[0] ?? '').trim();
    if (!this.#begun) this.#begin(word, value);
    else if (this.#draft) this.#continue(this.#draft, word, value);
    else if (word === 'cdb') {
      const cdb = this.#hex(value);
      if (cdb === '' || cdb.length > 2 * LONGEST_CDB)
        this.#fail(`a CDB has 1 to ${LONGEST_CDB} bytes`);
      this.#draft = { line, cdb, direction: 'none', length: 0, data: '', sense: '' };
    } else if (word === 'max-transfer') this.#maxTransfer = this.#number(value, 1);
    else if (word === 'queue-depth') this.#queueDepth = this.#number(value, 1, DEEPEST_QUEUE);
    else this.#fail(`expected cdb, not ${quoted(word)}`);
  }

  finish(): Recording {
    if (!this.#begun) this.#begin('', '');
    if (this.#draft) this.#unfinished(this.#draft);
    if (!this.#maxTransfer) this.#fail('the recording has no max-transfer line');
    const exchanges = this.#exchanges;
    return { maxTransfer: this.#maxTransfer, queueDepth: this.#queueDepth, exchanges };
  }

  #begin(word: string, version: string): void {
    if (word !== MAGIC) {
      this.#fail(
        `this is not a recording, which begins with "${MAGIC} ${VERSION}"`,
        'Make one with `scsi snapshot` or --record. For a file of hex, use `scsi decode`.',
      );
    }
    if (this.#number(version, 1) !== VERSION) {
      this.#fail(
        `the recording has version ${version}, and this program reads version ${VERSION}`,
        'Install a newer scsi-toolkit.',
      );
    }
    this.#begun = true;
  }

  #continue(draft: Draft, word: string, value: string): void {
    if (word === 'data' || word === 'sense') draft[word] += this.#hex(value);
    else if (word === 'in' || word === 'out') {
      if (draft.direction !== 'none') this.#fail('a command has only one in or out line');
      draft.direction = word;
      draft.length = this.#number(value, 1);
    } else if (word === 'taken' && draft.direction === 'out')
      draft.taken = this.#number(value, 0, draft.length);
    else if (word === 'hint') draft.hint = value;
    else if (word === 'status') {
      const status = this.#hex(value);
      if (status.length !== 2) this.#fail('a status is one byte in hex, such as 00');
      const count = draft.taken ?? draft.data.length / 2;
      this.#end(draft, { status: Number.parseInt(status, 16), count, sense: bytes(draft.sense) });
    } else if (word === 'failure') {
      const [code, message] = firstWord(value);
      if (!/^(timeout|transport|E[A-Z0-9_]+)$/.test(code))
        this.#fail(`a failure is timeout, transport or an errno name, not ${quoted(code)}`);
      this.#end(draft, { code, message, hint: draft.hint });
    } else if (word === 'cdb') this.#unfinished(draft);
    else this.#fail(`${quoted(word)} has no meaning here`);
  }

  #end({ cdb, direction, length, ...draft }: Draft, end: Exchange['end']): void {
    const data = bytes(draft.data);
    if (direction === 'out' ? data.length !== length : data.length > length) {
      this.#line = draft.line;
      const stated = direction === 'none' ? 'no in or out line' : `says "${direction} ${length}"`;
      this.#fail(`this command has ${data.length} bytes of data, but ${stated}`);
    }
    this.#exchanges.push({ cdb: bytes(cdb), direction, length, data, end });
    this.#draft = undefined;
  }

  #unfinished({ line }: Draft): never {
    this.#line = line;
    this.#fail(
      'this command has no status or failure line',
      'If the file was cut short, delete the command; the others will then replay.',
    );
  }

  #hex(value: string): string {
    const words = value.split(/\s+/);
    const bad = words.find((word) => word.length % 2 === 1 || /[^0-9a-f]/i.test(word));
    if (bad !== undefined) this.#fail(`${quoted(bad)} is not bytes in hex, of two digits each`);
    return words.join('');
  }

  #number(value: string, min: number, max = LARGEST_NUMBER): number {
    if (/^\d+$/.test(value) && Number(value) >= min && Number(value) <= max) return Number(value);
    this.#fail(`expected a whole number from ${min} to ${max}, not ${quoted(value)}`);
  }

  #fail(reason: string, hint?: string): never {
    throw new MalformedError(`${this.#source}, line ${this.#line}: ${reason}`, { hint });
  }
}

function firstWord(text: string): [string, string] {
  const end = text.search(/\s|$/);
  return [text.slice(0, end), text.slice(end).trim()];
}

const bytes = (digits: string): Uint8Array => Uint8Array.from(Buffer.from(digits, 'hex'));
const quoted = (text: string): string => `"${text.length > 24 ? `${text.slice(0, 24)}…` : text}"`;
