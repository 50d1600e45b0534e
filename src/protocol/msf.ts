/** A place on a CD as minute, second and frame. A frame is one sector. */
export interface Msf {
  minute: number;
  second: number;
  frame: number;
}

export const FRAMES_PER_SECOND = 75;

/** Absolute MSF addresses start two seconds before LBA 0. */
export const LEAD_IN_FRAMES = 150;

/** From a first session's lead-out to the next one's first track: 90 s out, 60 s in, a 2 s gap. */
export const SESSION_GAP_FRAMES = 11_400;

export function framesToMsf(frames: number): Msf {
  const seconds = Math.floor(frames / FRAMES_PER_SECOND);
  return {
    minute: Math.floor(seconds / 60),
    second: seconds % 60,
    frame: frames % FRAMES_PER_SECOND,
  };
}

export function msfToFrames({ minute, second, frame }: Msf): number {
  return (minute * 60 + second) * FRAMES_PER_SECOND + frame;
}

function lbaToMsf(lba: number): Msf {
  return framesToMsf(lba + LEAD_IN_FRAMES);
}

export function msfToLba(msf: Msf): number {
  return msfToFrames(msf) - LEAD_IN_FRAMES;
}

export type MsfSpan = Record<`${'start' | 'end'}${'Minute' | 'Second' | 'Frame'}`, number>;

/** The LBAs that a CDB's start and end times stand for. */
export function msfSpan(fields: MsfSpan): [number, number] {
  return [
    msfToLba({ minute: fields.startMinute, second: fields.startSecond, frame: fields.startFrame }),
    msfToLba({ minute: fields.endMinute, second: fields.endSecond, frame: fields.endFrame }),
  ];
}

/** The CDB fields for the audio between two LBAs: the inverse of `msfSpan`. */
export function spanFields(startLba: number, endLba: number): Parameters<typeof msfSpan>[0] {
  const [start, end] = [lbaToMsf(startLba), lbaToMsf(endLba)];
  return {
    startMinute: start.minute,
    startSecond: start.second,
    startFrame: start.frame,
    endMinute: end.minute,
    endSecond: end.second,
    endFrame: end.frame,
  };
}
