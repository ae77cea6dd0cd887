// One MSCP command inside the controller, from its arrival to its end message.
import { BLOCK_BYTES } from '../../common/bytes.ts';
import { COUNT, type Codec, listOf, made, NUMBER, type State, wrongState } from '../../common/state.ts';
import { UNIBUS_ADDRESS } from '../../unibus/unibus.ts';
import { commandCodec, type DiskCommand } from '../disk/command.ts';
import { CATEGORIES, type Category, COMMAND_WORDS, Field, MSCP_FUNCTIONS, type MscpFunction } from './mscp.ts';

const PACKET = listOf(NUMBER, COMMAND_WORDS);
const COMMAND = commandCodec(MSCP_FUNCTIONS, COUNT);

/** The field of 32 bits at an offset in a packet. */
export const longAt = (packet: ArrayLike<number>, field: number): number =>
  packet[field / 2] + 0o200000 * packet[field / 2 + 1];

export class Request {
  /** How many later commands have been started before it. */
  overtaken = 0;

  constructor(
    private readonly packet: readonly number[],
    readonly command: DiskCommand<MscpFunction>,
    readonly connection: number,
  ) {}

  get name(): MscpFunction {
    return this.command.name;
  }

  get category(): Category {
    return CATEGORIES[this.name];
  }

  get unit(): number {
    return this.command.drive;
  }

  get block(): number {
    return this.command.block;
  }

  get byteCount(): number {
    return this.long(Field.byteCount);
  }

  /** The last may be a part of one. */
  get sectors(): number {
    return Math.ceil(this.byteCount / BLOCK_BYTES);
  }

  /** The higher bits of the field choose a data path of a VAX's Unibus adapter. */
  get buffer(): number {
    return this.long(Field.buffer) & UNIBUS_ADDRESS;
  }

  get changesDisk(): boolean {
    return this.name === 'write' || this.name === 'erase';
  }

  word(field: number): number {
    return this.packet[field / 2];
  }

  long(field: number): number {
    return longAt(this.packet, field);
  }

  hasModifier(modifier: number): boolean {
    return (this.word(Field.modifiers) & modifier) !== 0;
  }

  /** Whether the order of two transfers on one unit could change what is read or what is left on the disk. */
  conflictsWith(other: Request): boolean {
    const overlap = this.block < other.block + other.sectors && other.block < this.block + this.sectors;
    return overlap && (this.changesDisk || other.changesDisk);
  }

  declareState(state: State): void {
    state.version(1);
    state.field('packet', PACKET, [...this.packet]);
    state.field('command', COMMAND, this.command);
    state.field('connection', COUNT, this.connection);
    this.overtaken = state.field('overtaken', COUNT, this.overtaken);
  }
}

export const REQUEST: Codec<Request> = made(
  (state) =>
    new Request(
      state.read('packet', PACKET),
      state.read('command', COMMAND) ?? wrongState(),
      state.read('connection', COUNT),
    ),
);
