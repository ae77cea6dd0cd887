/** The next state of a linear congruential generator, from 0 up to 2^32. Its high bits are the random ones. */
export const nextSeed = (seed: number): number => (Math.imul(seed, 1_664_525) + 1_013_904_223) >>> 0;
