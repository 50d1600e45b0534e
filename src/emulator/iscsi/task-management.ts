// RFC 7143, sections 11.5 and 11.6.
import { At, ahead, lunOf, Opcode, type Pdu } from './pdu.js';
import type { Nexus, TaskSet } from './task-set.js';

const Request = {
  abortTask: 1,
  abortTaskSet: 2,
  clearTaskSet: 4,
  resetUnit: 5,
  warmReset: 6,
  coldReset: 7,
  reassign: 8,
} as const;

const Response = {
  complete: 0,
  noSuchTask: 1,
  noSuchLun: 2,
  noReassignment: 4,
  notSupported: 5,
  rejected: 255,
} as const;

export function manageTasks(nexus: Nexus, tasks: TaskSet, pdu: Pdu): void {
  const request = pdu.flags & 0x7f;
  nexus.link.answer(Opcode.taskResponse, pdu.tag, perform(nexus, tasks, request, pdu.header));
  if (request !== Request.coldReset) return;
  nexus.line.end();
  nexus.target.dropAll('an initiator asked for a cold reset');
}

function perform({ target, link }: Nexus, tasks: TaskSet, request: number, header: Buffer): number {
  const lun = lunOf(header);
  if (request >= Request.abortTask && request <= Request.resetUnit && !target.has(lun)) {
    return Response.noSuchLun;
  }
  const aborts = request === Request.abortTask || request === Request.abortTaskSet;
  if (aborts && target.slot(lun).faults?.strike('ignore-abort')) return Response.rejected;
  switch (request) {
    case Request.abortTask: {
      const tag = header.readUInt32BE(At.referencedTag);
      if (tasks.abort((task) => task.tag === tag && task.lun === lun)) return Response.complete;
      // A command that was numbered but never sent counts as received, and aborted.
      const cmdSN = header.readUInt32BE(At.refCmdSN);
      const unsent = ahead(cmdSN, header.readUInt32BE(At.cmdSN)) < 0 && link.receive(cmdSN);
      return unsent ? Response.complete : Response.noSuchTask;
    }
    // Each initiator has a task set of its own, so the two are the same.
    case Request.abortTaskSet:
    case Request.clearTaskSet:
      tasks.abort((task) => task.lun === lun);
      return Response.complete;
    case Request.resetUnit:
      target.reset(lun);
      return Response.complete;
    case Request.warmReset:
    case Request.coldReset:
      target.reset();
      return Response.complete;
    case Request.reassign:
      return Response.noReassignment;
    default:
      return Response.notSupported;
  }
}
