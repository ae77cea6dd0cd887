// The record of one shared text, as V6's text.h has it: the read-only code of a 410 or 411 program, which all who run
// the program share. The master copy is on the swap device, so the copy in core can be dropped whenever no process in
// core is using it. text-table.ts makes and frees these, and swapper.ts moves them.
import { COUNT, type Codec, NUMBER, type State } from '../../common/state.ts';
import type { Inode } from '../fs/inode.ts';

export class SharedText {
  /** Its place in core. Valid only while `usersInCore` is above 0. */
  address = 0;
  /** The processes that run it, and how many of those are not swapped out. */
  users = 0;
  usersInCore = 0;

  constructor(
    readonly inode: Inode,
    readonly bytes: number,
    /** Where the master copy begins on the swap device. */
    readonly block: number,
  ) {}

  /** Adds a user that is in core. The text must be in core already. */
  share(): this {
    this.users++;
    this.usersInCore++;
    return this;
  }

  static fromState(state: State, inode: Codec<Inode>): SharedText {
    return new SharedText(state.read('inode', inode), state.read('bytes', COUNT), state.read('block', COUNT));
  }

  declareState(state: State, inode: Codec<Inode>): void {
    state.version(1);
    state.field('inode', inode, this.inode);
    state.field('bytes', COUNT, this.bytes);
    state.field('block', COUNT, this.block);
    this.address = state.field('address', NUMBER, this.address);
    this.users = state.field('users', NUMBER, this.users);
    this.usersInCore = state.field('usersInCore', NUMBER, this.usersInCore);
  }
}
