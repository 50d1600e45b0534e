// A declaration's fields as the flags of `scsi send NAME`.
import { builtInOptions, globalOptions } from '../../src/cli/global-options.js';
import { valueOption } from '../../src/cli/options.js';
import { words } from '../../src/cli/text.js';
import type { OptionTable } from '../../src/cli/verb.js';
import type { Declaration } from '../../src/protocol/define.js';
import { type Field, fieldEnd } from '../../src/protocol/fields.js';
import { aimingFields, lengthField } from '../../src/tools/send/field-roles.js';

export interface FieldFlag {
  field: string;
  flag: string;
  /** The field is set by `--no-FLAG`. */
  inverted: boolean;
  option: OptionTable[string];
}

/** A field named like one of `own`, a global flag or the device gets `field-` in front. */
export function fieldFlags(declaration: Declaration, own: OptionTable): FieldFlag[] {
  const taken = Object.entries({ ...globalOptions, ...builtInOptions, ...own })
    .flatMap(([name, { alias = [] }]) => [name, alias].flat())
    .concat('device');
  const dashed = (field: string): string => words(field).replaceAll(' ', '-');
  const names = Object.keys(declaration.fields).map(dashed);
  const required = declaration.effect === 'destructive' ? aimingFields(declaration) : [];
  const length = lengthField(declaration);

  return Object.entries(declaration.fields).map(([field, layout]) => {
    const name = dashed(field);
    const isSwitch = typeof layout.default === 'boolean';
    // yargs reads --no-data as --data=false, whatever is declared.
    const opposite = /^no-(.+)/.exec(name)?.[1];
    const inverted = isSwitch && !!opposite && ![...taken, ...names].includes(opposite);
    const plain = opposite || taken.includes(name) ? `field-${name}` : name;
    const flag = inverted ? opposite : plain;
    const demandOption = required.includes(field);
    const fallback = field === length ? 'the length of the data' : String(layout.default);
    const option: FieldFlag['option'] = isSwitch
      ? {
          type: 'boolean',
          describe: inverted ? `--${name} sets ${place(layout)}` : `Sets ${place(layout)}`,
          negatable: inverted || layout.default === true,
          defaultDescription: layout.default ? 'set' : undefined,
        }
      : {
          ...numberOption(flag, layout),
          demandOption,
          defaultDescription: demandOption ? undefined : fallback,
        };
    return { field, flag, inverted, option: { ...option, group: 'Fields of the CDB:' } };
  });
}

function numberOption(flag: string, layout: Field): FieldFlag['option'] {
  const { min, max } = layout;
  const parse = (text: string): number | bigint | undefined => {
    if (!/^(\d{1,32}|0x[0-9a-f]{1,32})$/i.test(text)) return undefined;
    const value = BigInt(text);
    if (value < min || value > max) return undefined;
    return typeof layout.default === 'bigint' ? value : Number(value);
  };
  const range = `${min} to ${max}`;
  const expected = `a whole number from ${range}`;
  return valueOption(flag, `${range}, in ${place(layout)}`, expected, parse, 'NUMBER');
}

/** As the standards' tables give it, so that a field can be looked up there. */
function place(field: Field): string {
  const { offset, width } = field;
  const [first, last, top] = [offset >> 3, fieldEnd(field) - 1, 7 - (offset & 7)];
  if (first < last) return `bytes ${first}-${last}`;
  if (width === 8) return `byte ${first}`;
  return `byte ${first}, ${width === 1 ? `bit ${top}` : `bits ${top}-${top - width + 1}`}`;
}
