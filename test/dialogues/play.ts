// Each script here boots a real system and does real work, or runs one of DEC's diagnostics. It must print
// every text that it awaits and none that it lists in a `; never "TEXT"` line, and must not halt. Both engines must give
// the same output, trace and final snapshot.
//
// That would take too long for the scripts in SLOW, so they have only the translator, and no trace.
// TEST_DIALOGUES=all gives them both engines too.
import { createReadStream, readdirSync, readFileSync, rmSync } from 'node:fs';
import { basename } from 'node:path';
import { crc32 } from 'node:zlib';
import { expect, test } from 'vitest';
import { scratch } from '../support/command.ts';
import { needMedia, readMedia } from '../support/media.ts';

const SLOW = /^diagnostics|v7-install|v7-many-devices|bsd211-install/;
/** The command that names a file, and the name. Any `blank.*` is an empty file, and the others are in the media folder. */
const FILE = /^(attach(?: -\w+)* \w+|load) (\S+)$/gm;

const isBlank = (file: string) => file.startsWith('blank.');

const unescaped = (literal: string) =>
  JSON.parse(
    `"${literal.replace(/\\([0-7]{3})/g, (_, code) => `\\u${Number.parseInt(code, 8).toString(16).padStart(4, '0')}`)}"`,
  );

const textsOf = (script: string, pattern: RegExp) => [...script.matchAll(pattern)].map(([, text]) => unescaped(text));

async function checksumOf(path: string) {
  let sum = 0;
  for await (const part of createReadStream(path)) sum = crc32(part, sum);
  return sum;
}

/** Runs the script on copies of its files. With an engine, it also gives checksums of the trace and the final snapshot. */
async function play(script: string, files: string[], engine?: string) {
  const folder = scratch(
    Object.fromEntries(files.map((file) => [basename(file), isBlank(file) ? '' : readMedia(file)])),
  );
  const local = script.replace(FILE, (_, command, file) => `${command} ${basename(file)}`);
  if (!engine) return folder.script(local);
  const outcome = await folder.script(
    `set cpu engine=${engine}\n${local.replace(/^quit$/m, 'save end')}`,
    '--trace',
    'trace',
  );
  expect(folder.names(), outcome.stdout.slice(-500) + outcome.stderr).toContain('end');
  const [trace, end] = await Promise.all(['trace', 'end'].map((name) => checksumOf(folder.path(name))));
  rmSync(folder.path('trace'));
  return { ...outcome, trace, end };
}

/** Makes a test of each script in those folders. */
export function testScriptsIn(...folders: string[]) {
  const names = folders.flatMap((folder) =>
    readdirSync(new URL(folder, import.meta.url)).map((file) => `${folder}/${file}`),
  );
  for (const name of names)
    test(name, async (context) => {
      const script = readFileSync(new URL(name, import.meta.url), 'utf8');
      const files = [...script.matchAll(FILE)].map(([, , file]) => file);
      needMedia(context, ...files.filter((file) => !isBlank(file)));
      const bothEngines = process.env.TEST_DIALOGUES === 'all' || !SLOW.test(name);
      const outcome = await play(script, files, bothEngines ? 'translate' : undefined);
      const { status, stdout, stderr } = outcome;
      // Not every script syncs just before it boots again or quits.
      expect({ status, stderr }).toEqual({
        status: 0,
        stderr: expect.stringMatching(/^(.*type sync (in Unix first|before you quit)\n)*$/),
      });
      for (const text of ['HALT instruction', ...textsOf(script, /^; never "(.*)"$/gm)])
        expect(stdout).not.toContain(text);
      let rest = stdout;
      for (const text of textsOf(script, /^(?:expect|go until) "(.*)"$/gm)) {
        expect(rest).toContain(text);
        rest = rest.slice(rest.indexOf(text) + text.length);
      }
      if (bothEngines) expect(await play(script, files, 'interpret')).toEqual(outcome);
    });
}
