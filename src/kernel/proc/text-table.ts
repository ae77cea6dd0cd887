// The shared texts that are in use, and how a process gets one and gives it up. Follows V6's text.c.
import { B_WRITE } from '../../block/buf.ts';
import type { Task } from '../../block/host.ts';
import { A_OUT_HEADER_BYTES } from '../../formats/a-out.ts';
import { Mode } from '../../formats/unix-fs/layout.ts';
import type { Core } from '../core/core.ts';
import type { Inode } from '../fs/inode.ts';
import type { InodeTable } from '../fs/inode-table.ts';
import { readi } from '../fs/read-write.ts';
import { roundUp, USER_AREA } from './address-space.ts';
import type { Process } from './process.ts';
import { SharedText } from './shared-text.ts';
import type { Swapper } from './swapper.ts';

export class TextTable {
  /** Each text, by the inode of its program file. */
  byInode: Map<Inode, SharedText> = new Map();

  constructor(
    private readonly core: Core,
    private readonly inodes: InodeTable,
    private readonly swapper: Swapper,
  ) {}

  /**
   * Gives the running process the text of a program file, as V6's xalloc does. The inode must be locked, and the
   * process must have no text and no memory but its user area.
   */
  *attach(process: Process, inode: Inode, fileBytes: number): Task {
    const { space } = process;
    const text = this.byInode.get(inode) ?? (yield* this.load(process, inode, fileBytes));
    if (text.usersInCore > 0) space.text = text.share();
    else {
      // As in V6, only the swapper brings a text into core. So the process swaps itself out, and comes back with it.
      text.users++;
      yield* this.swapper.swapSelfOut(process, space.bytes, text);
    }
  }

  /**
   * The running process gives up its text, if it has one, as in V6's xfree. The last user frees the swap space, unless
   * the file has the sticky bit, which keeps the text there for the next run.
   */
  *detach({ space }: Process): Task {
    const { text } = space;
    if (!text) return;
    const { inode } = text;
    space.text = undefined;
    this.swapper.textUserLeftCore(text);
    if (--text.users > 0 || inode.mode & Mode.sticky) return;
    this.byInode.delete(inode);
    this.swapper.swap.free(text.block, text.bytes);
    inode.isText = false;
    yield* this.inodes.put(inode);
  }

  /** Makes the master copy: reads the text into the process's own memory, and writes it from there to swap space. */
  private *load(process: Process, inode: Inode, fileBytes: number): Task<SharedText> {
    const { swapper, core } = this;
    const { space } = process;
    const bytes = roundUp(fileBytes);
    yield* swapper.resize(process, USER_AREA + bytes);
    yield* readi(core, inode, space.imageIo(A_OUT_HEADER_BYTES, fileBytes));
    const text = new SharedText(inode, bytes, swapper.swap.allocate(bytes));
    space.locks++;
    yield* swapper.swap.transfer(B_WRITE, text.block, space.address + USER_AREA, bytes);
    space.locks--;
    yield* swapper.resize(process, USER_AREA);
    inode.isText = true;
    inode.references++;
    this.byInode.set(inode, text);
    return text;
  }
}
