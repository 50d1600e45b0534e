import { confirmDestruction } from '../../src/cli/confirm.js';
import { dialect } from '../../src/cli/dialect.js';
import { fieldsText } from '../../src/cli/fields-text.js';
import { device, namedDevice, yes } from '../../src/cli/options.js';
import { notice, type Report } from '../../src/cli/output.js';
import type { Session } from '../../src/cli/session.js';
import { columns, hexDump, words } from '../../src/cli/text.js';
import { defineVerb, type OptionTable, type Verb, type VerbFamily } from '../../src/cli/verb.js';
import { DeviceType } from '../../src/protocol/device-type.js';
import { UsageError } from '../../src/protocol/errors.js';
import type { FieldValue } from '../../src/protocol/fields.js';
import { hexNumber } from '../../src/protocol/hex.js';
import { senseCode } from '../../src/protocol/sense.js';
import { listCommands, type NamedCommand } from '../../src/tools/send/catalog.js';
import { aimingFields } from '../../src/tools/send/field-roles.js';
import {
  type CommandInput,
  type CommandPlan,
  planCommand,
  sendCommand,
} from '../../src/tools/send/index.js';
import { counted } from '../../src/tools/shared/counted.js';
import { fieldFlags } from './send-flags.js';
import {
  destination,
  planReport,
  readData,
  saving,
  timeoutOption,
  transferOptions,
} from './transfer.js';

interface SendArguments extends Pick<CommandInput, 'dialect'> {
  device?: string;
  input?: string;
  output?: string;
  binary?: boolean;
  timeout?: number;
  'dry-run'?: boolean;
  yes?: boolean;
}

const { input, output, binary, 'dry-run': dryRun } = transferOptions;
const timeout = timeoutOption('Seconds to wait; else what the command is declared to need');
const ownOptions = { input, output, binary, timeout, 'dry-run': dryRun, dialect, yes };

/** A command for nearly every type is known by those that it leaves out. */
function typesText(types: readonly string[] | undefined): string | undefined {
  if (!types) return undefined;
  const others = Object.keys(DeviceType).filter((type) => !types.includes(type));
  return others.length < types.length ? `all but ${others.join(', ')}` : types.join(', ');
}

function verbFor({ name, declaration, dialect: maker }: NamedCommand): Verb {
  const { effect, deviceTypes, dataIn, dataOut } = declaration;
  const flags = fieldFlags(declaration, ownOptions);
  const options: OptionTable = {
    ...Object.fromEntries(flags.map(({ flag, option }) => [flag, option])),
    ...(dataOut && { input: { ...input, describe: 'The data to send; - is standard input' } }),
    ...(dataIn && { output, binary }),
    ...(maker && { dialect }),
    timeout,
    'dry-run': dryRun,
    yes,
  };
  const destroys = effect === 'destructive';
  return {
    command: `${name} ${destroys ? '<device>' : '[device]'}`,
    describe: `${declaration.name}: ${effect}, for ${typesText(deviceTypes) ?? 'every type'}`,
    positionals: { device: destroys ? namedDevice : device },
    options,
    examples: [],
    run(args, session) {
      const fields = flags.map(({ field, flag, inverted }) => {
        const value = args[flag] as FieldValue | undefined;
        return [field, inverted && value !== undefined ? !value : value];
      });
      return send(name, Object.fromEntries(fields), args as SendArguments, session);
    },
  };
}

async function send(
  name: string,
  fields: CommandInput['fields'],
  args: SendArguments,
  session: Session,
): Promise<Report> {
  const { binary, file } = destination(args, session);
  const unit = await session.open(args.device);
  const data = args.input === undefined ? undefined : await readData(unit, args.input);
  const plan = planCommand(unit, name, { fields, data, dialect: args.dialect });
  if (args['dry-run']) return planReport(plan);
  if (plan.effect === 'destructive') {
    // The standards can make a command destructive by its fields or its data.
    if (args.device === undefined) {
      throw new UsageError(`this ${plan.name} is destructive, so it takes no default device`, {
        hint: 'Name the device on the command line.',
      });
    }
    await confirmDestruction(unit, act(plan), args);
  }

  const { count, received, sense, reply } = await saving(file, () =>
    sendCommand(unit, plan, {
      timeoutMs: args.timeout && Math.ceil(args.timeout * 1000),
      decode: !binary && file === undefined,
    }),
  );
  if (sense) notice(`${sense.description} (${senseCode(sense)})`);
  const shown = file === undefined && received.length > 0;
  const decoded = asObject(reply);
  const { cdb, direction, covers } = plan;
  return {
    json: {
      command: plan.name,
      cdb,
      direction,
      covers,
      count,
      reply: decoded,
      data: shown ? received : undefined,
      sense,
    },
    text() {
      if (binary && file === undefined) return received;
      if (decoded) return fieldsText(decoded, plan.declaration.terms) || 'The reply is empty.';
      if (shown) return hexDump(received);
      if (direction === 'none') return 'GOOD.';
      return `GOOD, ${counted(count, 'byte')} ${direction === 'out' ? 'sent' : 'received'}.`;
    },
  };
}

/** So that the key `reply` has one type. */
function asObject(reply: unknown): object | undefined {
  if (reply === undefined || reply === null || reply instanceof Uint8Array) return undefined;
  if (Array.isArray(reply)) return { items: reply };
  return typeof reply === 'object' ? reply : { value: reply };
}

/** The command with what it covers or, where that is not known, with the fields that aim it. */
function act({ name, covers, fields, declaration }: CommandPlan): string {
  if (covers) return `${name} of ${covers}`;
  const aiming = aimingFields(declaration);
  const set = Object.entries(fields)
    .filter(([field, value]) => value || aiming.includes(field))
    .map(([field, value]) => (value === true ? words(field) : `${words(field)} ${value}`));
  return set.length > 0 ? `${name} with ${set.join(', ')}` : name;
}

const describe = 'Send a declared command by name, with its fields as flags';

const list = defineVerb({
  command: 'send',
  describe,
  options: { list: { type: 'boolean', describe: 'List the commands' } },
  examples: [
    ['scsi send --list', 'Every command, with its effect and types of device'],
    ['scsi send read-capacity-16 emu:disk --json', 'A query, with its reply decoded'],
    ['scsi send write-same-16 --help', "One command's fields"],
  ],
  async run() {
    const commands = listCommands().map(({ name, declaration, dialect }) => {
      const { name: command, opcode, serviceAction, effect, deviceTypes } = declaration;
      return { name, command, opcode, serviceAction, effect, deviceTypes, dialect };
    });
    const rows = commands.map(({ name, opcode, serviceAction, effect, deviceTypes }) => [
      name,
      [opcode, serviceAction ?? []]
        .flat()
        .map((code) => hexNumber(code))
        .join('/'),
      effect,
      typesText(deviceTypes) ?? 'all',
    ]);
    return {
      json: { commands },
      text: () => columns([['command', 'opcode', 'effect', 'types'], ...rows]),
    };
  },
});

export default {
  command: 'send',
  describe,
  list,
  verbs: listCommands().map(verbFor),
} satisfies VerbFamily;
