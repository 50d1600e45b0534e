// Temperature in degrees Celsius, and relative humidity in percent.

import { bits, type Field, readField, uint } from '../../fields.js';
import type { Terms } from '../../terms.js';
import {
  absentAt,
  type LogTable,
  list,
  one,
  type ParameterReader,
  parameters,
  shaped,
  single,
} from './parameters.js';

type Offsets<Name extends string> = Readonly<Record<Name, number>>;
type Readings<Name extends string> = { [N in Name | 'sensor']?: number };

interface Scale {
  absent: number;
  value: (byte: number) => number;
}

const celsius: Scale = { absent: 0x80, value: (byte) => (byte << 24) >> 24 };
const percent: Scale = { absent: 0xff, value: (byte) => byte };

const report = {
  current: 5,
  lifetimeMaximum: 6,
  lifetimeMinimum: 7,
  maximumSincePowerOn: 8,
  minimumSincePowerOn: 9,
  otherMaximum: 10,
  otherMinimum: 11,
};

const limits = {
  highCriticalTrigger: 4,
  highCriticalReset: 5,
  lowCriticalReset: 6,
  lowCriticalTrigger: 7,
  highOperatingTrigger: 8,
  highOperatingReset: 9,
  lowOperatingReset: 10,
  lowOperatingTrigger: 11,
};

function readings<Name extends string>(
  offsets: Offsets<Name>,
  scale: Scale,
): ParameterReader<Readings<Name>> {
  const layout: Record<string, Field<number>> = Object.fromEntries(
    Object.entries<number>(offsets).map(([name, at]) => [name, absentAt(uint(at), scale.absent)]),
  );
  return shaped(layout, (fields, parameter) => {
    const hasOthers = readField(parameter, otherValid) === 1;
    const values = Object.entries(fields)
      .filter(([name]) => hasOthers || !name.startsWith('other'))
      .map(([name, byte = 0]) => [name, scale.value(byte)]);
    return { sensor: parameter[1], ...Object.fromEntries(values) } as Readings<Name>;
  });
}

const otherValid = bits(4, 1, 2);
const degrees = single(absentAt(uint(5), 0xff));

const terms: Terms = {
  currentCelsius: { label: 'current', unit: '°C' },
  referenceCelsius: { label: 'reference', unit: '°C' },
  temperatureCelsius: { label: 'temperature', unit: '°C' },
  humidityPercent: { label: 'humidity', unit: '%' },
  // A sensor's number does not take the unit of its readings.
  sensor: {},
};

export const environmentPages = [
  {
    page: 0x0d,
    subpage: 0,
    name: 'temperature',
    aliases: ['temp'],
    title: 'Temperature',
    terms,
    decode: parameters({ currentCelsius: one(0, degrees), referenceCelsius: one(1, degrees) }),
  },
  {
    page: 0x0d,
    subpage: 1,
    name: 'environment',
    aliases: ['enr'],
    title: 'Environmental reporting',
    terms,
    decode: parameters({
      temperatureCelsius: list(0, 0xff, readings(report, celsius)),
      humidityPercent: list(0x100, 0x1ff, readings(report, percent)),
    }),
  },
  {
    page: 0x0d,
    subpage: 2,
    name: 'environment-limits',
    aliases: ['enl'],
    title: 'Environmental limits',
    terms,
    decode: parameters({
      temperatureCelsius: list(0, 0xff, readings(limits, celsius)),
      humidityPercent: list(0x100, 0x1ff, readings(limits, percent)),
    }),
  },
] as const satisfies LogTable[];
