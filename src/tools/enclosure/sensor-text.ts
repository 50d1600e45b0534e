import type { ShelfSensor } from '../../protocol/ses/elements.js';

export function readingOf({ rpm, temperatureCelsius, volts, amps }: ShelfSensor): string {
  if (rpm !== undefined) return `${rpm} rpm`;
  if (temperatureCelsius !== undefined) return `${temperatureCelsius} °C`;
  if (volts !== undefined) return `${volts.toFixed(2)} V`;
  return amps === undefined ? '' : `${amps.toFixed(2)} A`;
}
