// A script's variables: its own, the host's environment, and SIMH's built-in ones.
import { InputError } from '../common/errors.ts';
import type { HostSystem } from './host.ts';
import { OK, type Status } from './status.ts';

const LONGEST_VALUE = 65_536;
const MOST_VARIABLES = 100_000;
const DAY_MS = 86_400_000;

const digits = (value: number, count = 2): string => String(value).padStart(count, '0');
const inWords = (date: Date, format: Intl.DateTimeFormatOptions): string => date.toLocaleString('en-US', format);
const isLeap = (year: number): boolean => new Date(year, 1, 29).getDate() === 29;

/** The latest year before 2000 whose calendar is the same, for guests that know no later one. */
function yearLike(year: number): number {
  const calendar = (each: number): string => `${new Date(each, 0, 1).getDay()} ${isLeap(each)}`;
  let earlier = 1999;
  while (calendar(earlier) !== calendar(year)) earlier--;
  return earlier;
}

const dayOfYear = (date: Date): number =>
  (Date.UTC(date.getFullYear(), date.getMonth(), date.getDate()) - Date.UTC(date.getFullYear(), 0, 0)) / DAY_MS;

function dateVariables(now: Date): Record<string, string | number> {
  const [year, month, day] = [now.getFullYear(), digits(now.getMonth() + 1), digits(now.getDate())];
  const [hours, minutes, seconds] = [now.getHours(), now.getMinutes(), now.getSeconds()].map((each) => digits(each));
  const [date, time] = [`${year}-${month}-${day}`, `${hours}:${minutes}:${seconds}`];
  const weekday = now.getDay() || 7;
  // An ISO week belongs to the year of its Thursday.
  const thursday = new Date(year, now.getMonth(), now.getDate() + 4 - weekday);
  const shortMonth = inWords(now, { month: 'short' });
  return {
    DATE: date,
    TIME: time,
    DATETIME: `${date}T${time}`,
    LDATE: `${month}/${day}/${digits(year % 100)}`,
    LTIME: `${digits(now.getHours() % 12 || 12)}:${minutes}:${seconds} ${now.getHours() < 12 ? 'AM' : 'PM'}`,
    CTIME: `${inWords(now, { weekday: 'short' })} ${shortMonth} ${String(now.getDate()).padStart(2)} ${time} ${year}`,
    UTIME: Math.floor(now.getTime() / 1000),
    DATE_YYYY: year,
    DATE_YY: digits(year % 100),
    DATE_YC: Math.floor(year / 100),
    DATE_19XX_YY: digits(yearLike(year) % 100),
    DATE_19XX_YYYY: yearLike(year),
    DATE_MM: month,
    DATE_MMM: shortMonth,
    DATE_MONTH: inWords(now, { month: 'long' }),
    DATE_DD: day,
    DATE_D: weekday,
    DATE_JJJ: digits(dayOfYear(now), 3),
    DATE_WW: digits(Math.ceil(dayOfYear(thursday) / 7)),
    DATE_WYYYY: thursday.getFullYear(),
    TIME_HH: hours,
    TIME_MM: minutes,
    TIME_SS: seconds,
    TIME_MSEC: digits(now.getMilliseconds(), 3),
  };
}

/** Scripts test these to learn what runs them. */
const IDENTITY: Readonly<Record<string, string>> = {
  SIM_NAME: 'PDP-11',
  SIM_BIN_NAME: 'pdp11-lab',
  SIM_MAJOR: '4',
  SIM_MINOR: '1',
};

export class Variables {
  /** By name, in upper case. */
  readonly own = new Map<string, string>();
  /** `set env` has been given. */
  used = false;
  /** Of the latest command. */
  status: Status = OK;

  /** `modes` gives the variables that tell how the monitor is set. */
  constructor(
    private readonly system: HostSystem | undefined,
    private readonly modes: () => Readonly<Record<string, string | undefined>>,
  ) {}

  get(name: string): string | undefined {
    const upper = name.toUpperCase();
    const from = (
      table: Readonly<Record<string, string | number | undefined>> = {},
      key = upper,
    ): string | undefined => (Object.hasOwn(table, key) ? table[key]?.toString() : undefined);
    const { environment } = this.system ?? {};
    const value = this.own.get(upper) ?? from(environment, name) ?? from(environment);
    if (value !== undefined) return value;
    if (upper === 'STATUS') return this.status.code.toString(16).toUpperCase().padStart(8, '0');
    if (upper === 'TSTATUS') return this.status.text;
    if (/^([LCU]?TIME|L?DATE)/.test(upper)) return from(dateVariables(new Date()));
    return from(IDENTITY) ?? from(this.modes());
  }

  set(name: string, value: string): void {
    if (value.length > LONGEST_VALUE) throw new InputError(`a variable holds ${LONGEST_VALUE} characters at most`);
    if (this.own.size >= MOST_VARIABLES) throw new InputError(`there may be ${MOST_VARIABLES} variables at most`);
    this.own.set(name.toUpperCase(), value);
  }
}
