// RT-11's date word. From the top: two bits that count spans of 32 years, the month, the day, and the year from 1972.
import { printableTime, RT11_DATES } from '../dates.ts';

const FIRST_YEAR = 1972;

/** The word for the day of that time in UTC, or of the nearest that RT-11 can print. 0 stands for no date in both. */
export function dateWord(time: number): number {
  const date = new Date(printableTime(time, RT11_DATES) * 1000);
  return time && ((date.getUTCMonth() + 1) << 10) | (date.getUTCDate() << 5) | (date.getUTCFullYear() - FIRST_YEAR);
}

/** The start of that day, in seconds since 1970. It is 0 if the word is no date. */
export function timeOfWord(word: number): number {
  const [month, day] = [(word >> 10) & 0o17, (word >> 5) & 0o37];
  const year = FIRST_YEAR + (word >> 14) * 32 + (word & 0o37);
  return month >= 1 && month <= 12 && day >= 1 ? Date.UTC(year, month - 1, day) / 1000 : 0;
}
