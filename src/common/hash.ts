/** 2^32 divided by the golden ratio: multiplying by it spreads any run of numbers evenly. */
const MULTIPLIER = 0x9e3779b1;

/** A hash of two numbers, such as a device and a block. It has 32 bits, and the high ones are the well mixed ones. */
export const hashOf = (first: number, second: number): number =>
  Math.imul(second + Math.imul(first, MULTIPLIER), MULTIPLIER);
