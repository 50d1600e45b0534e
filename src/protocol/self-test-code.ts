/** The tests that SEND DIAGNOSTIC starts and the self-test log names. */
export const SelfTestCode = {
  backgroundShort: 1,
  backgroundExtended: 2,
  abortBackground: 4,
  foregroundShort: 5,
  foregroundExtended: 6,
} as const;
