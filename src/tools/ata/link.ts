import type { Device } from '../../driver/device.js';
import type { SendOptions } from '../../driver/requests.js';
import type { AtaIdentity } from '../../protocol/ata/identify.js';
import { AtaStatusBit } from '../../protocol/ata/registers.js';
import { inShortForm } from '../../protocol/ata-pass-through.js';
import type { Command } from '../../protocol/define.js';
import {
  CheckConditionError,
  errorMessage,
  hasSense,
  ScsiError,
  TransportError,
} from '../../protocol/errors.js';
import { hexNumber } from '../../protocol/hex.js';
import { type AtaStatus, type Sense, SenseKey } from '../../protocol/sense.js';
import { isWithheld } from '../shared/tolerate.js';
import { type NoAtaLink, notAta, objectionToAta } from './bridge.js';

export type { NoAtaLink };

export interface AtaResult<Reply> {
  /** What `Device.send` gives: the decoded reply, or its bytes. */
  data: Reply;
  /** Absent unless the command asks for them and the bridge returns them. */
  registers?: AtaStatus;
}

export interface AtaLink {
  /** The length of the pass-through CDB that the bridge takes. */
  readonly form: 12 | 16;
  /** As it was when the link was found. */
  readonly identity: AtaIdentity;
  /**
   * Takes the 16-byte form, and sends the one that the bridge has. A 48-bit command over a 12-byte
   * bridge is `ENOTSUP`. An ATA error is a `CheckConditionError`, with any `sense.ataStatus`.
   */
  send<Reply>(command: Command<Reply>, options?: SendOptions): Promise<AtaResult<Reply>>;
}

export const ataForms = [16, 12] as const;
const FAILED = AtaStatusBit.deviceFault | AtaStatusBit.error;

const links = new WeakMap<Device, Promise<AtaLink | NoAtaLink>>();

/** The way to the ATA disk behind a unit, or why there is none. Each open device is probed once. */
export function ataLink(device: Device): Promise<AtaLink | NoAtaLink> {
  const link = links.get(device) ?? probe(device);
  links.set(device, link);
  // A timeout or a busy unit says nothing about the next try.
  link.catch(() => links.delete(device));
  return link;
}

export function isAtaLink(link: AtaLink | NoAtaLink): link is AtaLink {
  return 'identity' in link;
}

async function probe(device: Device): Promise<AtaLink | NoAtaLink> {
  const objection = await objectionToAta(device);
  if (objection) return objection;
  const { ataIdentifyDevice16 } = await import('../../protocol/commands/ata.js');
  let reason = 'it passes no ATA commands';
  for (const form of ataForms) {
    const send: AtaLink['send'] = (command, options) => sendAta(device, form, command, options);
    try {
      const { data: identity } = await send(ataIdentifyDevice16());
      if (identity) return { form, identity, send };
      reason = 'its bridge answers ATA IDENTIFY DEVICE with no real data';
    } catch (error) {
      if (isWithheld(error)) return withheld(device, error);
      if (hasSense(error, SenseKey.illegalRequest)) continue;
      // A bridge that stumbled over one form is not sent the other.
      if (error instanceof CheckConditionError || error instanceof TransportError)
        return { why: 'refused', reason: errorMessage(error), error };
      throw error;
    }
  }
  return { why: 'refused', reason };
}

function withheld({ name, inquiry }: Device, error: unknown): NoAtaLink {
  if (!name.startsWith('replay:'))
    return { why: 'withheld', reason: 'ATA commands need root or the health grant', error };
  // A replay has no sysfs to rule ATA out, so non-ATA units get here too.
  if (inquiry.vendor !== 'ATA') return notAta;
  return { why: 'withheld', reason: 'the recording has no ATA commands', error };
}

/** For a caller that must not send IDENTIFY first. It must have checked `objectionToAta`. */
export async function sendAta<Reply>(
  device: Device,
  form: AtaLink['form'],
  command: Command<Reply>,
  options: SendOptions = {},
): Promise<AtaResult<Reply>> {
  const sent = form === 16 ? command : inShortForm(command);
  if (!sent) {
    throw new ScsiError(
      'ENOTSUP',
      `${command.declaration.name} needs the 16-byte pass-through, which the bridge of ${device.name} lacks`,
      { hint: 'Connect the disk to a SATA port, or through another bridge.' },
    );
  }
  let sense: Sense | undefined;
  const onSense = (given: Sense): void => {
    // After a unit attention the command is sent again.
    sense = given.key === SenseKey.unitAttention ? undefined : given;
  };
  const data = await device.send(sent, { ...options, onSense }).catch((error: unknown) => {
    if (sent.declaration.dataIn || !sense || !succeeded(sense)) throw error;
    return new Uint8Array(0) as Reply;
  });
  const registers = sense?.ataStatus;
  if (sense && registers && registers.status & FAILED) {
    throw new CheckConditionError(
      `${sent.declaration.name} failed on ${device.name}: ATA status ${hexNumber(registers.status)}, error ${hexNumber(registers.error)}`,
      sense,
    );
  }
  return { data, ...(registers && { registers }) };
}

/** Bridges return the registers of a command that went well under various sense keys. */
function succeeded({ key, asc, ascq, deferred, ataStatus }: Sense): boolean {
  if (deferred) return false;
  const { busy, ready } = AtaStatusBit;
  if (ataStatus) return (ataStatus.status & (busy | ready | FAILED)) === ready;
  return key === SenseKey.noSense && asc === 0x00 && ascq === 0x1d;
}
