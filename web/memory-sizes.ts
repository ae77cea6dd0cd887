// Sizes of memory as a link has them, such as 256k. A size that fills an address space stands for all that the bus leaves.
import { InputError, quote } from '../src/common/errors.ts';
import { MODELS, type ModelName } from '../src/cpu/models.ts';
import { IO_PAGE } from '../src/unibus/io-page.ts';

const KILOBYTE = 1024;
const STEP = 8 * KILOBYTE;
const USUAL = ['64k', '128k', '256k', '512k', '1m', '2m', '4m'];

const bytesIn = (text: string): number => Number.parseInt(text, 10) * KILOBYTE * (text.endsWith('m') ? KILOBYTE : 1);
const largestOn = (model: string): number => MODELS[model as ModelName].largestMemory;
const roundedUp = (bytes: number): number => 2 ** Math.ceil(Math.log2(bytes));

export function checkMemoryText(text: string): void {
  if (!/^[1-9]\d{0,3}[km]$/.test(text) || bytesIn(text) % STEP !== 0)
    throw new InputError(`memory is a size such as 256k or 2m, in steps of 8k, not ${quote(text)}`);
}

export function memoryText(model: string, bytes: number): string {
  const kilobytes =
    (bytes >= largestOn(model) ? roundedUp(largestOn(model)) : bytes === IO_PAGE ? roundedUp(bytes) : bytes) / KILOBYTE;
  return kilobytes % KILOBYTE === 0 ? `${kilobytes / KILOBYTE}m` : `${kilobytes}k`;
}

/** That size, or the most that the model can have. */
export const memoryOn = (model: string, text: string): string => memoryText(model, bytesIn(text));

/** The usual sizes that the model can have, and the one that it has. */
export const memoryChoices = (model: string, present: string): string[] =>
  [...new Set([...USUAL.map((text) => memoryOn(model, text)), present])].sort((a, b) => bytesIn(a) - bytesIn(b));

/** Such as "256 KB". */
export const describeMemory = (text: string): string => `${text.slice(0, -1)} ${text.slice(-1).toUpperCase()}B`;
