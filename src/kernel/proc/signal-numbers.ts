// The signal numbers of V6's param.h.
export const Signal = {
  hangup: 1,
  interrupt: 2,
  quit: 3,
  illegalInstruction: 4,
  trace: 5,
  iot: 6,
  emt: 7,
  floating: 8,
  kill: 9,
  bus: 10,
  segmentation: 11,
  badSystemCall: 12,
  pipe: 13,
} as const;

/** Signals are numbered below this. */
export const SIGNALS = 20;
