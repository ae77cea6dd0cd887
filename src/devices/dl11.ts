// The console's DL11, and the queue of keys in front of it. Further lines are in serial/.
import { COUNT, FLAG, NUMBER, type State } from '../common/state.ts';
import { isPending, SECOND, type Timer } from '../unibus/clock.ts';
import { type IoRegister, LOW_BYTE, type RegisterField } from '../unibus/registers.ts';
import type { Unibus } from '../unibus/unibus.ts';
import type { DeviceType, Peripheral } from './device-type.ts';
import { Channel, DONE, ENABLE } from './serial/channel.ts';

/** The console's. Another line has the same four registers and two vectors elsewhere. */
export const DlAddress = { RCSR: 0o777560, RBUF: 0o777562, XCSR: 0o777564, XBUF: 0o777566 } as const;
export const DlVector = { receiver: 0o60, transmitter: 0o64 } as const;
export const DL11_LEVEL = 4;
export const DlStatus: Readonly<Record<'done' | 'enable' | 'maintenance', number>> = {
  done: DONE,
  enable: ENABLE,
  maintenance: 0o4,
};

/** Ten bits at 9600 baud. */
export const CHARACTER_TIME: number = Math.round((10 * SECOND) / 9600);

const statusFields = (done: string): RegisterField[] => [
  { name: 'DONE', mask: DlStatus.done, meaning: done },
  { name: 'IE', mask: DlStatus.enable, meaning: 'interrupt when done' },
];
const CHARACTER: RegisterField = { name: 'DATA', mask: LOW_BYTE, meaning: 'the character', notation: 'octal' };

export const CONSOLE: DeviceType<Dl11> = {
  name: 'tt',
  title: 'DL11',
  description: 'console',
  standard: true,
  registers: [
    { name: 'RCSR', address: DlAddress.RCSR, title: 'receiver status', fields: statusFields('a key has come') },
    { name: 'RBUF', address: DlAddress.RBUF, title: 'receiver buffer', fields: [CHARACTER] },
    { name: 'XCSR', address: DlAddress.XCSR, title: 'transmitter status', fields: statusFields('ready to send') },
    { name: 'XBUF', address: DlAddress.XBUF, title: 'transmitter buffer', fields: [CHARACTER] },
  ],
  make: (bus) => new Dl11(bus, 'tt', DlAddress.RCSR, DlVector.receiver),
};

export class Dl11 implements Peripheral {
  readonly busy = false;
  /** The least emulated time between the guest's reading one key and the next one's arrival. */
  keyDelay: number = CHARACTER_TIME;
  /** Which bits of each character reach the screen. Unix puts parity in bit 7. */
  outputMask = 0o177;
  /** Times that the guest has looked for a key and found none. */
  emptyPolls = 0;
  /** Characters moved, in either direction. */
  traffic = 0;
  printed = 0;

  private listeners: readonly ((byte: number) => void)[] = [];
  readonly receiver: Channel;
  readonly transmitter: Channel;
  /** The keys from `nextKey` on have not been read. */
  private keys: number[] = [];
  private nextKey = 0;
  private received = 0;
  /** XCSR's maintenance bit, which wires the transmitter to the receiver. */
  private loopback = false;
  private sending = 0;
  /** RBUF holds the next of `keys`, and not a character that came round the loop. */
  private keyOffered = false;
  private readonly keyTimer: Timer;
  private readonly printTimer: Timer;

  readonly registers: readonly IoRegister[] = [
    {
      name: 'RCSR',
      address: this.address,
      steady: true,
      peek: () => this.receiver.status,
      afterRead: () => {
        if (!this.receiver.done) this.emptyPolls++;
      },
      write: (value, lanes) => this.receiver.writeStatus(value, lanes),
    },
    { name: 'RBUF', address: this.address + 2, peek: () => this.received, afterRead: () => this.takeKey() },
    {
      name: 'XCSR',
      address: this.address + 4,
      steady: true,
      peek: () => this.transmitter.status | (this.loopback ? DlStatus.maintenance : 0),
      write: (value, lanes) => {
        if (lanes & LOW_BYTE) this.loopback = (value & DlStatus.maintenance) !== 0;
        this.transmitter.writeStatus(value, lanes);
      },
    },
    {
      name: 'XBUF',
      address: this.address + 6,
      peek: () => 0,
      write: (value, lanes) => {
        if (lanes & LOW_BYTE) this.print(value & LOW_BYTE);
      },
    },
  ];

