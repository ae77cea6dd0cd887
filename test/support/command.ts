// The built command, run as a user runs it.
import { spawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished } from 'vitest';
import { PATIENCE } from './patience.ts';

export const CLI = fileURLToPath(new URL('../../dist/node/cli.js', import.meta.url));

/** Tests reach only loopback, and reading extra certificates would be a quarter of each short run. */
export const ENVIRONMENT = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };

export interface Outcome {
  status: number | null;
  stdout: string;
  stderr: string;
}

/** An empty folder to work in, which goes when the test ends. */
export function scratch(files: Record<string, string | Uint8Array> = {}, variables: Record<string, string> = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'pdp11-lab-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const path = (name: string) => join(folder, name);
  const write = (name: string, contents: string | Uint8Array) => writeFileSync(path(name), contents);
  for (const [name, contents] of Object.entries(files)) write(name, contents);

  const env = { ...ENVIRONMENT, PDP11_LAB_HOME: path('home'), ...variables };
  /** Started and left running, with its input open. It is killed when the test ends. */
  const start = (args: string[], command = [process.execPath, CLI]) => {
    // Stdout and stderr share one pipe, since two pipes may be read in another order than they were written.
    const child = spawn('sh', ['-c', 'exec "$@" 2>&1', 'sh', ...command, ...args], { cwd: folder, env });
    let output = '';
    child.stdout.setEncoding('latin1').on('data', (text) => (output += text));
    const news = new EventEmitter();
    for (const event of ['data', 'end']) child.stdout.on(event, () => news.emit('news'));
    child.stdin.on('error', () => {});
    onTestFinished(() => void child.kill('SIGKILL'));
    const ended = once(child, 'close');
    /** Waits for the text, and fails as soon as the output has ended without it. */
    const sees = async (text: string | RegExp) => {
      const signal = AbortSignal.timeout(PATIENCE);
      const found = () => (typeof text === 'string' ? output.includes(text) : text.test(output));
      while (!found() && !child.stdout.readableEnded && !signal.aborted)
        await once(news, 'news', { signal }).catch(() => {});
      expect(output).toMatch(text);
      const seen = output;
      output = '';
      return seen;
    };
    const type = (keys: string, answer: string | RegExp = /# $/) => {
      child.stdin.write(keys);
      return sees(answer);
    };
    return { child, ended, sees, type };
  };

  const run = (args: string[], input: string | Uint8Array = '', nodeFlags: string[] = []) =>
    new Promise<Outcome>((resolve) => {
      const child = spawn(process.execPath, [...nodeFlags, CLI, ...args], { cwd: folder, env, timeout: PATIENCE });
      const outcome = { stdout: '', stderr: '' };
      child.stdout.setEncoding('latin1').on('data', (text) => (outcome.stdout += text));
      child.stderr.setEncoding('utf8').on('data', (text) => (outcome.stderr += text));
      child.stdin.on('error', () => {}).end(input);
      child.on('close', (status) => resolve({ status, ...outcome }));
    });

  return {
    path,
    write,
    run,
    start,
    read: (name: string) => readFileSync(path(name)),
    names: () => readdirSync(folder).sort(),
    script: (text: string, ...options: string[]) => {
      write('script.ini', text);
      return run(['do', 'script.ini', ...options]);
    },
  };
}
