// One running system: its machine, media, kernel, console, breakpoints and history. It is the only thing that drives a
// machine: the terminal, the page, the lab and a user's own program all go through it.
//
// The members that are not marked internal are the package's public API, which docs/library.md describes.
import { blaming, InputError, quote, RunFailure } from '../common/errors.ts';
import { textOfBytes } from '../common/text.ts';
import { LARGEST_UNPACKED } from '../devices/images.ts';
import { mediumKindOf, UNITS } from '../devices/registry.ts';
import { takeImage } from '../formats/intake.ts';
import { Advice } from '../guests/advice.ts';
import { type CatalogueSystem, repliesFor } from '../guests/catalogue.ts';
import { settingText } from '../kernel/settings.ts';
import type { GuestKernel } from '../machine/guest-kernel.ts';
import { Machine } from '../machine/machine.ts';
import type { UserModule } from '../modules/user-module.ts';
import { MICROSECOND, MILLISECOND, SECOND } from '../unibus/clock.ts';
import { WHOLE_WORD } from '../unibus/registers.ts';
import type { TraceEvent } from '../unibus/trace.ts';
import { SessionConsole } from './console/console.ts';
import { Sender } from './console/sender.ts';
import { checkConsoleText, Typist } from './console/typist.ts';
import { Breakpoints } from './debug/breakpoints.ts';
import { InstructionHistory } from './debug/instruction-history.ts';
import { depositIn } from './deposit.ts';
import { History, inSeconds } from './history/history.ts';
import { openSaved } from './history/open-saved.ts';
import { readSaved } from './history/read-saved.ts';
import { Recorder } from './history/recorder.ts';
import type { Saved } from './history/saved.ts';
import { writeSaved } from './history/write-saved.ts';
import type { SessionHost } from './host.ts';
import { runToEnd } from './job.ts';
import { KERNELS, KernelControl } from './kernel-control.ts';
import { MediaControl, mediumFor } from './media-control.ts';
import {
  type BootOptions,
  type Configuration,
  checkOptions,
  checkValue,
  type KernelPreference,
  type SessionOptions,
} from './options.ts';
import { LAST_ADDRESS, type PlaceName, targetsOf } from './places.ts';
import { Runner } from './runner.ts';
import { memorySize } from './settings.ts';

const DEFAULT_KEY_DELAY = (20 * MILLISECOND) / MICROSECOND;
const DEFAULT_LIMIT = (3600 * SECOND) / MICROSECOND;
/** How much of the output an error quotes. */
const QUOTED_OUTPUT = 50;

/** The machine is still running, but the awaited text has not come in the time allowed, or cannot come without a key. */
export class NotPrinted extends RunFailure {}

function placeName(place: string | number): PlaceName {
  if (typeof place === 'string') return place;
  const right = Number.isInteger(place) && place >= 0 && place <= LAST_ADDRESS && place % 2 === 0;
  checkValue('a place', place, right, "a register's name, or an even address up to 0o17777776");
  return [place, place];
}

export class Session {
  /** @internal */ readonly machine: Machine = new Machine();
  /** @internal */ readonly kernel: KernelControl = new KernelControl(this.machine);
  /** @internal */ readonly breakpoints: Breakpoints = new Breakpoints(this.machine, this.kernel);
  /** @internal */ readonly instructionHistory: InstructionHistory = new InstructionHistory(this.machine);
  /** @internal */ readonly history: History = new History(this, (abandoned) => this.branched(abandoned));
  /** @internal */ readonly recorder: Recorder = new Recorder(this);
  /** @internal */ readonly media: MediaControl = new MediaControl(this);
  /** @internal */ readonly runner: Runner = new Runner(this);
  /** @internal */ readonly advice: Advice = new Advice(this.machine, (text) => this.console.notice(text));
  /** @internal */ readonly console: SessionConsole;
  /** @internal */ readonly host: SessionHost;
  /** @internal */ preferredKernel: KernelPreference = 'auto';
  /** With no host, what the guest prints is gathered here for `until` and `run` to give. */
  private printed = '';

  constructor(options?: SessionOptions);
  /** @internal */
  constructor(options: SessionOptions, host: SessionHost);
  constructor(options: SessionOptions = {}, host?: SessionHost) {
    checkOptions(options);
    const { machine, history, kernel } = this;
    const { media = {}, keyDelay = DEFAULT_KEY_DELAY, engine, onNotice, ...configuration } = options;
    const send = (keys: ArrayLike<number>): void =>
      history.input({ type: 'keys', keys: textOfBytes(Uint8Array.from(keys)) });
    this.host = host ?? this.libraryHost(onNotice);
    const typist = new Typist(machine.console, send, () => kernel.tty);
    this.console = new SessionConsole(machine, this.host, typist, new Sender(machine, history));
    if (!host) this.console.pause();
    if (engine) machine.interpreter.engine = engine;
    history.input({ type: 'key-delay', nanoseconds: keyDelay * MICROSECOND });
    const hosted = Object.keys(options.settings ?? {}).length > 0;
    this.configure({ ...configuration, kernel: options.kernel ?? (hosted ? 'hosted' : 'auto') });
    for (const [unit, bytes] of Object.entries(media)) this.attach(unit, bytes);
  }

