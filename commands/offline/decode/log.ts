// What `decode sense` and `decode cdb` do with a log.
import { toJson } from '../../../src/cli/json.js';
import { notice, type Report } from '../../../src/cli/output.js';
import { type ByteStream, textPieces } from '../../../src/files/text-stream.js';
import { MalformedError } from '../../../src/protocol/errors.js';
import type { LogEvent, LogPlace } from '../../../src/tools/explain/event.js';
import { logged } from '../../../src/tools/explain/logged.js';
import { LogReader } from '../../../src/tools/explain/reader.js';
import { bytesOf, type InputArguments, takeInput } from './input.js';

const MAX_DISTINCT = 10_000;
const LOG_PREFIX = /^[^#\n]*(\b\d+:\d+:\d+:\d+: |\[ *\d+\.\d+\] |kernel: )/m;

interface Entry {
  place: LogPlace;
  report: Report;
  count?: number;
  /** Shown only if the log has nothing better. */
  isPartial?: boolean;
}

interface Decoder {
  wanted: string;
  ofEvent(event: LogEvent, source: string): Entry | undefined;
  ofBytes(bytes: Uint8Array): Report;
}

export async function decodeLogOrBytes(
  args: InputArguments,
  { wanted, ofEvent, ofBytes }: Decoder,
): Promise<Report> {
  const input = await takeInput(args);
  const pick = (event: LogEvent): Entry | undefined => ofEvent(event, input.source);
  const entries =
    'stream' in input
      ? await distinctEntries(input.stream, input.source, pick)
      : logged(input.text ?? '', pick);
  const whole = entries.filter(({ isPartial }) => !isPartial);
  if (entries.length > 0) return logReport(whole.length > 0 ? whole : entries);
  if (!('stream' in input) && !LOG_PREFIX.test(input.text?.slice(0, 4096) ?? ''))
    return ofBytes(bytesOf(input));
  throw new MalformedError(`the log in ${input.source} has no ${wanted}`, {
    hint: '`scsi explain` also reads errors that have none.',
  });
}

/** A long log has each entry once, with its count, so that memory stays bounded. */
async function distinctEntries(
  stream: ByteStream,
  source: string,
  pick: (event: LogEvent) => Entry | undefined,
): Promise<Entry[]> {
  const entries = new Map<string, Entry & { count: number }>();
  let leftOut = 0;
  const reader = new LogReader((event) => {
    const entry = pick(event);
    if (!entry) return;
    const key = toJson([entry.place.address, entry.place.device, entry.report.json]);
    const known = entries.get(key);
    if (known) {
      known.count += event.count;
      if (entry.place.line < known.place.line) known.place = entry.place;
    } else if (entries.size < MAX_DISTINCT) entries.set(key, { ...entry, count: event.count });
    else leftOut++;
  });
  for await (const piece of textPieces(stream, source)) reader.push(piece);
  reader.end();
  if (leftOut > 0)
    notice(`${leftOut} entries are left out; \`scsi explain\` sums up the whole log`);
  return [...entries.values()].sort((a, b) => a.place.line - b.place.line);
}

/** The first entry's keys are at the top, so a script reads one line as it reads bytes. */
function logReport(entries: readonly Entry[]): Report {
  const json = entries.map(({ place, report, count }) => ({ ...report.json, ...place, count }));
  const heading = ({ place: { line, address, device }, count = 1 }: Entry): string =>
    entries.length > 1 || count > 1
      ? `${[`Line ${line}`, address, device, count > 1 && `${count} times`].filter(Boolean).join(', ')}\n`
      : '';
  return {
    json: { ...json[0], entries: json },
    text: () => entries.map((entry) => heading(entry) + entry.report.text()).join('\n\n'),
  };
}
