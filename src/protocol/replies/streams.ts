import { uint } from '../fields.js';
import { countedDecoder, layoutDecoder, records, upToLength } from './layout.js';

export interface StreamStatus {
  /** How many are open, which may be more than the unit listed. */
  openStreams?: number;
  streamIds: number[];
}

const decodeHeader = layoutDecoder({ openStreams: uint(6, 2) });
const decodeDescriptor = layoutDecoder({ streamId: uint(2, 2) });

export const decodeAssignedStream: (reply: Uint8Array) => { streamId?: number } = countedDecoder(
  1,
  {
    streamId: uint(4, 2),
  },
);

export function decodeStreamStatus(reply: Uint8Array): StreamStatus {
  const descriptors = records(upToLength(reply, uint(0, 4), 8), 8, 8);
  return {
    ...decodeHeader(reply),
    streamIds: descriptors.map((each) => decodeDescriptor(each).streamId ?? 0),
  };
}
