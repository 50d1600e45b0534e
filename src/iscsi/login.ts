import {
  errorCode,
  MalformedError,
  ScsiError,
  TimeoutError,
  TransportError,
} from '../protocol/errors.js';
import type { Identity } from './identity.js';
import { limits } from './limits.js';
import { LoginDeclined, LoginSteps } from './login-steps.js';
import { LoginStatus, ProtocolError } from './pdu.js';
import { InitiatorSession } from './session.js';
import { type IscsiPortal, parseIscsiPortal } from './url.js';
import { type Address, Wire } from './wire.js';

const REDIRECT_CLASS = 1;

const CHECK_ACCOUNT = 'Give the CHAP account in LIBISCSI_CHAP_USERNAME and LIBISCSI_CHAP_PASSWORD.';
const refusals: Record<number, string> = {
  [LoginStatus.authenticationFailed]: 'authentication failed',
  [LoginStatus.forbidden]: 'this initiator is not allowed',
  [LoginStatus.notFound]: 'there is no such target, or none for this initiator',
  [LoginStatus.removed]: 'the target has been removed',
  [LoginStatus.unsupportedVersion]: 'it needs another version of iSCSI',
  [LoginStatus.tooManyConnections]: 'it has too many connections',
  [LoginStatus.unsupportedType]: 'it does not offer this type of session',
  [LoginStatus.targetError]: 'the target has failed',
  [LoginStatus.unavailable]: 'the target is not available now',
  [LoginStatus.outOfResources]: 'the target is out of resources',
};

/** Logs in to the portal's target, or for discovery if it names none. It follows redirects. */
export async function logIn(portal: IscsiPortal, identity: Identity): Promise<InitiatorSession> {
  const deadline = performance.now() + limits.loginMs;
  let address: Address = portal;
  try {
    for (let redirects = 0; redirects <= limits.redirects; redirects++) {
      try {
        return await logInAt(address, portal, identity, deadline - performance.now());
      } catch (error) {
        if (!(error instanceof LoginDeclined && error.status >> 8 === REDIRECT_CLASS)) throw error;
        address = addressIn(error.targetAddress);
      }
    }
    throw new ProtocolError(`it redirected more than ${limits.redirects} times`);
  } catch (error) {
    const via =
      address === portal ? '' : ` (redirected to port ${address.port} of ${address.host})`;
    throw explain(error as Error, `cannot log in to ${portal.name}${via}`, identity);
  }
}

function logInAt(
  address: Address,
  portal: IscsiPortal,
  identity: Identity,
  timeoutMs: number,
): Promise<InitiatorSession> {
  const steps = new LoginSteps(portal, identity).run();
  return new Promise((resolve, reject) => {
    // Nothing is awaited between steps, since the next PDU in the same read may have digests.
    const proceed = (step: ReturnType<typeof steps.next>): void => {
      if (!step.done) wire.send(step.value.header, step.value.data);
      else {
        clearTimeout(timer);
        resolve(new InitiatorSession(portal.name, wire, step.value));
      }
    };
    const first = steps.next();
    const wire = new Wire(address, {
      place: () => undefined,
      take: (pdu) => proceed(steps.next(pdu)),
      closed(cause) {
        clearTimeout(timer);
        reject(cause);
      },
    });
    const giveUp = (): void =>
      wire.close(new TimeoutError(`there was no answer in ${limits.loginMs / 1000} s`));
    const timer = setTimeout(giveUp, Math.max(1, timeoutMs));
    proceed(first);
  });
}

/** `HOST[:PORT][,GROUP]`. */
function addressIn(targetAddress = ''): Address {
  const [, place = ''] = /^([^/@?,]+)(,\d+)?$/.exec(targetAddress) ?? [];
  try {
    const { host, port } = parseIscsiPortal(`iscsi://${place}`, {});
    return { host, port };
  } catch {
    throw new ProtocolError('it redirected to no valid address');
  }
}

function explain(error: Error, subject: string, { initiatorName }: Identity): ScsiError {
  if (error instanceof LoginDeclined) {
    const { status } = error;
    const code = `status 0x${status.toString(16).padStart(4, '0')}`;
    const hint =
      status === LoginStatus.authenticationFailed
        ? CHECK_ACCOUNT
        : `The target must admit ${initiatorName}; SCSI_INITIATOR_NAME sets another name. \`scsi scan iscsi://HOST\` lists the targets.`;
    return new ScsiError(
      'EACCES',
      `${subject}: ${refusals[status] ?? 'the target refused'} (${code})`,
      { hint },
    );
  }
  if (error instanceof ProtocolError) {
    return new MalformedError(`${subject}: the target broke the protocol: ${error.message}`, {
      hint: 'Check that this port is that of an iSCSI target.',
    });
  }
  if (error instanceof ScsiError) {
    error.message = `${subject}: ${error.message}`;
    return error;
  }
  // A host with several addresses fails with a code but no message.
  return new TransportError(`${subject}: ${error.message || errorCode(error)}`, {
    hint: 'Check the host and the port, and that the target is running.',
  });
}
