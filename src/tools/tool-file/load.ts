import { readTextFile } from '../../files/text-file.js';
import { type Effect, stricter } from '../../protocol/effect.js';
import { readDevices, typesOf } from './devices.js';
import type { Parameter, ReplyField, ToolFile } from './model.js';
import { isPayload, readParameter } from './parameters.js';
import { Scope } from './scope.js';
import { parseSource } from './source.js';
import { readStep } from './step.js';

const MAX_FILE_BYTES = 128 * 1024;
const MAX_PARAMETERS = 64;
const MAX_STEPS = 64;
const NAME = /^[a-z0-9][a-z0-9-]{0,31}$/;

/** Reads a YAML or JSON tool file. A mistake is a `MalformedError` that starts with FILE:LINE. */
export async function loadToolFile(path: string): Promise<ToolFile> {
  return parseToolFile(path, await readTextFile(path, MAX_FILE_BYTES));
}

export function parseToolFile(path: string, text: string): ToolFile {
  const root = parseSource(path, text);
  // A later version may have other keys, so its number is the better thing to report.
  const version = root
    .entries(0, Number.POSITIVE_INFINITY)
    .find(({ label }) => label === 'version');
  if (version && !['1', '2'].includes(version.text())) {
    const later = Number(version.text()) > 2;
    version.expected(
      '1 or 2',
      later ? 'This file needs a later release of scsi-toolkit.' : undefined,
    );
  }
  root.version = Number(version?.text() ?? 1);
  const given = root.keys(
    ['version', 'name', 'devices', 'steps'],
    ['description', 'parameters', '$schema'],
  );
  const name = given.name.text();
  if (!NAME.test(name)) given.name.expected('at most 32 lower-case letters, digits and hyphens');
  const description = given.description?.text();
  const devices = readDevices(given.devices);
  const declared = given.parameters?.entries(0, MAX_PARAMETERS) ?? [];
  const parameters = declared.map(readParameter);
  const types = typesOf(devices);
  const replies = new Map<string, ReplyField>();
  const used = new Set<string>();
  const steps = given.steps.list(1, MAX_STEPS).map((entry, index) => {
    const scope = new Scope(parameters, replies);
    const step = readStep(entry, index, scope, types);
    for (const parameter of scope.used) used.add(parameter.name);
    return step;
  });
  const payloads = parameters.filter(isPayload).map((parameter) => parameter.name);
  for (const [index, { lengthOf }] of parameters.entries()) {
    if (lengthOf !== undefined && !payloads.includes(lengthOf)) {
      declared[index]?.fail(`length-of must name a parameter of bytes or text, not ${lengthOf}`);
    }
  }

  const unused = declared.find(({ label }) => !used.has(label));
  unused?.fail(`no field uses the parameter ${unused.label}`, 'Place it in a step, or remove it.');
  const effect = steps.reduce<Effect>((worst, step) => stricter(worst, step.effect), 'query');
  return {
    path,
    text,
    version: root.version,
    name,
    description,
    devices,
    parameters: parameters.filter((parameter) => !isDerived(parameter)),
    derived: parameters.filter(isDerived),
    steps,
    effect,
  };
}

function isDerived({ from, lengthOf }: Parameter): boolean {
  return (from ?? lengthOf) !== undefined;
}
