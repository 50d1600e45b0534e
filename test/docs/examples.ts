// Runs a page's examples in order, in a folder and an emulated machine of its own.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, mkdtempSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { transformSync } from 'esbuild';
import { bin, root, scratch } from '../support/index.js';
import { type Page, transcript } from './page.js';

const NEEDS_HARDWARE_OR_ROOT =
  /\/dev\/|\bsudo\b|scsi (un)?install (?!.*--dry-run)|scsi scan(?!.*--emu)|\bscan\(\)/;

/** A line of a `console` block as it is run, if it is one that can be. */
export function runnable(command: string): string | undefined {
  const line = command.replace(/^(npm ci && )?node bin\/scsi\.js/, 'scsi');
  const ours = /^(\w+=\S+ )*(scsi |node examples\/)/.test(line);
  return ours && !NEEDS_HARDWARE_OR_ROOT.test(line) ? line : undefined;
}

/** Fragments import nothing, or a file of the source tree. */
export const isProgram = ({ language, text }) =>
  /^[jt]s$/.test(language) &&
  text.includes("from 'scsi-toolkit'") &&
  !text.includes("from '.") &&
  !NEEDS_HARDWARE_OR_ROOT.test(text);

/** `…` stands for any text within a line; alone on a line, for any lines. */
export function matches(shown: string, output: string): boolean {
  const lines = (text) => (text.trim() ? text.trimEnd().split(/ *\n/) : []);
  const literal = (text) => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  const pattern = lines(shown).map((line) =>
    line === '…' ? '(?:.*\n)*' : `${line.split('…').map(literal).join('.*')}\n`,
  );
  return new RegExp(`^${pattern.join('')}$`).test([...lines(output), ''].join('\n'));
}

function makeFolder(): string {
  const folder = mkdtempSync(scratch('page-'));
  mkdirSync(join(folder, 'node_modules'), { recursive: true });
  symlinkSync(root, join(folder, 'node_modules/scsi-toolkit'));
  symlinkSync(bin, join(folder, 'node_modules/scsi'));
  cpSync(join(root, 'examples'), join(folder, 'examples'), { recursive: true });
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  return folder;
}

async function shell(line: string, cwd: string) {
  // A server runs until it is stopped, so it is once it has spoken.
  const server = line.startsWith('scsi emu serve');
  const child = spawn('sh', ['-c', `exec 2>&1; ${server ? 'exec ' : ''}${line}`], {
    cwd,
    env: {
      ...process.env,
      PATH: `${cwd}/node_modules:${dirname(process.execPath)}:${process.env.PATH}`,
      HOME: cwd,
      SCSI_EMU_HOME: join(cwd, 'machine'),
      // No example may fall back on this computer's own CD drive.
      SCSI_DEVICE: 'emu:cdrom',
      NODE_EXTRA_CA_CERTS: undefined,
      FORCE_COLOR: undefined,
    },
    stdio: ['ignore', 'pipe', 'ignore'],
    timeout: 30_000,
  });
  let output = '';
  child.stdout.setEncoding('utf8').on('data', (text) => {
    output += text;
  });
  if (server) child.stdout.once('data', () => child.kill());
  const [status] = await once(child, 'close');
  return { status, output };
}

export async function runExamples({ blocks }: Page) {
  const folder = makeFolder();
  const result = { commands: 0, programs: 0, problems: [] };
  async function check(line, shown, example = line) {
    const { status, output } = await shell(line, folder);
    const expected = Number(/# .*exits (\d+)/.exec(line)?.[1] ?? 0);
    if (status !== expected || !matches(shown, output)) {
      result.problems.push(`${example}\nexited ${status}, and printed:\n${output}`);
    }
  }
  for (const block of blocks) {
    const file = block.language === 'yaml' && /^# ([\w-]+\.yaml)\n/.exec(block.text);
    if (file) writeFileSync(join(folder, file[1]), block.text);
    if (isProgram(block)) {
      const { code } = transformSync(block.text, { loader: 'ts', target: 'node20.19' });
      writeFileSync(join(folder, 'example.js'), code);
      const shown = Array.from(block.text.matchAll(/\/\/ → (.*)/g), (match) => match[1]);
      await check('node example.js', shown.join('\n') || '…', block.text);
      result.programs++;
    }
    if (block.language !== 'console') continue;
    for (const { command, shown } of transcript(block.text)) {
      const line = runnable(command);
      if (!line) continue;
      await check(line, shown);
      result.commands++;
    }
  }
  return result;
}
