// Data in, status and residuals: RFC 7143, sections 11.4 and 11.7.

import {
  At,
  FINAL,
  HAS_STATUS,
  NO_DATA,
  NO_TAG,
  newHeader,
  Opcode,
  OVERFLOW,
  UNDERFLOW,
} from '../../iscsi/pdu.js';
import { encodeSense } from '../../protocol/sense-encoder.js';
import { Status } from '../../protocol/status.js';
import { CheckCondition } from '../targets/unit.js';
import type { TaskOutcome } from './execute.js';
import type { IscsiLink } from './link.js';
import type { Task } from './task.js';

export function sendOutcome(link: IscsiLink, task: Task, outcome: TaskOutcome): void {
  const { dataIn, length, refusal } = outcome;
  const expected = dataIn && !task.reads ? 0 : task.expected;
  const sent = Math.min(dataIn?.length ?? 0, expected);
  const excess = length - (length === 0 ? task.expected : expected);
  const residualFlag = excess > 0 ? OVERFLOW : excess < 0 ? UNDERFLOW : 0;

  const respond = (dataPdus: number): void => {
    const header = newHeader(Opcode.response, FINAL | residualFlag, task.tag);
    header[At.status] = refusal?.status ?? Status.good;
    header.writeUInt32BE(dataPdus, At.dataSN);
    header.writeUInt32BE(Math.abs(excess), At.residual);
    link.respond(header, senseData(outcome));
  };
  if (!dataIn || sent === 0) {
    respond(task.solicited);
    return;
  }

  const { MaxRecvDataSegmentLength: segment, MaxBurstLength: burst } = link.terms;
  let dataSN = 0;
  for (let offset = 0; offset < sent; dataSN++) {
    const burstEnd = Math.min(sent, offset - (offset % burst) + burst);
    const end = Math.min(burstEnd, offset + segment);
    const header = newHeader(Opcode.dataIn, end === burstEnd ? FINAL : 0, task.tag);
    header.writeUInt32BE(NO_TAG, At.transferTag);
    header.writeUInt32BE(dataSN, At.dataSN);
    header.writeUInt32BE(offset, At.offset);
    const piece = dataIn.subarray(offset, end);
    // Only GOOD may ride on the last of the data.
    if (end < sent || refusal) link.send(header, piece);
    else {
      header[At.flags] = FINAL | HAS_STATUS | residualFlag;
      header.writeUInt32BE(Math.abs(excess), At.residual);
      link.respond(header, piece);
    }
    offset = end;
  }
  if (refusal) respond(dataSN);
}

function senseData({ refusal, senseFormat = 'fixed' }: TaskOutcome): Uint8Array {
  if (!(refusal instanceof CheckCondition)) return NO_DATA;
  const sense = encodeSense(refusal.sense, senseFormat);
  return Uint8Array.of(0, sense.length, ...sense);
}
