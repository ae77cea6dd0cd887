// Archives for the tests are made by each format's own tool.
import { execFileSync, spawnSync } from 'node:child_process';
import { scratch } from '../support/command.ts';

const TOOLS = /\b(gzip|p?zstd|xz|bzip2|zip|tar|truncate)\b/g;
const isInstalled = (tool: string) => spawnSync('sh', ['-c', `command -v ${tool}`]).status === 0;

/** A folder with the files, in which the shell command has been run. The test is skipped if a tool is missing. */
export function packed(context, command: string, files: Record<string, string | Uint8Array> = {}) {
  const missing = [...new Set(command.match(TOOLS))].filter((tool) => !isInstalled(tool));
  context.skip(missing.length > 0, `needs ${missing.join(', ')}`);
  const folder = scratch(files);
  execFileSync('sh', ['-ec', command], { cwd: folder.path('.'), stdio: 'pipe' });
  return folder;
}

/** Has noise, text and zeros, as a disk has, and is no whole number of a decoder's buffers. */
export function sampleImage(blocks: number, seed = 1) {
  let state = seed;
  const noise = () => {
    state = Math.imul(state, 1103515245) + 12345;
    return state >>> 24;
  };
  const byteAt = (at: number) => [noise(), 0, 97 + (noise() & 3), 0, 0][(at >> 13) % 5];
  return Buffer.from(Uint8Array.from({ length: 512 * blocks }, (_, at) => byteAt(at)));
}