  /** `address` is that of RCSR, and `vector` the receiver's. As in SIMH, `name` with i or o names each direction. */
  constructor(
    private readonly bus: Unibus,
    name: string,
    private readonly address: number,
    vector: number,
  ) {
    this.receiver = new Channel(bus, { name: `${name}i`, level: DL11_LEVEL, vector });
    this.transmitter = new Channel(bus, { name: `${name}o`, level: DL11_LEVEL, vector: vector + 4 });
    this.keyTimer = bus.clock.timer(`${name}i.key`, () => this.receive(this.keys[this.nextKey], true));
    this.printTimer = bus.clock.timer(`${name}o.done`, () => {
      this.transmitter.set(true);
      if (this.loopback) this.receive(this.sending, false);
    });
    this.init();
  }

  /** A key that the guest had not read is offered again. */
  init(): void {
    this.bus.clock.cancel(this.printTimer);
    this.loopback = false;
    this.transmitter.set(true, false);
    this.receiver.set(false, false);
    this.offerKey();
  }

  /** Hears each character that the guest prints. Gives the function that ends the subscription. */
  listen(listener: (byte: number) => void): () => void {
    this.listeners = [...this.listeners, listener];
    return () => {
      this.listeners = this.listeners.filter((other) => other !== listener);
    };
  }

  /** Queues keys. None is lost: each waits until the guest has read the one before. */
  type(bytes: Iterable<number>): void {
    for (const byte of bytes) this.keys.push(byte & LOW_BYTE);
    this.offerKey();
  }

  /** A key that is in RBUF already stays there. */
  discardKeys(): void {
    this.bus.clock.cancel(this.keyTimer);
    this.keys = [];
    this.nextKey = 0;
    this.keyOffered = false;
  }

  get keysWaiting(): number {
    return this.keys.length - this.nextKey;
  }

  declareState(state: State): void {
    state.version(1);
    this.keyDelay = state.field('keyDelay', NUMBER, this.keyDelay);
    this.outputMask = state.field('outputMask', NUMBER, this.outputMask);
    this.traffic = state.field('traffic', NUMBER, this.traffic);
    this.printed = state.field('printed', COUNT, this.printed);
    state.list('keys', NUMBER, this.keys);
    this.nextKey = state.field('nextKey', COUNT, this.nextKey);
    this.received = state.field('received', NUMBER, this.received);
    this.sending = state.field('sending', NUMBER, this.sending);
    this.loopback = state.field('loopback', FLAG, this.loopback);
    this.keyOffered = state.field('keyOffered', FLAG, this.keyOffered);
    state.part('receiver', this.receiver);
    state.part('transmitter', this.transmitter);
  }

  private offerKey(): void {
    const { clock } = this.bus;
    if (this.keysWaiting === 0 || this.receiver.done || isPending(this.keyTimer)) return;
    clock.schedule(this.keyTimer, clock.now + Math.max(this.keyDelay, CHARACTER_TIME));
  }

  private receive(byte: number, isKey: boolean): void {
    this.received = byte;
    this.keyOffered = isKey;
    this.receiver.set(true);
  }

  private takeKey(): void {
    if (!this.receiver.done) return;
    this.receiver.set(false);
    this.traffic++;
    if (this.keyOffered && ++this.nextKey === this.keys.length) {
      this.keys = [];
      this.nextKey = 0;
    }
    this.offerKey();
  }

  private print(byte: number): void {
    const { clock } = this.bus;
    this.printed++;
    this.sending = byte;
    this.transmitter.set(false);
    this.traffic++;
    clock.schedule(this.printTimer, clock.now + CHARACTER_TIME);
    for (const listener of this.listeners) listener(byte & this.outputMask);
  }
}
