// A session with a script at its console: log in, type a line at the shell, and take the answer.
import { quote, RunFailure } from '../common/errors.ts';
import { mediumKindOf, UNITS } from '../devices/registry.ts';
import { PACK_BYTES } from '../formats/pack-image.ts';
import { DEFAULT_SETTINGS, type KernelSettings } from '../kernel/settings.ts';
import { describeProcess, type ProcessView } from '../machine/guest-kernel.ts';
import { Medium } from '../media/medium.ts';
import type { KernelPreference, SessionOptions } from '../session/options.ts';
import { NotPrinted, Session } from '../session/session.ts';
import { MICROSECOND, SECOND } from '../unibus/clock.ts';

/** A pack or a reel in its drive. `size` is that of a whole pack, or the most that a reel's image may grow to. */
export interface Loaded {
  readonly unit: string;
  readonly size: number;
  readonly image: Uint8Array;
}

export interface ShellOptions extends Pick<SessionOptions, 'model' | 'memory'> {
  readonly kernel: KernelPreference;
  readonly settings?: Partial<KernelSettings>;
  /** A bare image is for the standard controller's drive of the same index. */
  readonly packs: readonly (Uint8Array | Loaded)[];
}

/** In microseconds, which are a session's unit of time. */
export const ONE_SECOND: number = SECOND / MICROSECOND;
const PROMPT = '# ';
/** After something like a prompt, the kernel is looked at this soon, and then at doubling intervals up to a second. */
const FIRST_LOOK = 500;
/** A console that has printed nothing for this long has nothing more on its way. */
const SILENCE = ONE_SECOND / 4;

export const waitsForKey = ({ waitsFor }: ProcessView): boolean => waitsFor === 'a key';

/** Without the returns, and the fill characters that Unix sends to give a teletype time. */
const asText = (printed: string): string => printed.replace(/[\r\0\x7f]/g, '');

export class ShellSession extends Session {
  /** The emulated time past which nothing is waited for. */
  limit: number = 3600 * ONE_SECOND;
  /** The processes that have given a prompt since the boot: the login shell, and any that it has started. */
  readonly shells: Set<number> = new Set();

  /** If it is given packs, it is booted from the first and ready to run. */
  constructor({ kernel, settings, packs, ...options }: ShellOptions) {
    super({ ...options, kernel });
    this.history.periodic = false;
    this.kernel.settings = { ...DEFAULT_SETTINGS, ...settings };
    const media = packs.map((pack, index) =>
      'unit' in pack ? pack : { unit: UNITS[index], size: PACK_BYTES, image: pack },
    );
    for (const { unit, size, image } of media) {
      const end = mediumKindOf(unit) === 'disk' ? undefined : image.length;
      this.media.attach(unit, () => new Medium({ base: { name: unit, size, readOnly: false, image }, end }));
    }
    if (media.length > 0) this.boot(media[0].unit);
  }

  /** Gets a Unix system to a mixed-case shell, answering its boot prompt and its login if it has those. */
  logIn(): this {
    const texts = ['login: ', PROMPT];
    let answer = this.until(this.kernel.unix ? texts : ['@', ...texts]);
    if (answer.endsWith('@')) answer = this.type('rkunix\r').until('login: ');
    if (answer.endsWith('login: ')) for (const line of ['root', 'stty -lcase']) this.command(line);
    else this.untilPrompt(answer);
    return this;
  }

  override boot(...how: Parameters<Session['boot']>): void {
    this.shells.clear();
    super.boot(...how);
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
    return this.untilPrompt();
  }

  /**
   * Runs until a shell has prompted and waits for a line, and gives what was printed, less the prompt. A program may
   * print "# " too, so the kernel is asked who waits. Throws a RunFailure if that is some other program.
   *
   * Of a kernel whose tables cannot be read, a prompt is a "# " with silence after it.
   */
  untilPrompt(printedBefore = ''): string {
    let output = printedBefore;
    let [step, printedAt] = [output === '' ? ONE_SECOND : FIRST_LOOK, this.now];
    /** How long the output will be when the shell's prompt is out, if a background job prints too. */
    let promptOutBy = Number.POSITIVE_INFINITY;
    for (;;) {
      const { guest } = this.kernel;
      const stuck = this.runner.waitsInVain;
      const silent = stuck || this.now - printedAt >= SILENCE;
      const readers = this.machine.console.keysWaiting > 0 ? [] : (guest?.processes().filter(waitsForKey) ?? []);
      const unprinted = guest?.tty()?.unprinted ?? 0;
      const prompted = output.endsWith(PROMPT) && unprinted === 0;
      if (readers.some(({ pid }) => this.shells.has(pid))) {
        promptOutBy = Math.min(promptOutBy, output.length + unprinted);
        if (prompted || output.length > promptOutBy || (silent && unprinted === 0)) break;
      } else if (readers.length > 0 && unprinted === 0) {
        if (prompted && this.mayBeShell(readers[0])) {
          this.shells.add(readers[0].pid);
          break;
        }
        if (silent) throw new RunFailure(`${describeProcess(readers[0])} waits for the keyboard`);
      } else if (!guest && prompted && silent) break;
      if (stuck) throw new RunFailure(`no prompt can come. ${this.runner.describeSleepers()}`);
      if (this.now >= this.limit) throw new NotPrinted(`no prompt came after ${quote(output.slice(-50))}`);
      const more = this.untilOrAfter(PROMPT, Math.min(step, this.limit - this.now));
      output += more;
      if (more !== '') printedAt = this.now;
      step = /# ?$/.test(more) ? FIRST_LOOK : Math.min(2 * step, ONE_SECOND);
    }
    const prompt = output.lastIndexOf(PROMPT);
    return prompt < 0 ? output : output.slice(0, prompt) + output.slice(prompt + PROMPT.length);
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

  /** The first to prompt is taken on trust, since a login shell may have any name. A real kernel may give no names. */
  private mayBeShell({ name }: ProcessView): boolean {
    return this.shells.size === 0 || /^(-|-?c?sh)?$/.test(name);
  }

  /** What is printed until the text comes or so many microseconds have passed. */
  private untilOrAfter(text: string, microseconds: number): string {
    try {
      return asText(super.until(text, Math.max(1, microseconds)));
    } catch (error) {
      if (error instanceof NotPrinted) return this.rest();
      throw error;
    }
  }
}
