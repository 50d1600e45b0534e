import { startStopUnit } from '../../protocol/commands/block.js';
import { MalformedError, UsageError } from '../../protocol/errors.js';
import { spanFields } from '../../protocol/msf.js';
import type { Deck } from '../vendor.js';
import { hitachiAudioStatus, hitachiPause, hitachiPlayMsf, hitachiPlayTracks } from './commands.js';

export const deck: Deck = {
  async play(device, { start, end, firstTrack, lastTrack }, wholeTracks) {
    await deck.pause(device);
    await device.send(
      wholeTracks
        ? hitachiPlayTracks({ firstTrack, lastTrack })
        : hitachiPlayMsf(spanFields(start, end)),
    );
  },
  pause: (device) => device.send(hitachiPause()),
  // The drive has no resume command, so play from the paused position to the end of the audio.
  async resume(device, audioEnd) {
    const { audio, track = 0, absolute } = await deck.status(device);
    if (audio === 'playing') return;
    if (audio !== 'paused' || absolute === undefined) {
      throw new UsageError(`${device.name} is not paused`, { hint: 'Start it with `scsi play`.' });
    }
    await device.send(hitachiPlayMsf(spanFields(absolute, await audioEnd(track))));
  },
  stop: (device) => device.send(startStopUnit()),
  async status(device) {
    const reply = await device.send(hitachiAudioStatus());
    if (reply.playing === undefined)
      throw new MalformedError(`${device.name} gave no audio status`);
    if (reply.playing) return { ...reply, audio: 'playing' };
    return reply.track ? { ...reply, audio: 'paused' } : { audio: 'idle' };
  },
};
