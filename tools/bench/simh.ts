// Plays a monitor script on SIMH 3.8, which has no `send` or `expect`. Their part is played from outside, at its console.
import type { Exchange } from './measure.ts';

export interface SimhRun {
  readonly script: string;
  readonly dialogue: readonly Exchange[];
}

/** Stops the guest. */
export const ESCAPE = '\x05';
const ERASE_LINE = '\x15';
const PROMPT = 'sim> ';
/** As a run begins SIMH throws away what has been typed, and prints nothing to say that it has. */
const RESUME_MS = 30;
/** In instructions. A longer `send delay` is taken for one wait, and not for a speed of typing. */
const LONGEST_KEY_DELAY = 1_000_000;

const CONTROLS: Readonly<Record<string, string>> = { r: '\r', n: '\n', t: '\t' };

/** The text of a quoted string in a script. */
const unquoted = (literal: string): string =>
  literal.replace(/\\([0-7]{3}|.)/g, (_, code: string) =>
    code.length === 3 ? String.fromCharCode(Number.parseInt(code, 8)) : (CONTROLS[code] ?? code),
  );

/** Every text that the script waits for, in order. */
export const awaitedIn = (script: string): Exchange[] =>
  Array.from(script.matchAll(/^(?:expect|go until) "(.*)"$/gm), ([, text]) => ({ awaited: unquoted(text), keys: '' }));

/** Why SIMH 3.8 cannot run the script, if it cannot. */
export const beyondSimh = (script: string): string | undefined =>
  /^attach rr\d/m.test(script) ? 'it has no RP11' : undefined;

/** The lines before the first `boot` are given to SIMH as a script, and all the rest is typed. */
export function forSimh(text: string): SimhRun {
  const script: string[] = [];
  const dialogue: { awaited: string; keys: string; pause?: number }[] = [];
  let [running, hasBreakpoint] = [false, false];
  const type = (keys: string): void => {
    dialogue[dialogue.length - 1].keys += keys;
  };
  const command = (line: string): void => {
    if (running) type(ESCAPE);
    running = false;
    if (dialogue.length === 0 && !line.startsWith('boot ')) script.push(line);
    // If the guest has halted meanwhile, the ESCAPE is on the command line.
    else dialogue.push({ awaited: PROMPT, keys: `${ERASE_LINE}${line}\n` });
  };
  const start = (line: string): void => {
    command(line);
    dialogue.push({ awaited: `${line}\r\n`, keys: '', pause: RESUME_MS });
    running = true;
  };

  let expected: string | undefined;
  for (const line of text.split('\n').filter((each) => each && !each.startsWith(';'))) {
    const [, verb, literal] = /^(send|expect|go until) "(.*)"$/.exec(line) ?? [];
    const delay = Number(/^send delay=(\d+)$/.exec(line)?.[1]);
    if (verb === 'expect') expected = unquoted(literal);
    else if (verb) {
      if (!running) start('cont');
      if (verb === 'send') type(unquoted(literal));
      else dialogue.push({ awaited: unquoted(literal), keys: '' });
    } else if (delay > LONGEST_KEY_DELAY) command(`step ${delay}`);
    // Left to itself, SIMH takes only one key in each tick of the wall clock.
    else if (delay) command(`deposit tti time ${delay}`);
    else if (line.startsWith('boot ') && !hasBreakpoint) {
      start(line);
      if (expected) dialogue.push({ awaited: expected, keys: '' });
      expected = undefined;
    } else {
      // It has no RA80, and the next model holds any such image.
      command(line.replace(/^(set rq\d) ra80$/, '$1 ra81'));
      if (/^(no)?break /.test(line)) hasBreakpoint = line.startsWith('break');
    }
  }
  return { script: `${script.join('\n')}\n`, dialogue };
}
