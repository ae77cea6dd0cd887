// A DZ11: eight lines behind one set of registers. A scanner looks for a line that has output and can take a character,
// and stops there until it is given one. Input from all lines goes through one silo.
import { below, FLAG, type State } from '../../common/state.ts';
import { MICROSECOND, type Timer } from '../../unibus/clock.ts';
import { HIGH_BYTE, type IoRegister, LOW_BYTE, merge, WHOLE_WORD } from '../../unibus/registers.ts';
import type { Unibus } from '../../unibus/unibus.ts';
import { Channel } from './channel.ts';
import { DZ_LINE_SHIFT, DZ11_LEVEL, DZ11_LINES, DzCsr, DzLpr, formatOfParameters } from './dz11-registers.ts';
import { Silo } from './dz11-silo.ts';
import type { LineInterface, Placement } from './line-group.ts';
import { Port } from './port.ts';

const CLEAR_TIME = 15 * MICROSECOND;
/** From a line's being able to take a character until the scanner stops at it. */
const SCAN_TIME = MICROSECOND;
/** 9600 baud and eight bits, until a program sets a line up. */
const FIRST_PARAMETERS = 0o007030;
const CSR_WRITABLE = DzCsr.TIE | DzCsr.SAE | DzCsr.RIE | DzCsr.MSE | DzCsr.MAINT;
const WORD = below(WHOLE_WORD + 1);

export class Dz11 implements LineInterface {
  readonly registers: readonly IoRegister[];
  readonly ports: readonly Port[];
  /** Done is RDONE, or SA while the alarm is enabled. */
  private readonly receiver: Channel;
  /** Done is TRDY. */
  private readonly transmitter: Channel;
  private readonly silo = new Silo();
  /** The bits of CSR that a program writes. */
  private control = 0;
  private clearing = false;
  private tcr = 0;
  /** A bit for each line that is held at space. */
  private breaks = 0;
  /** What was last written to LPR for each line. */
  private readonly parameters = new Array<number>(DZ11_LINES).fill(FIRST_PARAMETERS);
  /** Where the scanner last stopped. */
  private scanned = DZ11_LINES - 1;
  private readonly scanTimer: Timer;
  private readonly clearTimer: Timer;

  constructor(
    private readonly bus: Unibus,
    { number, address, receiverVector, transmitterVector, suffix }: Placement,
  ) {
    const name = `dz${number}`;
    const wiring = { device: 'dz', level: DZ11_LEVEL } as const;
    this.receiver = new Channel(bus, { ...wiring, name: `${name}.receiver`, vector: receiverVector });
    this.transmitter = new Channel(bus, { ...wiring, name: `${name}.transmitter`, vector: transmitterVector });
    this.scanTimer = bus.clock.timer(`${name}.scan`, () => this.scan());
    this.clearTimer = bus.clock.timer(`${name}.clear`, () => {
      this.clearing = false;
    });
    this.ports = this.parameters.map(
      (_, line) =>
        new Port(bus, 'dz', number * DZ11_LINES + line, {
          format: () => formatOfParameters(this.parameters[line]),
          received: (byte, errors) => this.receive(line, byte, errors),
          started: () => this.updateScanner(),
        }),
    );
    this.registers = [
      {
        name: `DZCSR${suffix}`,
        address,
        steady: true,
        peek: () => this.status,
        write: (value, lanes) => this.writeControl(value, lanes),
      },
      {
        name: `DZRBUF${suffix}`,
        address: address + 2,
        peek: () => this.silo.oldest,
        afterRead: () => this.takeCharacter(),
        write: (value, lanes) => {
          this.parameters[value & lanes & DzLpr.LINE] = value & lanes;
        },
      },
      {
        name: `DZTCR${suffix}`,
        address: address + 4,
        steady: true,
        peek: () => this.tcr,
        write: (value, lanes) => {
          this.tcr = merge(this.tcr, value, lanes);
          this.updateScanner();
        },
      },
      {
        name: `DZMSR${suffix}`,
        address: address + 6,
        steady: true,
        peek: () => this.carriers << DZ_LINE_SHIFT,
        write: (value, lanes) => this.writeData(value, lanes),
      },
    ];
  }

  init(): void {
    this.clear();
    this.tcr = 0;
    this.clearing = false;
    this.bus.clock.cancel(this.clearTimer);
  }