  /** A new session that goes on from a snapshot, or from a recording's end. `onNotice` hears if it could not do so exactly. */
  static restore(file: Uint8Array, options: Pick<SessionOptions, 'engine' | 'onNotice'> = {}): Session {
    checkValue('a snapshot', file, file instanceof Uint8Array, 'a Uint8Array');
    checkOptions(options, ['engine', 'onNotice']);
    const session = new Session(options);
    const opened = runToEnd(openSaved(session, readSaved(file), false));
    if (opened.how !== 'exactly') session.console.notice(opened.remark);
    session.preferredKernel = session.kernel.choice;
    return session;
  }

  /** Emulated microseconds since power-on. */
  get now(): number {
    return this.machine.bus.clock.now / MICROSECOND;
  }

  /** Puts a disk image, or an archive of one, in a drive. The bytes are neither written nor copied, so leave them unchanged. */
  attach(unit: string, bytes: Uint8Array): void {
    checkValue(`the image for ${unit}`, bytes, bytes instanceof Uint8Array, 'a Uint8Array');
    const { image } = blaming(unit, () => takeImage(bytes, LARGEST_UNPACKED, mediumKindOf(unit)));
    const medium = mediumFor(this.machine.unit(unit), unit, image);
    this.media.attach(unit, () => medium);
  }

  /** Empties a drive. Call `image` first to keep what is on its pack. */
  detach(unit: string): void {
    if (this.machine.unit(unit).medium) this.media.attach(unit, () => undefined);
  }

  /** A copy of the whole pack in a drive. The hosted kernel is synced first. */
  image(unit: string): Uint8Array {
    return this.media.copy(unit);
  }

  /** Resets the machine and readies it to start from a drive: by default, the first drive 0 that has a pack. It does not run yet. */
  boot(
    unit: string = this.bootUnit,
    kernel: KernelPreference = this.preferredKernel,
    { oldBootstrap: old = false }: BootOptions = {},
  ): void {
    checkOptions({ kernel });
    const choice = KERNELS.find((each) => each === kernel) ?? this.kernel.suitedTo(unit);
    this.media.input({ type: 'boot', unit, old, kernel: choice, settings: this.kernel.settings });
    this.advice.watching = choice === 'native' && mediumKindOf(unit) !== 'paper';
    this.console.discardPending();
  }

  /** Queues keys at the console. Return is '\r'. None is lost: each waits until the guest has read the one before. */
  type(keys: string): void {
    checkValue('what is typed', keys, typeof keys === 'string', 'a string');
    this.history.input({ type: 'keys', keys: checkConsoleText(keys) });
  }

  /**
   * Runs until the guest prints the text, or one of the texts, and gives what it has printed up to the end of that.
   * Throws a RunFailure if the machine stops first, or if `limit` emulated microseconds go by.
   */
  until(text: string | readonly string[], limit: number = DEFAULT_LIMIT): string {
    const texts = [text].flat();
    const valid = texts.length > 0 && texts.every((each) => typeof each === 'string' && each !== '');
    checkValue('the text to wait for', text, valid, 'a string that is not empty, or a list of them');
    const { console, runner } = this;
    const deadline = this.deadlineAfter(limit);
    const awaited = texts.map((each) => ({ text: checkConsoleText(each), actions: [] }));
    for (const each of awaited) console.expectations.add(each);
    try {
      console.resume();
      const { end, reason } = runner.runUntil(() => console.met.length > 0 || runner.waitsInVain, deadline);
      if (console.met.length > 0) return this.takePrinted();
      const missing = `${quote(texts[0])} was not printed after ${quote(this.printed.slice(-QUOTED_OUTPUT))}`;
      if (end === 'requested') throw new NotPrinted(`${missing} (${runner.describeSleepers()})`);
      if (end === 'deadline') throw new NotPrinted(`${missing} (the limit of ${limit} microseconds has passed)`);
      throw new RunFailure(`the machine has stopped (${reason}), and ${missing}`);
    } finally {
      console.pause();
      for (const each of awaited) console.expectations.remove(each);
    }
  }

