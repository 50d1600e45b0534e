import { reportOneOpcode } from '../../protocol/commands/opcodes.js';
import {
  blankCdb,
  DEFAULT_TIMEOUT_MS,
  type Declaration,
  FIRST_VENDOR_OPCODE,
  fieldMask,
} from '../../protocol/define.js';
import { type Handler, handle } from './handler.js';
import { bigEndian, counted } from './layout.js';
import { invalidField } from './senses.js';

const Report = { all: 0, plain: 1, withServiceAction: 2, either: 3 } as const;
const UNSUPPORTED = 1;
const STANDARD = 3;
const VENDOR = 5;

/** REPORT SUPPORTED OPERATION CODES, from the unit's list of handlers as it is when asked. */
export function opcodeInventory(handlers: readonly Handler[]): Handler {
  return handle(reportOneOpcode, (fields) => {
    const declared = handlers.map((each) => each.declaration);
    const { timeouts, reportingOptions: report, requestedOpcode, requestedServiceAction } = fields;
    if (report === Report.all) return listAll(declared, timeouts);

    const family = declared.filter(({ opcode }) => opcode === requestedOpcode);
    const hasActions = family.some(({ serviceAction }) => serviceAction !== undefined);
    const misfit = hasActions ? Report.plain : Report.withServiceAction;
    if (report > Report.either || (family.length > 0 && report === misfit))
      throw invalidField(reportOneOpcode.declaration.fields.reportingOptions);
    const forms = family.filter(
      ({ serviceAction = 0 }) =>
        report === Report.plain || serviceAction === requestedServiceAction,
    );
    return describeOne(forms, timeouts);
  });
}

function listAll(declared: readonly Declaration[], timeouts: boolean): number[] {
  const order = ({ opcode, serviceAction = 0 }: Declaration): number => opcode * 32 + serviceAction;
  const distinct = [...new Map(declared.map((each) => [order(each), each])).values()];
  const descriptors = distinct
    .sort((one, other) => order(one) - order(other))
    .flatMap((command) => [
      ...[command.opcode, 0, ...bigEndian(command.serviceAction ?? 0, 2), 0],
      (timeouts ? 2 : 0) | (command.serviceAction === undefined ? 0 : 1),
      ...bigEndian(command.length, 2),
      ...(timeouts ? timeoutsOf(command) : []),
    ]);
  return counted(4, descriptors);
}

/** A command may be declared in several forms, as INQUIRY is. The unit reads the bits of them all. */
function describeOne(forms: readonly Declaration[], timeouts: boolean): number[] {
  const [command] = forms;
  if (!command) return [0, UNSUPPORTED, 0, 0];
  const masks = forms.flatMap((form) => [blankCdb(form), fieldMask(form)]);
  const usage = Array.from({ length: command.length }, (_, at) =>
    masks.reduce((used, mask) => used | (mask[at] ?? 0), 0),
  );
  return [
    0,
    (timeouts ? 0x80 : 0) | (command.opcode < FIRST_VENDOR_OPCODE ? STANDARD : VENDOR),
    ...counted(2, usage),
    ...(timeouts ? timeoutsOf(command) : []),
  ];
}

/** The nominal time is left unstated. */
function timeoutsOf({ timeoutMs = DEFAULT_TIMEOUT_MS }: Declaration): number[] {
  return counted(2, [0, 0, ...bigEndian(0, 4), ...bigEndian(Math.ceil(timeoutMs / 1000), 4)]);
}
