// The commands that work on registers and memory, and the ranges of addresses that they share with `break`.

export { deposit, evaluate } from './deposit.ts';
export { examine } from './examine.ts';
export { addressRange } from './selection.ts';