  /** Runs for so many emulated microseconds, and gives what the guest has printed. Throws a RunFailure if the machine halts. */
  run(microseconds: number): string {
    const deadline = this.deadlineAfter(microseconds);
    const { end, reason } = this.runner.runUntil(() => false, deadline);
    if (end === 'stalled') this.machine.bus.clock.skipTo(deadline);
    else if (end !== 'deadline') throw new RunFailure(`the machine has stopped (${reason})`);
    this.console.resume();
    this.console.pause();
    return this.takePrinted();
  }

  /** A register by its name, such as 'PC' or 'PSW', or the word at a physical address. Looking has no side effect. */
  examine(place: string | number): number {
    return targetsOf(this.machine, { places: [placeName(place)], virtual: false, bytes: false })[0].place.get();
  }

  /** Stores a word. A device register acts on it as on the processor's write. */
  deposit(place: string | number, value: number): void {
    checkValue('a word', value, Number.isInteger(value) && value >= 0 && value <= WHOLE_WORD, '0 to 0o177777');
    this.media.input(depositIn(placeName(place), value));
  }

  /** Hears each event of the trace. Gives the function that ends the subscription. */
  onTrace(listener: (event: TraceEvent) => void): () => void {
    checkValue('a listener', listener, typeof listener === 'function', 'a function');
    return this.machine.bus.trace.listenToNew(listener);
  }

  /** The bytes of a snapshot file, for `Session.restore`, the monitor or the page. The machine is not disturbed. */
  save(): Uint8Array {
    return writeSaved(this.history.save(), { deflate: this.host.deflate });
  }

  /** @internal The drive that was last booted natively, or else the first drive 0 that has a pack. */
  get bootUnit(): string {
    const first = this.machine.units.find(({ medium, number }) => medium && number === 0);
    return (this.kernel.bootDrive ?? first)?.name ?? UNITS[0];
  }

  /** @internal The kernel as the user is to see it: at the point in its work that the machine is stopped at, or else now. */
  get shownKernel(): GuestKernel | undefined {
    return this.breakpoints.kernel.moment?.guest ?? this.kernel.guest;
  }

  /** @internal A change of model or memory stops the hosted kernel. */
  configure({ model, memory, kernel, settings = {} }: Configuration): void {
    const { media } = this;
    const bytes = typeof memory === 'string' ? memorySize(memory) : memory;
    if (model !== undefined) media.input({ type: 'set', setting: 'model', model });
    if (bytes !== undefined) media.input({ type: 'set', setting: 'memory', bytes });
    for (const [name, value] of Object.entries(settings)) {
      if (value !== undefined && String(value) !== settingText(this.kernel.settings, name))
        media.input({ type: 'set', setting: 'kernel-setting', name, value: String(value) });
    }
    this.preferredKernel = kernel ?? this.preferredKernel;
    if (kernel && kernel !== 'auto') this.kernel.choice = kernel;
  }

  /** @internal Lets the user's module run, and makes its entries values of the hosted kernel's settings. */
  useModule(module: UserModule): void {
    this.kernel.modules.push(module);
    this.media.input({ type: 'set', setting: 'module', module });
  }

  /** @internal For a system of the catalogue that has just been booted: the typist will answer its prompts. */
  logInTo(system: CatalogueSystem): void {
    this.console.typist.replies = repliesFor(system, !this.kernel.unix);
  }

  /** @internal Resets the processor and every device. The hosted kernel is synced first. */
  reset(): void {
    this.media.input({ type: 'reset' });
    this.advice.watching = false;
  }

  /** @internal Loads an absolute-loader file. */
  load(file: Uint8Array): void {
    this.advice.watching = false;
    this.media.input({ type: 'load', file: textOfBytes(file) });
  }

  private deadlineAfter(microseconds: number): number {
    checkValue(
      'the time',
      microseconds,
      typeof microseconds === 'number' && microseconds >= 0,
      '0 or more microseconds',
    );
    return this.machine.bus.clock.now + Math.round(microseconds * MICROSECOND);
  }

  private takePrinted(): string {
    const { printed } = this;
    this.printed = '';
    return printed;
  }

  private libraryHost(notice: (text: string) => void = () => {}): SessionHost {
    return {
      keyboard: false,
      wall: { now: () => 0, sleep: async () => {} },
      printByte: (byte) => {
        this.printed += String.fromCharCode(byte);
      },
      print: notice,
      notice,
      openOutput: (path) => {
        throw new InputError(`${path}: the library writes no files`);
      },
    };
  }

  private branched(abandoned: Saved | undefined): void {
    const { console, recorder, host } = this;
    console.transcript.keep(console.transcript.part(0, console.shown));
    console.sender.cancel();
    recorder.branched();
    console.notice(`a new future begins at ${inSeconds(this.history.now)}`);
    if (abandoned) host.futureAbandoned?.(abandoned);
    host.timeChanged?.('branched');
  }
}
