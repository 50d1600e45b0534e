import { hexBytes } from '../protocol/hex.js';
import { senseCode } from '../protocol/sense.js';
import { statusName } from '../protocol/status.js';
import type { BusEvent, CommandEvent, TraceEvent, TransferEvent } from '../protocol/trace.js';
import { counted } from '../tools/shared/counted.js';
import { printable } from './text.js';

type TraceRow = [kind: string, text: string];

const TIME_WIDTH = 15;
const KIND_WIDTH = 9;

const methodNames: Record<TransferEvent['method'], string> = {
  dma32: '32-bit DMA',
  dma16: '16-bit DMA',
  'fast-handshake': 'fast handshake',
  padding: 'padding',
};

/** The lines of `--trace` for one event. `timed` leaves room for the bus's column of times. */
export function traceText(event: TraceEvent, timed: boolean): string {
  const onBus = 'time' in event;
  const time = onBus ? `${(event.time / 1e6).toFixed(4)} ms` : '';
  const margin = timed ? `${time.padStart(TIME_WIDTH)}  ` : '';
  return (onBus ? busRows(event) : commandRows(event))
    .map(([kind, text]) => `${margin}${kind.padEnd(KIND_WIDTH)}  ${printable(text)}\n`)
    .join('');
}

function commandRows(event: CommandEvent): TraceRow[] {
  const which = `#${event.id} ${event.device}`;
  switch (event.type) {
    case 'command': {
      const data =
        event.direction === 'none' ? '' : `, ${counted(event.length, 'byte')} ${event.direction}`;
      return [['command', `${which}: ${event.name} [${hexBytes(event.cdb)}]${data}`]];
    }
    case 'status': {
      const { status, count, sense } = event;
      const moved = count > 0 ? `, ${counted(count, 'byte')}` : '';
      const rows: TraceRow[] = [['status', `${which}: ${statusName(status)}${moved}`]];
      if (sense) rows.push(['sense', `${which}: ${sense.description} (${senseCode(sense)})`]);
      return rows;
    }
    case 'failure':
      return [['failure', `${which}: ${event.message} (${event.code})`]];
  }
}

function busRows(event: BusEvent): TraceRow[] {
  switch (event.type) {
    case 'signals':
      return [];
    case 'phase': {
      const target = event.target === undefined ? '' : `, target ${event.target}`;
      return [['phase', `${event.phase}${target}${event.atn ? ', ATN' : ''}`]];
    }
    case 'message':
      return [['message', `  ${event.name} [${hexBytes(event.bytes)}] ${event.direction}`]];
    case 'state':
      return [['state', `  ${event.state}, target ${event.target}`]];
    case 'interrupt':
      return [['interrupt', `  ${event.cause}`]];
    case 'transfer':
      return [['transfer', `  ${transferText(event)}`]];
    case 'log':
      return [['log', `  ${event.text}`]];
  }
}

function transferText({ method, count, residual, channel, elements }: TransferEvent): string {
  const parts = [`${counted(count, 'byte')} by ${methodNames[method]}`];
  if (channel !== undefined) parts.push(`channel ${channel}`);
  if (elements !== undefined) parts.push(`chain of ${elements}`);
  if (residual > 0) parts.push(`residual ${residual}`);
  return parts.join(', ');
}
