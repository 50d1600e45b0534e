/** The values of START STOP UNIT's power condition on a disk. 0 obeys the START bit instead. */
export const PowerCondition = {
  active: 0x1,
  idle: 0x2,
  standby: 0x3,
  /** The unit's own timers decide again. */
  unitControl: 0x7,
  /** These two act as if that condition's timer had run out. */
  forceIdle: 0xa,
  forceStandby: 0xb,
} as const;
