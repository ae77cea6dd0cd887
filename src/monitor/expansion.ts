// Replaces the arguments and variables in a command: %1, %*, %NAME%, %NAME:~2,3%, %NAME:old=new% and %~nx1.
import { MEGABYTE } from '../common/bytes.ts';
import { InputError } from '../common/errors.ts';
import { CommandLine, LONGEST_STRING } from './command-line.ts';
import type { Frame } from './frame.ts';
import type { HostSystem } from './host.ts';
import type { Variables } from './variables.ts';

export interface Scope {
  readonly frame: Frame;
  readonly variables: Variables;
  readonly files: { readonly system?: HostSystem };
}

/** Its groups are the parts of a file name, an argument, a variable, and what to do to that variable. */
export const REFERENCE: RegExp = /%(?:%|(?:~([dfpnxtz]*))?(?:([\d*])|([A-Za-z_]\w{0,255})(?::([^%]{1,255}))?%))/g;

/** `~START,LENGTH` takes a part, counting from the end if a number is negative. `OLD=NEW` replaces, and `*OLD=NEW` all up to OLD. */
function edited(value: string, edit: string): string {
  const [, start, length] = /^~(-?\d+)(?:,(-?\d+))?$/.exec(edit) ?? [];
  if (start !== undefined) {
    const count = Number(length ?? value.length);
    return value.slice(Number(start)).slice(0, count < 0 ? Math.max(0, value.length + count) : count);
  }
  const [, upTo, old, replacement] = /^(\*?)([^=]+)=(.*)$/.exec(edit) ?? [];
  if (old === undefined) return value;
  const from = upTo ? Math.max(0, value.indexOf(old)) : 0;
  return value.slice(from).replaceAll(old, () => replacement);
}

/** By letter: the full path, its folder, the name, its extension, and the file's time and size. With none, the value unquoted. */
function fileParts(value: string, letters: string, system: HostSystem | undefined): string {
  const given = value.replace(/^(["'])(.*)\1$/, '$2');
  if (letters === '' || given === '') return given;
  const f = system?.fullPath(given) ?? given;
  const [, folder, n, x] = /^(.*[/\\]|)(.*?)(\.[^.]*|)$/s.exec(f) ?? [];
  const facts = /[tz]/.test(letters) ? system?.factsOf(f) : undefined;
  const [t, z] = facts ? [`${facts.modified.toLocaleString('en-US')} `, `${facts.size} `] : ['', ''];
  const parts: Record<string, string> = { d: '', f, p: folder || './', n, x, t, z };
  return [...letters]
    .map((letter) => parts[letter])
    .join('')
    .trimEnd();
}

/** What a match of REFERENCE stands for. Undefined if it names something that has no value. */
export function referenceValue({ frame, variables, files }: Scope, found: RegExpMatchArray): string | undefined {
  const [, parts, argument, name, edit] = found as (string | undefined)[];
  const { args, script } = frame;
  if (argument === '*')
    return args
      .slice(1)
      .map((each) => (/\s/.test(each) ? `"${each}"` : each))
      .join(' ');
  if (argument === undefined && name === undefined) return '%';
  const isOwnFile = argument === '0' && parts;
  const whole = isOwnFile ? script?.path : name === undefined ? args[Number(argument)] : variables.get(name);
  const value = whole !== undefined && edit ? edited(whole, edit) : whole;
  return value !== undefined && parts !== undefined ? fileParts(value, parts, files.system) : value;
}

/**
 * The command with its references replaced, and its first word too if the script has a variable of that name. With
 * `keepPercent`, a reference that has no value stays as it is, and so do `%%` and `%0`, as a C program's `printf` needs.
 */
export function expandCommand(command: string, scope: Scope, keepPercent: boolean): CommandLine {
  const { own } = scope.variables;
  const template =
    own.size === 0 ? command : command.replace(/^\w+(?=\s|$)/, (word) => own.get(word.toUpperCase()) ?? word);
  const home = command.includes('~') ? scope.variables.get('HOME') : undefined;
  if (!template.includes('%')) return new CommandLine(template, home);
  /** Where each replacement ends, in the result and in the template. */
  const ends: [number, number][] = [[0, 0]];
  let text = '';
  let done = 0;
  for (const found of template.matchAll(REFERENCE)) {
    const value = keepPercent && /^%[%0*]$/.test(found[0]) ? undefined : referenceValue(scope, found);
    text += template.slice(done, found.index) + (value ?? (keepPercent ? found[0] : ''));
    done = found.index + found[0].length;
    ends.push([text.length, done]);
    if (text.length > 2 * LONGEST_STRING)
      throw new InputError(`a command may grow to ${(2 * LONGEST_STRING) / MEGABYTE} MB at most`);
  }
  const whole = text + template.slice(done);
  return new CommandLine(whole, home, (from) => {
    const index = ends.findLastIndex(([end]) => end <= from);
    const start = ends[index][1] + from - ends[index][0];
    const next = ends[index + 1];
    // The place may lie within a replacement, whose remainder is then plain text.
    const within = next && !whole.startsWith(template.slice(ends[index][1], start), ends[index][0]);
    return within ? whole.slice(from, next[0]) + template.slice(next[1]) : template.slice(start);
  });
}
