// The running port: takes commands from the command ring, puts responses in the response ring, and counts credits.
//
// The host's communications area, from its lowest address:
//
//   command indicator, response indicator, the response ring's descriptors, the command ring's descriptors
//
// Two words stand before each packet: its length in bytes, and then its connection, its type and its credits.
import { FLAG, listOf, NUMBER, record, type State } from '../../common/state.ts';
import { type Clock, MICROSECOND, MILLISECOND, type Timer } from '../../unibus/clock.ts';
import type { HostMemory } from './host-memory.ts';
import { COMMAND_WORDS, Connection, isEndMessage } from './mscp.ts';
import { FatalError } from './registers.ts';
import { PortFailure, Ring } from './ring.ts';

const Envelope = { CONNECTION: 0o177400, TYPE: 0o000360, CREDITS: 0o000017 } as const;
const ENVELOPE_BYTES = 4;
const INDICATOR_BYTES = 4;

/** How many commands the host is told that it may have outstanding. It begins with one credit. */
const CREDIT_LIMIT = 16;
/** Beyond this many unanswered commands, more are left in the ring. Immediate commands need room above the limit. */
const MOST_COMMANDS = 32;
/** To fetch and decode a command, and to make and deliver a response. */
const COMMAND_TIME = 600 * MICROSECOND;
const RESPONSE_TIME = 200 * MICROSECOND;
/** A host need not say when it frees a response descriptor, so the port looks again, less and less often up to this. */
const LONGEST_RETRY = 10 * MILLISECOND;

interface Response {
  connection: number;
  words: number[];
}
const RESPONSE = record<Response>({ connection: ['connection', NUMBER], words: ['words', listOf(NUMBER)] });

/** The controller, as far as the rings need it. */
export interface RingsOwner {
  /** The commands that have been taken and have no end message yet. */
  readonly outstanding: number;
  received(packet: Uint16Array, connection: number): void;
  interrupt(): void;
  /** `code` is a FatalError. */
  fail(code: number): void;
}

export class Rings {
  private readonly commands: Ring;
  private readonly responses: Ring;
  /** The responses that wait for a descriptor. */
  private readonly unsent: Response[] = [];
  private creditsToGive = CREDIT_LIMIT - 1;
  /** The host has asked for a poll, and the end of its commands has not been found yet. */
  private polling = false;
  private retryTime = RESPONSE_TIME;
  private readonly commandTimer: Timer;
  private readonly responseTimer: Timer;

  constructor(
    private readonly clock: Clock,
    private readonly memory: HostMemory,
    private readonly owner: RingsOwner,
  ) {
    this.commands = new Ring(memory);
    this.responses = new Ring(memory);
    this.commandTimer = clock.timer('rq.command', () => this.attempt(() => this.takeCommand()));
    this.responseTimer = clock.timer('rq.response', () => this.attempt(() => this.deliver()));
  }

  get busy(): boolean {
    return this.polling || this.unsent.length > 0;
  }

  get hasRoom(): boolean {
    return this.owner.outstanding + this.unsent.length < MOST_COMMANDS;
  }

  describe(): string[] {
    const waiting = this.unsent.length > 0 ? `; ${this.unsent.length} not yet delivered` : '';
    return [`command ring: ${this.commands.description}`, `response ring: ${this.responses.description}${waiting}`];
  }

  /** Lays out and clears the communications area. False if it is not all in memory. */
  open(base: number, responses: number, commands: number): boolean {
    const start = base - INDICATOR_BYTES;
    this.responses.place(base, responses, start + 2);
    this.commands.place(this.responses.end, commands, start);
    return this.memory.write(start, new Uint16Array((this.commands.end - start) / 2));
  }

  reset(): void {
    for (const timer of [this.commandTimer, this.responseTimer]) this.clock.cancel(timer);
    this.unsent.length = 0;
    this.creditsToGive = CREDIT_LIMIT - 1;
    this.polling = false;
    this.retryTime = RESPONSE_TIME;
  }

  poll(): void {
    this.polling = true;
    this.within(COMMAND_TIME, this.commandTimer);
  }

  send(words: number[], connection: number): void {
    this.unsent.push({ connection, words });
    this.within(RESPONSE_TIME, this.responseTimer);
  }

  declareState(state: State): void {
    state.version(1);
    state.part('commands', this.commands);
    state.part('responses', this.responses);
    state.list('unsent', RESPONSE, this.unsent);
    this.creditsToGive = state.field('creditsToGive', NUMBER, this.creditsToGive);
    this.polling = state.field('polling', FLAG, this.polling);
    this.retryTime = state.field('retryTime', NUMBER, this.retryTime);
  }

  /** Makes the timer due after `time`, unless it is due sooner. */
  private within(time: number, timer: Timer): void {
    if (this.clock.now + time < timer.at) this.clock.schedule(timer, this.clock.now + time);
  }

  private attempt(work: () => void): void {
    try {
      work();
    } catch (error) {
      if (!(error instanceof PortFailure)) throw error;
      this.owner.fail(error.code);
    }
  }

  /** Drivers leave all sorts of lengths in the envelope, so it is the opcode that says how much of a packet counts. */
  private takeCommand(): void {
    if (!this.hasRoom) return;
    const address = this.commands.nextPacket();
    this.polling = false;
    if (address === undefined) return;
    const words = new Uint16Array(1 + COMMAND_WORDS);
    if (!this.memory.read(address - 2, words)) throw new PortFailure(FatalError.packetRead);
    const connection = (words[0] & Envelope.CONNECTION) >> 8;
    if (words[0] & Envelope.TYPE) throw new PortFailure(FatalError.protocol);
    if (connection !== Connection.disk && connection !== Connection.diagnostic)
      throw new PortFailure(FatalError.connection);
    if (this.commands.release()) this.owner.interrupt();
    if (this.commands.nextPacket() !== undefined) this.poll();
    this.owner.received(words.subarray(1), connection);
  }

  private deliver(): void {
    const [response] = this.unsent;
    if (!response) return;
    const address = this.responses.nextPacket();
    if (address === undefined) {
      this.within(this.retryTime, this.responseTimer);
      this.retryTime = Math.min(2 * this.retryTime, LONGEST_RETRY);
      return;
    }
    const { words, connection } = response;
    const envelope = [2 * words.length, (connection << 8) | (isEndMessage(words) ? this.grantCredits() : 0)];
    if (!this.memory.write(address - ENVELOPE_BYTES, [...envelope, ...words]))
      throw new PortFailure(FatalError.packetWrite);
    this.unsent.shift();
    this.retryTime = RESPONSE_TIME;
    if (this.responses.release()) this.owner.interrupt();
    if (this.unsent.length > 0) this.within(RESPONSE_TIME, this.responseTimer);
    if (this.polling) this.poll();
  }

  /** An end message gives back its command's credit, and as many of those never yet given as fit. */
  private grantCredits(): number {
    const extra = Math.min(this.creditsToGive, Envelope.CREDITS - 1);
    this.creditsToGive -= extra;
    return 1 + extra;
  }
}
