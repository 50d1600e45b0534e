import { labelList } from '../health/metrics.js';
import type { DeviceResult } from './index.js';

/**
 * One Prometheus document from each unit's `healthMetrics`. The format wants a metric's samples
 * together, under one header. `scsi_device_up` shows the units that gave none.
 */
export function mergeMetrics(results: readonly DeviceResult<string>[]): string {
  const families = new Map<string, string[]>();
  // Of a unit that was named twice, only the first result counts.
  const units = results.filter(
    ({ device }, at) => results.findIndex((other) => other.device === device) === at,
  );
  for (const unit of units) {
    const up = `# HELP scsi_device_up 1 if the device could be asked.
# TYPE scsi_device_up gauge
scsi_device_up{${labelList({ device: unit.device })}} ${Number(unit.ok)}\n`;
    for (const family of `${up}${unit.ok ? unit.value : ''}`.split(/^(?=# HELP )/m)) {
      const [help = '', type = '', ...samples] = family.trimEnd().split('\n');
      families.set(type, [...(families.get(type) ?? [help, type]), ...samples]);
    }
  }
  return [...families.values()].map((lines) => `${lines.join('\n')}\n`).join('');
}
