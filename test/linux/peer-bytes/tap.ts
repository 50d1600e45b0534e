// A relay in front of an iSCSI portal that notes each command, with its data, on its way there.
import { once } from 'node:events';
import { type AddressInfo, connect, createServer } from 'node:net';

export interface Tapped {
  cdb: Buffer;
  data: Buffer;
}

const HEADER = 48;
const [SCSI_COMMAND, DATA_OUT] = [0x01, 0x05];
/** By the top three bits of the opcode. iSCSI pads every CDB to 16 bytes. */
const CDB_LENGTHS = [6, 10, 10, 16, 16, 12, 16, 16];

/** Reads what one initiator sends. It must not use digests, and Linux's does not unless told. */
function reader(commands: Tapped[]): (chunk: Buffer) => void {
  const byTag = new Map<number, Tapped>();
  let rest = Buffer.alloc(0);
  return (chunk) => {
    rest = Buffer.concat([rest, chunk]);
    while (rest.length >= HEADER) {
      const [start, length] = [HEADER + 4 * rest[4], rest.readUIntBE(5, 3)];
      const end = start + ((length + 3) & ~3);
      if (rest.length < end) return;
      const [opcode, tag] = [rest[0] & 0x3f, rest.readUInt32BE(16)];
      const data = rest.subarray(start, start + length);
      if (opcode === SCSI_COMMAND) {
        const command = { cdb: rest.subarray(32, 32 + CDB_LENGTHS[rest[32] >> 5]), data };
        commands.push(command);
        byTag.set(tag, command);
      } else if (opcode === DATA_OUT) {
        byTag.get(tag).data = Buffer.concat([byTag.get(tag).data, data]);
      }
      rest = rest.subarray(end);
    }
  };
}

export async function tap(portal: number) {
  const commands: Tapped[] = [];
  const server = createServer({ noDelay: true }, (initiator) => {
    const target = connect({ port: portal, host: '127.0.0.1', noDelay: true });
    initiator.on('data', reader(commands)).pipe(target).pipe(initiator);
    initiator.on('error', () => target.destroy());
    target.on('error', () => initiator.destroy());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { port: (server.address() as AddressInfo).port, commands, close: () => server.close() };
}
