// RFC 7143, sections 11.5 and 11.6.
import { At, ahead, lunOf, Opcode, type Pdu, TaskRequest, TaskResponse } from '../../iscsi/pdu.js';
import type { Nexus, TaskSet } from './task-set.js';

export function manageTasks(nexus: Nexus, tasks: TaskSet, pdu: Pdu): void {
  const request = pdu.flags & 0x7f;
  nexus.link.answer(Opcode.taskResponse, pdu.tag, perform(nexus, tasks, request, pdu.header));
  if (request !== TaskRequest.coldReset) return;
  nexus.line.end();
  nexus.target.dropAll('an initiator asked for a cold reset');
}

function perform({ target, link }: Nexus, tasks: TaskSet, request: number, header: Buffer): number {
  const lun = lunOf(header);
  if (request >= TaskRequest.abortTask && request <= TaskRequest.resetUnit && !target.has(lun)) {
    return TaskResponse.noSuchLun;
  }
  const aborts = request === TaskRequest.abortTask || request === TaskRequest.abortTaskSet;
  if (aborts && target.slot(lun).faults?.strike('ignore-abort')) return TaskResponse.rejected;
  switch (request) {
    case TaskRequest.abortTask: {
      const tag = header.readUInt32BE(At.referencedTag);
      if (tasks.abort((task) => task.tag === tag && task.lun === lun)) return TaskResponse.complete;
      // A command that was numbered but never sent counts as received, and aborted.
      const cmdSN = header.readUInt32BE(At.refCmdSN);
      const unsent = ahead(cmdSN, header.readUInt32BE(At.cmdSN)) < 0 && link.receive(cmdSN);
      return unsent ? TaskResponse.complete : TaskResponse.noSuchTask;
    }
    // Each initiator has a task set of its own, so the two are the same.
    case TaskRequest.abortTaskSet:
    case TaskRequest.clearTaskSet:
      tasks.abort((task) => task.lun === lun);
      return TaskResponse.complete;
    case TaskRequest.resetUnit:
      target.reset(lun);
      return TaskResponse.complete;
    case TaskRequest.warmReset:
    case TaskRequest.coldReset:
      target.reset();
      return TaskResponse.complete;
    case TaskRequest.reassign:
      return TaskResponse.noReassignment;
    default:
      return TaskResponse.notSupported;
  }
}
