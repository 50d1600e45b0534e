import { inquiry } from '../protocol/commands/primary.js';
import { type CdbContext, describeCdb } from '../protocol/describe.js';
import { errorCode, errorMessage } from '../protocol/errors.js';
import { decodeInquiry } from '../protocol/replies/inquiry.js';
import { decodeSense } from '../protocol/sense.js';
import { classify } from '../protocol/standards/index.js';
import { Status } from '../protocol/status.js';
import type { TraceListener } from '../protocol/trace.js';
import { declarationsOfMaker } from '../vendors/index.js';
import { type Outcome, type Request, type Transport, wrapped } from './transport.js';

// Shared by all devices, so that one listener can serve several.
let lastId = 0;

/** The same transport, telling `listener` of each command and of how it ended. */
export function traced(device: string, transport: Transport, listener: TraceListener): Transport {
  let unit: CdbContext = {};

  async function execute(request: Request): Promise<Outcome> {
    const { direction, data } = request;
    const id = ++lastId;
    // A copy: a listener must not be able to change what is sent.
    const cdb = Uint8Array.from(request.cdb);
    const { name } = classify(cdb, unit.deviceType) ?? describeCdb(cdb, unit);
    listener({ type: 'command', device, id, name, cdb, direction, length: data.length });

    const outcome = await transport.execute(request).catch((error) => {
      const message = errorMessage(error);
      listener({ type: 'failure', device, id, code: errorCode(error) ?? 'EUNKNOWN', message });
      throw error;
    });
    const { status, count } = outcome;
    if (status === Status.good && count > 0 && isStandardInquiry(request))
      unit = { ...contextOf(data.subarray(0, count)), ...unit };
    const sense = outcome.sense.length > 0 ? decodeSense(outcome.sense) : null;
    listener({ type: 'status', device, id, status, count, ...(sense && { sense }) });
    return outcome;
  }

  return wrapped(transport, execute);
}

function isStandardInquiry({ cdb, direction }: Request): boolean {
  return direction === 'in' && cdb[0] === inquiry.declaration.opcode && cdb[1] === 0;
}

function contextOf(reply: Uint8Array): CdbContext {
  const { deviceType, vendor } = decodeInquiry(reply);
  return { deviceType, vendorDeclarations: declarationsOfMaker(vendor) };
}
