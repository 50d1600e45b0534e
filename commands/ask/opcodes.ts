import { ExitStatus } from '../../src/cli/exit-status.js';
import { hexCodeOption } from '../../src/cli/options.js';
import type { Report } from '../../src/cli/output.js';
import { devices, onUnits, severalOptions } from '../../src/cli/several.js';
import { columns, properties } from '../../src/cli/text.js';
import { defineVerb } from '../../src/cli/verb.js';
import { UsageError } from '../../src/protocol/errors.js';
import { hexBytes, hexNumber } from '../../src/protocol/hex.js';
import {
  type CommandSupport,
  commandSupport,
  type SupportedCommand,
  supportedCommands,
} from '../../src/tools/opcodes/index.js';

export default defineVerb({
  command: 'opcodes [device..]',
  describe: 'List the commands that a unit supports',
  positionals: { device: devices },
  options: {
    opcode: hexCodeOption('opcode', 'Only this command (exits 36 if unsupported)', 0xff),
    'service-action': hexCodeOption('service-action', 'Of that opcode, if it has them', 0xffff),
    ...severalOptions,
  },
  examples: [
    ['scsi opcodes emu:disk', 'Every command of the emulated disk'],
    ['scsi opcodes emu:disk --opcode 28', 'Which bits of READ(10) it reads'],
  ],
  async run(args, session) {
    const { opcode, 'service-action': serviceAction } = args;
    if (opcode === undefined && serviceAction !== undefined)
      throw new UsageError('--service-action needs --opcode');
    return onUnits(args, session, async (unit) => {
      return opcode === undefined
        ? listReport(await supportedCommands(unit))
        : oneReport(await commandSupport(unit, { opcode, serviceAction }));
    });
  },
});

const hex = (code: number | undefined): string | undefined =>
  code === undefined ? undefined : hexNumber(code);
const seconds = (count: number | undefined): string | undefined =>
  count === undefined ? undefined : `${count} s`;

function withUnits({
  nominalTimeout,
  recommendedTimeout,
  ...rest
}: SupportedCommand | CommandSupport): object {
  return {
    ...rest,
    nominalTimeoutSeconds: nominalTimeout,
    recommendedTimeoutSeconds: recommendedTimeout,
  };
}

function listReport(commands: SupportedCommand[]): Report {
  const rows = commands.map((command) => [
    hex(command.opcode),
    hex(command.serviceAction),
    command.cdbLength,
    seconds(command.recommendedTimeout),
    command.name ?? 'vendor-specific or unknown',
  ]);
  return {
    json: { opcodes: commands.map(withUnits) },
    text: () => columns([['opcode', 'action', 'length', 'timeout', 'name'], ...rows]),
  };
}

function oneReport(command: CommandSupport): Report {
  return {
    json: withUnits(command),
    exitStatus: command.support === 'unsupported' ? ExitStatus.answeredNo : 0,
    text: () =>
      properties({
        Opcode: hex(command.opcode),
        'Service action': hex(command.serviceAction),
        Name: command.name,
        Support: command.support,
        'CDB usage': command.usage && hexBytes(command.usage),
        'Nominal timeout': seconds(command.nominalTimeout),
        'Recommended timeout': seconds(command.recommendedTimeout),
      }),
  };
}
