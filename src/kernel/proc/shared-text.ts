// The read-only text of a 410 or 411 program, which all who run it share. Its true copy is on the swap device,
// so the one in core can be dropped whenever no process in core is using it.

import { B_READ, B_WRITE } from '../../block/buf.ts';
import type { Task } from '../../block/host.ts';
import { COUNT, NUMBER, type State } from '../../common/state.ts';
import { A_OUT_HEADER_BYTES } from '../../formats/a-out.ts';
import { Mode } from '../../formats/unix-fs/layout.ts';
import type { Inode } from '../fs/inode.ts';
import { readi } from '../fs/read-write.ts';
import type { References } from '../image/references.ts';
import type { Unix } from '../unix.ts';
import { roundUp, USER_AREA } from './address-space.ts';
import type { Process } from './process.ts';

export class SharedText {
  /** Good only while `usersInCore` is above 0. */
  address = 0;
  usersInCore = 0;
  private users = 0;

  private constructor(
    private readonly unix: Unix,
    private readonly inode: Inode,
    readonly bytes: number,
    private readonly block: number,
  ) {}

  /** Gives a process that has no text, and only its user area, the text of a locked file. */
  static *attach(process: Process, inode: Inode, fileBytes: number): Task {
    const { unix, space } = process;
    const text = unix.texts.get(inode) ?? (yield* SharedText.load(process, inode, fileBytes));
    text.users++;
    if (text.usersInCore > 0) {
      text.usersInCore++;
      space.text = text;
    } else {
      // As in V6, only the swapper brings a text in. The process goes out so as to come back with it.
      yield* unix.swapper.leaveCore(process, space.bytes, text);
    }
  }

  static fromState(unix: Unix, state: State, to: References): SharedText {
    return new SharedText(unix, state.read('inode', to.inode), state.read('bytes', COUNT), state.read('block', COUNT));
  }

  declareState(state: State, to: References): void {
    state.version(1);
    state.field('inode', to.inode, this.inode);
    state.field('bytes', COUNT, this.bytes);
    state.field('block', COUNT, this.block);
    this.address = state.field('address', NUMBER, this.address);
    this.users = state.field('users', NUMBER, this.users);
    this.usersInCore = state.field('usersInCore', NUMBER, this.usersInCore);
  }

  private static *load(process: Process, inode: Inode, fileBytes: number): Task<SharedText> {
    const { unix, space } = process;
    const { swapper, core } = unix;
    const bytes = roundUp(fileBytes);
    yield* swapper.resize(process, USER_AREA + bytes);
    yield* readi(core, inode, space.imageIo(A_OUT_HEADER_BYTES, fileBytes));
    const text = new SharedText(unix, inode, bytes, swapper.swap.allocate(bytes));
    space.locks++;
    yield* swapper.swap.transfer(B_WRITE, text.block, space.address + USER_AREA, bytes);
    space.locks--;
    yield* swapper.resize(process, USER_AREA);
    inode.isText = true;
    inode.references++;
    unix.texts.set(inode, text);
    return text;
  }

  /** For the child of a fork, which starts in core. */
  share(): this {
    this.users++;
    this.usersInCore++;
    return this;
  }

  *bringIn(address: number): Task {
    yield* this.unix.swapper.swap.transfer(B_READ, this.block, address, this.bytes);
    this.address = address;
  }

  userLeftCore(): void {
    if (--this.usersInCore === 0) this.unix.swapper.memory.free(this.address, this.bytes);
  }

  /** A process in core has finished with it. A sticky text stays on the swap device for the next. */
  *detach(): Task {
    const { unix, inode } = this;
    this.userLeftCore();
    if (--this.users > 0 || inode.mode & Mode.sticky) return;
    unix.texts.delete(inode);
    unix.swapper.swap.free(this.block, this.bytes);
    inode.isText = false;
    yield* unix.fs.inodes.put(inode);
  }
}
