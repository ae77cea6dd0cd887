// Options that several commands have, and parsers for their values.
import { InvalidArgumentError, Option } from 'commander';
import { blaming } from '../common/errors.ts';
import { parseDate } from '../session/guest-date.ts';

const LARGEST_PORT = 65535;
/** Timers count milliseconds in 31 bits. */
const LONGEST_TIMEOUT = 2_000_000;

export const force = (): Option =>
  new Option('--force', 'let an output replace a file that looks like a disk, a tape or an archive');

export const date = (): Option =>
  new Option(
    '--date <date>',
    "set the guest's date at the boot: now, YYYY-MM-DD or YYYY-MM-DDTHH:MM, in UTC",
  ).argParser((text) => blaming('--date', () => parseDate(text, Date.now)) && text);

export function wholeNumber(text: string): number {
  if (!/^\d{1,15}$/.test(text)) throw new InvalidArgumentError('Give a whole number.');
  return Number(text);
}

export function port(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > LARGEST_PORT)
    throw new InvalidArgumentError(`A port is 0 to ${LARGEST_PORT}.`);
  return Number(text);
}

export function seconds(text: string): number {
  const value = Number(text);
  if (!(value > 0 && value <= LONGEST_TIMEOUT)) {
    throw new InvalidArgumentError(`Give seconds, above 0 and up to ${LONGEST_TIMEOUT}.`);
  }
  return value;
}
