import { ExitStatus } from '../../src/cli/exit-status.js';
import { notice } from '../../src/cli/output.js';
import { printable } from '../../src/cli/text.js';
import { defineVerb } from '../../src/cli/verb.js';
import { senseCode } from '../../src/protocol/sense-text.js';
import {
  type ExplainedDevice,
  type ExplainedEvent,
  type Explanation,
  explainLogs,
} from '../../src/tools/explain/explain.js';
import type { LoggedBlocks } from '../../src/tools/explain/judge.js';
import { counted } from '../../src/tools/shared/counted.js';

export default defineVerb({
  command: 'explain [files..]',
  describe: 'Read a log: is it the disk, the cable, or nothing?',
  positionals: {
    files: {
      type: 'string',
      value: 'FILE',
      array: true,
      describe: 'Logs, gzipped or not; else standard input',
    },
  },
  examples: [
    ['dmesg | scsi explain', "What do the kernel's errors mean?"],
    ['scsi explain /var/log/syslog*', 'Rotated logs too'],
  ],
  trial: '/dev/null',
  async run({ files = [] }) {
    const given = [files].flat();
    const paths = given.length > 0 ? given : ['-'];
    if (paths.includes('-') && process.stdin.isTTY) notice('paste the text, then press Ctrl-D');
    const explanation = await explainLogs(
      [...new Set(paths)].map((path) =>
        path === '-' ? { name: 'standard input', stream: process.stdin } : path,
      ),
    );
    return {
      json: explanation,
      text: () =>
        explanationLines(explanation, paths.length > 1)
          .map(printable)
          .join('\n'),
      exitStatus: explanation.devices.every(({ harmless }) => harmless) ? 0 : ExitStatus.answeredNo,
    };
  },
});

function explanationLines({ devices, lines, leftOut }: Explanation, namesFiles: boolean): string[] {
  const parts = devices.map((device) => deviceLines(device, namesFiles));
  if (devices.length === 0)
    parts.push([`No storage errors were found in ${counted(lines, 'line')}.`]);
  if (leftOut.errors > 0)
    parts.push([
      `Left out: ${counted(leftOut.errors, 'error')}, none more serious than those above.`,
    ]);
  if (leftOut.longLines > 0)
    parts.push([`Left out: the end of ${counted(leftOut.longLines, 'very long line')}.`]);
  return parts.flatMap((part) => ['', ...part]).slice(1);
}

function deviceLines(explained: ExplainedDevice, namesFiles: boolean): string[] {
  const { device, otherNames, cause, harmless, advice, events } = explained;
  const name = device === 'unknown' ? 'A device that the log does not name' : device;
  const also = otherNames.length > 0 ? ` (${otherNames.join(', ')})` : '';
  const verdict = harmless
    ? `harmless (${cause})`
    : cause === 'notice'
      ? 'the log shows no cause'
      : `likeliest cause: ${cause}`;
  return [
    `${name}${also}: ${verdict}`,
    ...events.flatMap((event) => eventLines(event, namesFiles)),
    `  What to do: ${advice}`,
  ];
}

function eventLines(event: ExplainedEvent, namesFiles: boolean): string[] {
  const { count, description, sense, command, firstTime, lastTime, ranges, sectorNumbers } = event;
  const code = sense?.key === undefined ? '' : ` [${senseCode({ ...sense, key: sense.key })}]`;
  const times = [...new Set([firstTime, lastTime].filter(Boolean))].join(' to ');
  const list = (label: string, items: (string | number)[]): string[] =>
    items.length > 0
      ? [`    ${label}: ${items.join(', ')}${event.moreBlocks ? ', and more' : ''}`]
      : [];
  return [
    `  ${count} × ${description}${code}${command ? `, on ${command}` : ''}`,
    `    First at line ${event.firstLine}${namesFiles ? ` of ${event.file}` : ''}${times && `; time ${times}`}`,
    ...list('Blocks', ranges.map(blocksText)),
    ...list('Sectors of 512 bytes', sectorNumbers),
  ];
}

function blocksText({ lba, count }: LoggedBlocks): string {
  if (!count) return `from ${lba}`;
  return count === 1 ? `${lba}` : `within ${lba}-${lba + count - 1}`;
}
