import { DeviceType } from '../../../protocol/device-type.js';
import { RPM } from '../disk/pages.js';
import type { Handler } from '../handler.js';
import { ascii, bigEndian, counted, zeros } from '../layout.js';
import {
  identityCommands,
  portDesignator,
  type UnitSetup,
  Version,
  type VpdPages,
} from '../primary.js';
import { type AtaDisk, StatusByte } from './command.js';
import { FORM_3_5_INCH, IDENTIFY_DEVICE, identifyData, worldWideName } from './identify.js';
import { hasQuirk } from './state.js';

const model = { peripheral: DeviceType.disk, removable: false, version: Version.spc3 };
const DEVICE_TO_HOST_FIS = 0x34;

function ataInformation(disk: AtaDisk): number[] {
  const signature = [DEVICE_TO_HOST_FIS, 0, StatusByte.good, 1, 1, ...zeros(7), 1, ...zeros(7)];
  return [
    ...[...zeros(4), ...ascii('EMULATED', 8), ...ascii('SAT LAYER', 16), ...ascii('1.0', 4)],
    ...[...signature, IDENTIFY_DEVICE, ...zeros(3), ...identifyData(disk)],
  ];
}

function translatedPages(disk: AtaDisk): VpdPages {
  const { product, serial } = disk.identity;
  const names = [...ascii('ATA', 8), ...ascii(product, 40), ...ascii(serial, 20)];
  const wwn = (): number[] => [0x01, 0x03, 0, ...counted(1, worldWideName(disk.identity))];
  return Object.fromEntries([
    [0x83, () => [0x02, 0x01, 0, ...counted(1, names), ...wwn(), ...portDesignator(disk.identity)]],
    [0x89, () => ataInformation(disk)],
    [0xb1, () => [...bigEndian(RPM, 2), 0, FORM_3_5_INCH, ...zeros(56)]],
  ]);
}

/** INQUIRY tells of the disk, unless a USB bridge answers with its own names. */
export function inquiryCommands(disk: AtaDisk, luns: UnitSetup['luns']): Handler[] {
  const serial = `USB${disk.identity.serial.split('').reverse().join('')}`;
  const bridge = { vendor: 'EMULATED', product: 'USB BRIDGE', revision: '0100', serial };
  const ofBridge = identityCommands(model, bridge, luns);
  return identityCommands(model, disk.identity, luns, translatedPages(disk)).map((own, at) => ({
    ...own,
    run: (context) => ((hasQuirk(disk.store, 'usb-bridge') && ofBridge[at]) || own).run(context),
  }));
}
