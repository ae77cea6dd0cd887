// A session with a script at its console: log in, type a line at the shell, and take the answer.
import { quote, RunFailure } from '../common/errors.ts';
import { UNITS } from '../devices/registry.ts';
import { PACK_BYTES } from '../formats/pack-image.ts';
import { DEFAULT_SETTINGS, type KernelSettings } from '../kernel/settings.ts';
import { Medium } from '../media/medium.ts';
import type { KernelPreference, SessionOptions } from '../session/options.ts';
import { NotPrinted, Session } from '../session/session.ts';
import { MICROSECOND, SECOND } from '../unibus/clock.ts';

export interface ShellOptions extends Pick<SessionOptions, 'model' | 'memory'> {
  readonly kernel: KernelPreference;
  /** Here `queue` may be a discipline of the user's own. */
  readonly settings?: Partial<KernelSettings>;
  /** For drives 0 upward of the standard controller. */
  readonly packs: readonly Uint8Array[];
}

/** In microseconds, which are a session's unit of time. */
export const ONE_SECOND: number = SECOND / MICROSECOND;
const PROMPT = '# ';

/** Without the returns, and the fill characters that Unix sends to give a teletype time. */
const asText = (printed: string): string => printed.replace(/[\r\0\x7f]/g, '');

export class ShellSession extends Session {
  /** The emulated time past which nothing is waited for. */
  limit: number = 3600 * ONE_SECOND;

  /** If it is given packs, it is booted from drive 0 and ready to run. */
  constructor({ kernel, settings, packs, ...options }: ShellOptions) {
    super({ ...options, kernel });
    this.history.periodic = false;
    this.kernel.settings = { ...DEFAULT_SETTINGS, ...settings };
    for (const [index, image] of packs.entries()) {
      const base = { name: UNITS[index], size: PACK_BYTES, readOnly: false, image };
      this.media.attach(UNITS[index], () => new Medium({ base }));
    }
    if (packs.length > 0) this.boot();
  }

  /** Gets a Unix system to a mixed-case shell, answering its boot prompt and its login if it has those. */
  logIn(): this {
    let answer = this.until(['@', 'login: ', PROMPT]);
    if (answer.endsWith('@')) answer = this.type('rkunix\r').until('login: ');
    if (answer.endsWith('login: ')) for (const line of ['root', 'stty -lcase']) this.command(line);
    return this;
  }

  override type(keys: string): this {
    super.type(keys);
    return this;
  }

  override until(text: string | readonly string[]): string {
    return asText(super.until(text, Math.max(0, this.limit - this.now)));
  }

  /** Types a line at the shell, and gives what it prints before the next prompt. */
  command(line: string): string {
    this.type(`${line}\r`).until('\n');
    return this.until(PROMPT).slice(0, -PROMPT.length);
  }

  /** Runs until `done` says so. Whatever makes that true must also ask the interpreter to stop. */
  runUntil(done: () => boolean): void {
    const { end, reason } = this.runner.runUntil(done, Math.round(this.limit * MICROSECOND));
    if (end === 'deadline') throw new NotPrinted('out of emulated time');
    if (end !== 'requested')
      throw new RunFailure(`the machine has stopped (${reason}), after ${quote(this.rest().slice(-50))}`);
  }

  /** What has been printed and not yet asked for. */
  rest(): string {
    return asText(this.run(0));
  }

  /** Lets time pass. What is printed meanwhile is kept for `until`. */
  wait(seconds: number): void {
    this.runner.runUntil(() => false, this.machine.bus.clock.now + seconds * SECOND);
  }
}
