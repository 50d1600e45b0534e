import { valueOption } from '../../../src/cli/options.js';
import { DeviceType, type DeviceTypeName } from '../../../src/protocol/device-type.js';

/** Opcodes and page numbers mean something only with a device type. */
export const type = {
  ...valueOption(
    'type',
    'The kind of device, such as cdrom or tape; else disk',
    `a number up to 31 or one of ${Object.keys(DeviceType).join(', ')}`,
    (text) => {
      if (Object.hasOwn(DeviceType, text)) return DeviceType[text as DeviceTypeName];
      return /^(\d+|0x[\da-f]+)$/i.test(text) && Number(text) < 32 ? Number(text) : undefined;
    },
  ),
  suggest: Object.keys(DeviceType),
};
