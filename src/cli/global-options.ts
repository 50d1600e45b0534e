import type { OptionTable } from './verb.js';

export const globalOptions: OptionTable = {
  json: { type: 'boolean', describe: 'Print one JSON document, on failure too' },
  record: {
    type: 'string',
    requiresArg: true,
    value: 'FILE',
    describe: 'Save commands and answers in a new file, to use as the device replay:FILE',
  },
  trace: {
    type: 'boolean',
    describe: "Print commands, status and sense, and the emulator's bus phases, to stderr",
  },
  'trace-vcd': {
    type: 'string',
    requiresArg: true,
    value: 'FILE',
    describe: "Write the emulator's bus signals to this file, for GTKWave or PulseView",
  },
};

/** yargs adds these itself. */
export const builtInOptions: OptionTable = {
  help: { type: 'boolean', alias: 'h', describe: 'Show help' },
  version: { type: 'boolean', describe: 'Show version number' },
};

/** The index of the first word from `start` on that is neither a global flag nor its value. */
export function skipGlobalFlags(args: readonly string[], start = 0): number {
  const word = args[start] === '-h' ? '--help' : (args[start] ?? '');
  const [, name = '', value] = /^--(?:no-)?([^=]+)(=)?/.exec(word) ?? [];
  const option = { ...globalOptions, ...builtInOptions }[name];
  if (!option?.type) return start;
  return skipGlobalFlags(args, start + (option.requiresArg && !value ? 2 : 1));
}

/** CDB bytes such as 10 or 1e0 must stay text. */
export const parsing = {
  'parse-numbers': false,
  'parse-positional-numbers': false,
  'dot-notation': false,
};
