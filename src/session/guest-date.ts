// Gives a guest its date. Unix takes it from its root's super-block, and RT-11 has it typed ahead. All times are in UTC.
import { InputError, quote } from '../common/errors.ts';
import { mediumKindOf } from '../devices/registry.ts';
import { printableTime, RT11_DATES } from '../formats/dates.ts';
import { isRt11 } from '../formats/rt11/volume.ts';
import { layoutOf } from '../formats/unix-fs/recognise.ts';
import type { Machine } from '../machine/machine.ts';
import type { MediaControl } from './media-control.ts';

interface Parts {
  readonly machine: Machine;
  readonly media: MediaControl;
  readonly console: { notice(text: string): void };
}

/** Reads `now`, YYYY-MM-DD or YYYY-MM-DDTHH:MM. A day alone means its noon, which is that day in a guest's zone too. */
export function parseDate(text: string, now: () => number): Date {
  if (text.toLowerCase() === 'now') return new Date(now());
  const [, day, time = '12:00'] = /^(\d{4}-\d\d-\d\d)(?:[Tt ](\d\d:\d\d))?$/.exec(text) ?? [];
  const date = new Date(`${day}T${time}Z`);
  if (!date.toJSON()?.startsWith(`${day}T${time}`))
    throw new InputError(`a date is now, YYYY-MM-DD or YYYY-MM-DDTHH:MM, on a day that exists; not ${quote(text)}`);
  return date;
}

/**
 * To be called just before the boot from that unit. The guest gets the date, or the nearest with its weekday that it
 * can print. A notice says which, or why it gets none.
 */
export function setGuestDate({ machine, media, console }: Parts, unit: string, date: Date): void {
  const pack = machine.mediumToBoot(unit);
  const onDisk = mediumKindOf(unit) === 'disk';
  const layout = onDisk ? layoutOf(pack) : undefined;
  const lack = layout
    ? machine.unit(unit).writeProtected && `Unix reads it from ${unit}, which is write-protected`
    : !(onDisk && isRt11(pack)) && `${unit} holds no pack of Unix or RT-11`;
  if (lack) {
    console.notice(`the date is not set: ${lack}`);
    return;
  }

  const wanted = Math.floor(date.getTime() / 1000);
  const time = printableTime(wanted, layout?.dates ?? RT11_DATES);
  const text = new Date(time * 1000).toUTCString();
  const [, day, month, year, clock] = text.split(' ');
  if (layout) media.input({ type: 'date', unit, time });
  else media.input({ type: 'keys', keys: `DATE ${day}-${month.toUpperCase()}-${year.slice(2)}\rTIME ${clock}\r` });

  const moved =
    time === wanted
      ? ''
      : `this system cannot print ${date.toJSON().slice(0, 10)}, so in the nearest year with the same weekday `;
  console.notice(
    `${moved}the date is ${text}${layout ? '; Unix shows it in its own time zone' : ', typed ahead for RT-11'}`,
  );
}
