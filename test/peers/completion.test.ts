// Presses Tab in real shells, on a terminal that zsh's zpty provides.
import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { bin, scratch, scsi } from '../support/index.js';

/** What is typed before Tab, and the words that the shell then has. */
const cases = [
  ['snap', 'snapshot'],
  ['--json emu att', '--json|emu|attach'],
  ['read --keep', 'read|--keep-going'],
  ['play --dialect hi', 'play|--dialect|hitachi'],
  ['play --dialect=hi', 'play|--dialect=hitachi'],
  ['inquiry emu:d', 'inquiry|emu:disk'],
  ['inquiry em\tw', 'inquiry|emu:worm'],
  ['inquiry emu:sp', 'inquiry|emu:spare'],
  ['inquiry "emu:le', 'inquiry|emu:legacy-cdrom'],
  ['inquiry emu\\:le', 'inquiry|emu:legacy-cdrom'],
  ['exercise emu:disk emu:m', 'exercise|emu:disk|emu:mo'],
  ['install eject --device=emu:d', 'install|eject|--device=emu:disk'],
  ['write emu:disk -i my', 'write|emu:disk|-i|my disc.img'],
  ['read --output=my', 'read|--output=my disc.img'],
  ['inquiry replay:my', 'inquiry|replay:my disc.img'],
  ['install --destdir sta\tin', 'install|--destdir|stage/inner/'],
  ['read --lba my', 'read|--lba|my'],
];

const driver = `
zmodload zsh/zpty
zpty shell $1
zpty -w shell $2'; echo RE""ADY'
zpty -r shell seen '*READY*'
for line in "\${@[3,-1]}"; do
  # Ctrl-A goes to the start of the line, to hand its words to a function.
  zpty -w shell "scsi $line"$'\\t\\C-a''note '
  zpty -r shell seen '*NOTED*'
done
zpty -d shell`;

test.each([
  ['bash', 'bash --norc -i', 'eval "$(scsi completion bash)"'],
  ['zsh, by eval', 'zsh -f -i', 'autoload compinit; compinit -uD; eval "$(scsi completion zsh)"'],
  [
    'zsh, from fpath',
    'zsh -f -i',
    'scsi completion zsh >bin/_scsi; fpath+=($PWD/bin); autoload compinit; compinit -uD',
  ],
])('Tab completes in %s', (name, shell, setup) => {
  for (const folder of ['bin', 'stage/inner']) mkdirSync(scratch(folder), { recursive: true });
  writeFileSync(scratch('bin/scsi'), `#!/bin/sh\nexec "${process.execPath}" "${bin}" "$@"\n`, {
    mode: 0o755,
  });
  for (const file of ['my disc.img', 'stamp']) writeFileSync(scratch(file), '');
  expect(scsi('emu attach spare --type disk --size 1m').status).toBe(0);

  const note = 'note() { shift; local IFS="|"; echo "$*" >>noted; echo NO""TED; }';
  const keys = name === 'bash' ? 'set -o emacs' : 'bindkey -e; unsetopt autoremoveslash';
  const result = spawnSync(
    'zsh',
    [
      '-fc',
      driver,
      'driver',
      shell,
      `${keys}; ${setup}; ${note}`,
      ...cases.map(([typed]) => typed),
    ],
    {
      cwd: scratch(),
      env: {
        ...process.env,
        PATH: `${scratch('bin')}:${process.env.PATH}`,
        HOME: scratch(),
        TERM: 'xterm',
      },
      timeout: 90_000,
    },
  );
  expect(readFileSync(scratch('noted'), 'utf8').trimEnd().split('\n')).toEqual(
    cases.map(([, words]) => words),
  );
  expect(result.status).toBe(0);
});
