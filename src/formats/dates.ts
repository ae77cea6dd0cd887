// Old systems print only the dates of a few decades. Any other is moved to a year in which its day has the same weekday.

export const DAY_SECONDS = 86_400;

/** The times that a system can print, in seconds since 1970. */
export type DateRange = readonly [earliest: number, latest: number];

// Each Unix range leaves a day or more at either end, for the guest's time zone.

/** Up to V6, ctime counts spans of eight hours in a signed word. They run out on 26 November 1999. */
export const EARLY_UNIX_DATES: DateRange = [DAY_SECONDS, Date.UTC(1999, 10, 25) / 1000];
/** From V7 on, the time is a signed long. */
export const UNIX_DATES: DateRange = [DAY_SECONDS, Date.UTC(2038, 0, 18) / 1000];
/** Before V5.7, RT-11 takes and prints two digits of the year, from 73 on. */
export const RT11_DATES: DateRange = [Date.UTC(1973, 0) / 1000, Date.UTC(2000, 0) / 1000 - 1];

const dateOf = (time: number): Date => new Date(time * 1000);

/**
 * The time itself if it is in the range, and else the nearest with its month, day, weekday and time of day. If no
 * 29 February has that weekday, it is a 1 March.
 */
export function printableTime(time: number, [earliest, latest]: DateRange): number {
  const wanted = dateOf(time);
  const alike: Date[] = [];
  for (let year = dateOf(earliest).getUTCFullYear(); year <= dateOf(latest).getUTCFullYear(); year++) {
    const moved = dateOf(time);
    const seconds = moved.setUTCFullYear(year) / 1000;
    if (seconds >= earliest && seconds <= latest && moved.getUTCDay() === wanted.getUTCDay()) alike.push(moved);
  }
  const distance = (date: Date): number =>
    Math.abs(+date - +wanted) * (date.getUTCDate() === wanted.getUTCDate() ? 1 : Number.MAX_SAFE_INTEGER);
  return +alike.sort((a, b) => distance(a) - distance(b))[0] / 1000;
}