  declareState(state: State): void {
    state.version(1);
    this.control = state.field('control', WORD, this.control);
    this.clearing = state.field('clearing', FLAG, this.clearing);
    this.tcr = state.field('tcr', WORD, this.tcr);
    this.breaks = state.field('breaks', WORD, this.breaks);
    this.scanned = state.field('scanned', below(DZ11_LINES), this.scanned);
    state.array('parameters', WORD, this.parameters);
    state.part('silo', this.silo);
    state.part('receiver', this.receiver);
    state.part('transmitter', this.transmitter);
    for (const [line, port] of this.ports.entries()) state.part(`port${line}`, port);
  }

  private get status(): number {
    return (
      this.control |
      (this.transmitter.done ? DzCsr.TRDY | (this.scanned << DZ_LINE_SHIFT) : 0) |
      (this.silo.alarm ? DzCsr.SA : 0) |
      (this.silo.empty ? 0 : DzCsr.RDONE) |
      (this.clearing ? DzCsr.CLR : 0)
    );
  }

  private get carriers(): number {
    return this.ports.reduce((bits, { terminal }, line) => bits | (terminal.connected ? 1 << line : 0), 0);
  }

  /** Unlike INIT, the clear bit leaves DTR alone. */
  private clear(): void {
    this.tcr &= HIGH_BYTE;
    this.breaks = 0;
    this.scanned = DZ11_LINES - 1;
    for (const [line, port] of this.ports.entries()) {
      port.init();
      this.parameters[line] &= ~DzLpr.RECEIVER_ON;
    }
    this.silo.clear();
    this.setControl(0);
  }

  private writeControl(value: number, lanes: number): void {
    if (value & lanes & DzCsr.CLR) {
      this.clear();
      this.clearing = true;
      this.bus.clock.schedule(this.clearTimer, this.bus.clock.now + CLEAR_TIME);
    } else this.setControl(merge(this.control, value, lanes & CSR_WRITABLE));
  }

  private setControl(control: number): void {
    if (this.control & ~control & DzCsr.MSE) this.silo.clear();
    this.control = control;
    this.controlPorts();
    this.updateReceiver();
    this.updateScanner();
    this.transmitter.set(this.transmitter.done, (control & DzCsr.TIE) !== 0);
  }

  private controlPorts(): void {
    const looped = (this.control & DzCsr.MAINT) !== 0;
    for (const [line, port] of this.ports.entries()) port.control(looped, (this.breaks & (1 << line)) !== 0);
  }

  /** TDR. The low byte is a character for the line where the scanner stands, and the high byte has the breaks. */
  private writeData(value: number, lanes: number): void {
    if (lanes & HIGH_BYTE) {
      this.breaks = (value & HIGH_BYTE) >> DZ_LINE_SHIFT;
      this.controlPorts();
    }
    if (lanes & LOW_BYTE && this.transmitter.done) {
      this.ports[this.scanned].send(value);
      this.updateScanner();
    }
  }

  private wantsCharacter(line: number): boolean {
    return (this.control & DzCsr.MSE) !== 0 && (this.tcr & (1 << line)) !== 0 && this.ports[line].ready;
  }

  /** The first line after the scanner's that wants a character. */
  private nextLine(): number | undefined {
    for (let step = 1; step <= DZ11_LINES; step++) {
      const line = (this.scanned + step) % DZ11_LINES;
      if (this.wantsCharacter(line)) return line;
    }
    return undefined;
  }

  /** Lets the scanner go on if its line no longer wants a character. It has an event only if it will find another. */
  private updateScanner(): void {
    const { clock } = this.bus;
    if (this.transmitter.done && this.wantsCharacter(this.scanned)) return;
    this.transmitter.set(false);
    if (this.nextLine() === undefined) clock.cancel(this.scanTimer);
    else clock.schedule(this.scanTimer, Math.min(this.scanTimer.at, clock.now + SCAN_TIME));
  }

  private scan(): void {
    const line = this.nextLine();
    if (line === undefined) return;
    this.scanned = line;
    this.transmitter.set(true);
  }

  private receive(line: number, byte: number, errors: number): void {
    if (!(this.parameters[line] & DzLpr.RECEIVER_ON)) return;
    this.silo.hold(line, byte, errors);
    this.updateReceiver();
  }

  /** RDONE drops while the next character falls to the bottom of the silo, so each one interrupts. */
  private takeCharacter(): void {
    this.silo.advance();
    this.receiver.set(false);
    this.updateReceiver();
  }

  private updateReceiver(): void {
    const { control, silo } = this;
    if (control & DzCsr.MSE) silo.fill();
    if (!(control & DzCsr.SAE)) silo.restartAlarm();
    this.receiver.set(control & DzCsr.SAE ? silo.alarm : !silo.empty, (control & DzCsr.RIE) !== 0);
  }
}
