// A DL11-E: one line, with a UART, error bits and modem control. Jumpers fix its speed and format.
import { below, FLAG, type State } from '../../common/state.ts';
import { type IoRegister, LOW_BYTE, WHOLE_WORD } from '../../unibus/registers.ts';
import type { Unibus } from '../../unibus/unibus.ts';
import { DL11_LEVEL } from '../dl11.ts';
import { Channel, ERROR } from './channel.ts';
import { DlRcsr, DlXcsr } from './dl11-registers.ts';
import type { LineFormat } from './line-format.ts';
import type { LineInterface, Placement } from './line-group.ts';
import { Port, Received } from './port.ts';

const FORMAT: LineFormat = { baud: 9600, dataBits: 8, parity: 'none', stopBits: 1 };
const MODEM_OUTPUTS = DlRcsr.STD | DlRcsr.RTS | DlRcsr.DTR;

/** The receiver's vector also serves for a change in the modem's signals, which has an enable bit of its own. */
class DatasetChannel extends Channel {
  changed = false;
  changeEnabled = false;

  override get status(): number {
    return super.status | (this.changed ? DlRcsr.DSC : 0) | (this.changeEnabled ? DlRcsr.DSIE : 0);
  }

  setChange(changed: boolean, changeEnabled: boolean = this.changeEnabled): void {
    const before = this.causes;
    this.changed = changed;
    this.changeEnabled = changeEnabled;
    this.updateRequest(before);
  }

  override declareState(state: State): void {
    super.declareState(state);
    this.changed = state.field('changed', FLAG, this.changed);
    this.changeEnabled = state.field('changeEnabled', FLAG, this.changeEnabled);
  }

  protected override get causes(): number {
    return super.causes | (this.changed && this.changeEnabled ? DlRcsr.DSC : 0);
  }
}

export class Dl11Line implements LineInterface {
  readonly registers: readonly IoRegister[];
  readonly ports: readonly Port[];
  private readonly port: Port;
  private readonly receiver: DatasetChannel;
  private readonly transmitter: Channel;
  /** The last character, with its error bits. */
  private buffer = 0;
  private modemOutputs = 0;

  constructor(bus: Unibus, { number, address, receiverVector, transmitterVector, suffix }: Placement) {
    const wiring = { device: 'dli', level: DL11_LEVEL } as const;
    this.receiver = new DatasetChannel(bus, { ...wiring, name: `dli${number}.receiver`, vector: receiverVector });
    this.transmitter = new Channel(bus, { ...wiring, name: `dli${number}.transmitter`, vector: transmitterVector });
    this.port = new Port(bus, 'dli', number, {
      format: () => FORMAT,
      received: (byte, errors) => this.receive(byte, errors),
      started: () => this.transmitter.set(true),
      carrierChanged: () => this.receiver.setChange(true),
    });
    this.ports = [this.port];
    this.registers = [
      {
        name: `DLRCSR${suffix}`,
        address,
        peek: () => this.receiverStatus,
        afterRead: () => this.receiver.setChange(false),
        write: (value, lanes) => this.writeReceiverStatus(value, lanes),
      },
      {
        name: `DLRBUF${suffix}`,
        address: address + 2,
        peek: () => this.buffer,
        afterRead: () => this.receiver.set(false),
        write: () => this.receiver.set(false),
      },
      {
        name: `DLXCSR${suffix}`,
        address: address + 4,
        steady: true,
        peek: () => this.transmitterStatus,
        write: (value, lanes) => this.writeTransmitterStatus(value, lanes),
      },
      {
        name: `DLXBUF${suffix}`,
        address: address + 6,
        peek: () => 0,
        write: (value, lanes) => this.send(value, lanes),
      },
    ];
  }

  /** DTR is kept, so that a RESET does not hang up the telephone. */
  init(): void {
    this.port.init();
    this.buffer &= LOW_BYTE;
    this.modemOutputs &= DlRcsr.DTR;
    this.receiver.set(false, false);
    this.receiver.setChange(false, false);
    this.transmitter.set(true, false);
  }

  declareState(state: State): void {
    state.version(1);
    this.buffer = state.field('buffer', below(WHOLE_WORD + 1), this.buffer);
    this.modemOutputs = state.field('modemOutputs', below(MODEM_OUTPUTS + 1), this.modemOutputs);
    state.part('receiver', this.receiver);
    state.part('transmitter', this.transmitter);
    state.part('port', this.port);
  }

  private get receiverStatus(): number {
    const { terminal, receiving } = this.port;
    const modemInputs = terminal.connected ? DlRcsr.CAR | DlRcsr.CTS : 0;
    return this.receiver.status | modemInputs | (receiving ? DlRcsr.ACT : 0) | this.modemOutputs;
  }

  private get transmitterStatus(): number {
    const { looped, breaking } = this.port;
    return this.transmitter.status | (looped ? DlXcsr.MAINT : 0) | (breaking ? DlXcsr.BREAK : 0);
  }

  private writeReceiverStatus(value: number, lanes: number): void {
    if (!(lanes & LOW_BYTE)) return;
    this.modemOutputs = value & MODEM_OUTPUTS;
    if (value & DlRcsr.RDR) this.receiver.set(false);
    this.receiver.writeStatus(value, lanes);
    this.receiver.setChange(this.receiver.changed, (value & DlRcsr.DSIE) !== 0);
  }

  private writeTransmitterStatus(value: number, lanes: number): void {
    if (!(lanes & LOW_BYTE)) return;
    this.port.control((value & DlXcsr.MAINT) !== 0, (value & DlXcsr.BREAK) !== 0);
    this.transmitter.writeStatus(value, lanes);
  }

  private send(value: number, lanes: number): void {
    if (!(lanes & LOW_BYTE)) return;
    this.transmitter.set(false);
    this.port.send(value);
  }

  private receive(byte: number, lineErrors: number): void {
    const errors = lineErrors | (this.receiver.done ? Received.OVERRUN : 0);
    this.buffer = byte | errors | (errors ? ERROR : 0);
    this.receiver.set(true);
  }
}
