// A command's story in sentences.
import { duration, printable } from '../common/text.ts';
import type { CacheUse, FileUse, Story } from './story.ts';

/** The parts of the path from a process to the platter. */
export type PathPart = 'process' | 'cache' | 'queue' | 'controller' | 'platter';

export interface Sentence {
  readonly about: PathPart | 'time';
  readonly text: string;
}

const MOST_LISTED = 3;
/** A smaller share of the time is not worth a word. */
export const LEAST_SHARE = 0.01;

const many = (count: number, one: string, more = `${one}s`): string =>
  `${count.toLocaleString('en')} ${count === 1 ? one : more}`;
const were = (count: number): string => (count === 1 ? 'was' : 'were');

function listed(items: readonly string[], most = items.length): string {
  const shown = items.length > most ? [...items.slice(0, most), `${items.length - most} more`] : items;
  return shown.length < 2 ? shown.join('') : `${shown.slice(0, -1).join(', ')} and ${shown.at(-1)}`;
}

function ofFiles(all: readonly FileUse[], writing: boolean): string | false {
  const files = all.filter((each) => each.writing === writing && each.path !== '/dev/null');
  const sum = (field: 'bytes' | 'calls' | 'time'): number => files.reduce((total, each) => total + each[field], 0);
  const names = listed(
    files.map(({ path }) => printable(path)),
    MOST_LISTED,
  );
  const what = writing ? `wrote ${many(sum('bytes'), 'byte')} to` : `read ${many(sum('bytes'), 'byte')} of`;
  return (
    files.length > 0 && `It ${what} ${names}, in ${many(sum('calls'), 'call')} that took ${duration(sum('time'))}.`
  );
}

function ofReads({ hits, misses }: CacheUse): string | false {
  const found = `${hits.toLocaleString('en')} ${were(hits)} there already (${hits === 1 ? 'a hit' : 'hits'})`;
  const missed = `${misses.toLocaleString('en')} had to be fetched from the disk (${misses === 1 ? 'a miss' : 'misses'})`;
  const outcomes = [hits > 0 && found, misses > 0 && missed].filter((each) => each !== false);
  return (
    outcomes.length > 0 &&
    `Its reads and writes asked the cache for ${many(hits + misses, 'block')}: ${listed(outcomes)}.`
  );
}

function ofOtherWork({ hits, misses, written }: CacheUse): string | false {
  const parts = [
    [hits, 'hit', 'hits'],
    [misses, 'miss', 'misses'],
    [written, 'write', 'writes'],
  ] as const;
  const counts = parts.flatMap(([count, one, more]) => (count > 0 ? many(count, one, more) : []));
  return counts.length > 0 && `Loading programs, finding files and tidying up took ${listed(counts)}.`;
}

function ofTime({ time, began, until }: Story): string {
  const parts = [
    [time.computing, 'computing'],
    [time.disk, 'waiting for the disk'],
    [time.terminal, 'waiting for the terminal'],
    [time.other, 'waiting for something else'],
  ] as const;
  return listed(
    parts.flatMap(([spent, what]) => (spent > LEAST_SHARE * (until - began) ? `${duration(spent)} ${what}` : [])),
  );
}

/** The first names the command. */
export function tell(story: Story): Sentence[] {
  const { programs, files, own, other, disk, over, began, until } = story;
  const name = listed(programs.map(printable), MOST_LISTED) || 'The command';
  const say = (about: Sentence['about'], text: string | false): Sentence[] => (text ? [{ about, text }] : []);
  const { written } = own;
  const spent = ofTime(story);
  return [
    ...say(
      'time',
      `${name} ${over ? 'took' : story.programs.length > 1 ? 'have taken' : 'has taken'} ${duration(until - began)}${over ? '' : ' so far'}${spent && `: ${spent}`}.`,
    ),
    ...say('process', ofFiles(files, false)),
    ...say('process', ofFiles(files, true)),
    ...say('cache', ofReads(own)),
    ...say(
      'queue',
      own.readAheads > 0 &&
        `${many(own.readAheads, 'block')} ${were(own.readAheads)} read ahead, before being asked for, and ${own.usedAhead.toLocaleString('en')} of them ${were(own.usedAhead)} then used.`,
    ),
    ...say(
      'cache',
      own.delayed > 0 &&
        `${many(own.delayed, 'write')} ${were(own.delayed)} delayed: the block was only marked dirty in the cache.`,
    ),
    ...say('queue', written > 0 && `${many(written, 'block')} ${were(written)} sent to be written on the disk.`),
    ...say(
      'controller',
      own.raw > 0 &&
        `${many(own.raw, 'raw transfer')} moved ${many(own.rawBytes, 'byte')} straight between the disk and the program, past the cache.`,
    ),
    ...say('cache', ofOtherWork(other)),
    ...say('queue', story.mostQueued > 2 && `Up to ${story.mostQueued} requests were in the queue at once.`),
    ...say(
      'platter',
      disk.commands === 0
        ? over && 'The disk finished nothing meanwhile.'
        : `The disk carried out ${many(disk.commands, 'command')}: ${duration(disk.seek)} moving the arm, ${duration(disk.rotate)} waiting for sectors to come round, and ${duration(disk.transfer)} moving data.`,
    ),
  ];
}
