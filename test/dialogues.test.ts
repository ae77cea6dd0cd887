// Each script in dialogues/ boots a real system and does real work. `go until` fails if its text never comes.
// Both engines must give the same output, trace and final snapshot.
/** @module-tag long */
import { readdirSync, readFileSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { expect, test } from 'vitest';
import { scratch } from './support/command.ts';
import { needMedia, readMedia } from './support/media.ts';

const FOLDER = new URL('dialogues/', import.meta.url);
const BLANK = 'blank.rk05';

const unescaped = (literal: string) =>
  JSON.parse(`"${literal.replace(/\\([0-7]{3})/g, (_, code) => String.fromCharCode(Number.parseInt(code, 8)))}"`);

for (const name of readdirSync(FOLDER, { recursive: true, encoding: 'utf8' }).filter((file) => file.endsWith('.ini'))) {
  test(name, async (context) => {
    const script = readFileSync(new URL(name, FOLDER), 'utf8');
    const images = [...script.matchAll(/^attach \w+ (\S+)$/gm)].map(([, image]) => image);
    needMedia(context, ...images.filter((image) => image !== BLANK));
    const play = async (engine: string) => {
      const folder = scratch(
        Object.fromEntries(images.map((image) => [image, image === BLANK ? '' : readMedia(image)])),
      );
      const outcome = await folder.script(
        `set cpu engine=${engine}\n${script.replace(/^quit$/m, 'save end')}`,
        '--trace',
        'trace',
      );
      return { ...outcome, trace: crc32(folder.read('trace')), end: crc32(folder.read('end')) };
    };
    const translated = await play('translate');
    expect(await play('interpret')).toEqual(translated);
    const { status, stdout, stderr } = translated;
    // Not every script syncs before it quits.
    expect({ status, stderr }).toEqual({
      status: 0,
      stderr: expect.stringMatching(/^(.*type sync before you quit\n)?$/),
    });
    let rest = stdout;
    for (const text of [...script.matchAll(/^(?:expect|go until) "(.*)"$/gm)].map(([, text]) => unescaped(text))) {
      expect(rest).toContain(text);
      rest = rest.slice(rest.indexOf(text) + text.length);
    }
  });
}
