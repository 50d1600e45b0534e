const KIB = 1024;

/** Everything that a target could otherwise make grow or last. docs/remote.md lists them. */
export const limits = {
  /** The data of one PDU that we take, after login. */
  segment: 1024 * KIB,
  firstBurst: 256 * KIB,
  burst: 16 * KIB * KIB - KIB,
  /** The data of one command. */
  transfer: 1024 * KIB,
  /** The answer to SendTargets. */
  targetList: 1024 * KIB,
  /** The PDUs of one login, and of one answer to SendTargets. */
  loginRounds: 32,
  textRounds: 1024,
  redirects: 8,
  /** Answers to the target's pings that it has not read. */
  unreadPings: 64,
  /** From the first connection to the end of login, redirects included. */
  loginMs: 15_000,
  /** For the answer to a reset, or the whole answer to SendTargets. */
  requestMs: 30_000,
  /** For each question about the longest transfer, when a unit is opened. */
  blockLimitsMs: 5_000,
  /** For the answer to an abort or a logout. */
  partingMs: 3_000,
  /** A silent target is pinged after this long, and given up after three times as long. */
  pingMs: 10_000,
} as const;
