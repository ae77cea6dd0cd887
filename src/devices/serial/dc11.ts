// A DC11: one dial-up line, whose speeds and character length a program sets. It is older than the UART, and its buffers
// are the shift registers themselves. So it is ready only when a character has gone, and leaves parity to the program.

import { below, type State } from '../../common/state.ts';
import { hasOddParity } from '../../common/words.ts';
import { type IoRegister, LOW_BYTE, merge, WHOLE_WORD } from '../../unibus/registers.ts';
import type { Unibus } from '../../unibus/unibus.ts';
import { Channel, ErrorChannel } from './channel.ts';
import {
  DC_LENGTH_SHIFT,
  DC_LENGTHS,
  DC_SPEED_SHIFT,
  DC_SPEEDS,
  DC11_LEVEL,
  DcRcsr,
  DcTcsr,
} from './dc11-registers.ts';
import type { LineFormat } from './line-format.ts';
import type { LineInterface, Placement } from './line-group.ts';
import { Port } from './port.ts';

const RCSR_WRITABLE = DcRcsr.LENGTH | DcRcsr.STD | DcRcsr.SPEED | DcRcsr.BREAK | DcRcsr.DTR;
const TCSR_WRITABLE = DcTcsr.STOP1 | DcTcsr.SPEED | DcTcsr.MAINT | DcTcsr.RTS;
const ERRORS = DcRcsr.CTRANS | DcRcsr.RING | DcRcsr.OVRN;
const WORD = below(WHOLE_WORD + 1);

export class Dc11 implements LineInterface {
  readonly registers: readonly IoRegister[];
  readonly ports: readonly Port[];
  private readonly port: Port;
  private readonly receiver: ErrorChannel;
  private readonly transmitter: Channel;
  /** The bits of each status register that neither its channel nor the modem supplies. */
  private rcsr = 0;
  private tcsr = 0;
  private buffer = 0;

  constructor(bus: Unibus, { number, address, receiverVector, transmitterVector, suffix }: Placement) {
    const wiring = { device: 'dci', level: DC11_LEVEL } as const;
    this.receiver = new ErrorChannel(bus, { ...wiring, name: `dci${number}.receiver`, vector: receiverVector });
    this.transmitter = new Channel(bus, { ...wiring, name: `dci${number}.transmitter`, vector: transmitterVector });
    this.port = new Port(bus, 'dci', number, {
      format: (direction) => this.format(direction),
      received: (byte) => this.receive(byte),
      started: () => {
        if (this.port.looped) this.loseUnread();
      },
      drained: () => this.transmitter.set(true),
      carrierChanged: () => this.report(DcRcsr.CTRANS),
    });
    this.ports = [this.port];
    const { terminal } = this.port;
    this.registers = [
      {
        name: `DCRCSR${suffix}`,
        address,
        peek: () => this.rcsr | this.receiver.status | (terminal.connected ? DcRcsr.CAR : 0),
        afterRead: () => this.clearErrors(),
        write: (value, lanes) => {
          this.rcsr = merge(this.rcsr, value, lanes & RCSR_WRITABLE);
          this.controlPort();
          this.receiver.writeStatus(value, lanes);
        },
      },
      {
        name: `DCRBUF${suffix}`,
        address: address + 2,
        peek: () => this.buffer,
        afterRead: () => this.receiver.set(false),
      },
      {
        name: `DCTCSR${suffix}`,
        address: address + 4,
        steady: true,
        peek: () => this.tcsr | this.transmitter.status | (terminal.connected ? DcTcsr.CTS : 0),
        write: (value, lanes) => {
          this.tcsr = merge(this.tcsr, value, lanes & TCSR_WRITABLE);
          this.controlPort();
          this.transmitter.writeStatus(value, lanes);
        },
      },
      {
        name: `DCTBUF${suffix}`,
        address: address + 6,
        peek: () => 0,
        write: (value, lanes) => this.send(value, lanes),
      },
    ];
  }

  /** DTR is kept, so that a RESET does not hang up the telephone. */
  init(): void {
    this.port.init();
    this.rcsr &= DcRcsr.DTR;
    this.tcsr = 0;
    this.receiver.set(false, false);
    this.clearErrors();
    this.transmitter.set(true, false);
  }

  declareState(state: State): void {
    state.version(1);
    this.rcsr = state.field('rcsr', WORD, this.rcsr);
    this.tcsr = state.field('tcsr', WORD, this.tcsr);
    this.buffer = state.field('buffer', WORD, this.buffer);
    state.part('receiver', this.receiver);
    state.part('transmitter', this.transmitter);
    state.part('port', this.port);
  }

  /** Each direction has its own speed, but they share the length and the stop bits. */
  private format(direction: 'in' | 'out'): LineFormat {
    const speed = direction === 'in' ? this.rcsr & DcRcsr.SPEED : this.tcsr & DcTcsr.SPEED;
    return {
      baud: DC_SPEEDS[speed >> DC_SPEED_SHIFT],
      dataBits: DC_LENGTHS[(this.rcsr & DcRcsr.LENGTH) >> DC_LENGTH_SHIFT],
      parity: 'none',
      stopBits: this.tcsr & DcTcsr.STOP1 ? 1 : 2,
    };
  }

  private controlPort(): void {
    this.port.control((this.tcsr & DcTcsr.MAINT) !== 0, (this.rcsr & DcRcsr.BREAK) !== 0);
  }

  private send(value: number, lanes: number): void {
    if (!(lanes & LOW_BYTE)) return;
    this.transmitter.set(false);
    this.port.send(value);
  }

  private receive(byte: number): void {
    this.loseUnread();
    this.buffer = byte;
    this.rcsr = merge(this.rcsr, hasOddParity(byte) ? DcRcsr.PARITY : 0, DcRcsr.PARITY);
    this.receiver.set(true);
  }

  /** A new character shifts into the buffer, over one that has not been read. */
  private loseUnread(): void {
    if (!this.receiver.done) return;
    this.report(DcRcsr.OVRN);
    this.receiver.set(false);
  }

  private report(error: number): void {
    this.rcsr |= error;
    this.receiver.setError(true);
  }

  private clearErrors(): void {
    this.rcsr &= ~ERRORS;
    this.receiver.setError(false);
  }
}
