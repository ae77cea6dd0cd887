// The allocation of core to processes, and swapping. A process that cannot get the core that it needs writes itself to
// the swap device. The swapper, process 0, brings it back when there is room, and swaps others out to make room.
// Follows V6's sched and expand (slp.c) and xswap (text.c).

import { B_READ, B_WRITE } from '../../block/buf.ts';
import type { Task } from '../../block/host.ts';
import { FLAG, oneOf, optional, type State } from '../../common/state.ts';
import type { Core } from '../core/core.ts';
import { Priority, Yield } from '../core/thread.ts';
import { Errno } from '../errno.ts';
import { CLICK, fitsAddressSpace, imageBytes, type Layout, USER_AREA } from './address-space.ts';
import { FreeMap } from './free-map.ts';
import { type Process, processesOf } from './process.ts';
import type { SharedText } from './shared-text.ts';
import { type SwapArea, SwapSpace } from './swap-space.ts';

/** V6's limit on one process, text and all. */
const LARGEST_PROCESS = 0o400000;
/**
 * These two limit thrashing. A busy process is swapped out only for one that has been out for LEAST_SECONDS_OUT, and
 * only if it has itself been in for LEAST_SECONDS_IN.
 */
const LEAST_SECONDS_OUT = 3;
const LEAST_SECONDS_IN = 2;
/** Copying is done in pieces of this size, with a chance to stop the machine after each. */
const COPY_PIECE_BYTES = 8 * CLICK;

export class Swapper {
  /** The free core. */
  readonly memory: FreeMap;
  readonly swap: SwapSpace;
  /** Process 0 is asleep with no swap under way, so a snapshot can be taken. */
  betweenRounds = false;
  private readonly largest: number;
  /** What process 0 is asleep for: a process to swap in, or room for one. V6's runout and runin. */
  private awaiting: 'work' | 'room' | undefined = undefined;

  constructor(
    private readonly core: Core,
    area: SwapArea,
  ) {
    this.memory = new FreeMap(core.userMemoryStart, core.memory.size);
    this.swap = new SwapSpace(core, area);
    this.largest = Math.min(core.memory.size - core.userMemoryStart, LARGEST_PROCESS);
    core.scheduler.onChange = (thread) => {
      if (thread.state === 'ready' && !thread.loaded) this.wakeFor('work');
      else if (thread.state === 'sleeping' && thread.priority >= 0) this.wakeFor('room');
    };
  }

  /** Wakes process 0 if it is asleep for that reason. */
  wakeFor(reason: 'work' | 'room'): void {
    if (this.awaiting !== reason) return;
    this.awaiting = undefined;
    this.core.wakeup(this);
  }

  /** Throws ENOMEM unless a process could have this layout. */
  check(layout: Layout): void {
    const { core } = this;
    core.charge('layOut');
    const possible = !layout.separate || core.machine.cpu.model.separateSpaces;
    if (!possible || !fitsAddressSpace(layout) || layout.text + imageBytes(layout) > this.largest)
      throw new Errno('ENOMEM');
  }

  /** Makes the running process's image longer or shorter, at its end. To grow, it is always moved to a new place. */
  *resize(process: Process, bytes: number): Task {
    const { space } = process;
    const { address, bytes: old } = space;
    this.core.charge('resize');
    if (bytes <= old) {
      space.bytes = bytes;
      this.memory.free(address + bytes, old - bytes);
      return;
    }
    const room = this.memory.allocate(bytes);
    if (room === undefined) return yield* this.swapSelfOut(process, bytes, space.text);
    yield* this.copy(address, room, old);
    this.memory.free(address, old);
    space.address = room;
    space.bytes = bytes;
  }

  /** Changes the sizes of data and stack. The stack keeps its top, and whatever is new is cleared. */
  *reshape(process: Process, layout: Layout): Task {
    const { space } = process;
    const old = space.layout;
    const [before, after] = [imageBytes(old), imageBytes(layout)];
    this.check(layout);
    if (after > before) yield* this.resize(process, after);
    yield* this.copy(space.address + before - old.stack, space.address + after - old.stack, old.stack);
    if (after > before) yield* this.clear(space.address + USER_AREA + old.data, after - before);
    else yield* this.resize(process, after);
    space.layout = layout;
  }

  /** Gives the child of a fork a copy of the running process's image: in core if there is room, else in swap space. */
  *duplicate({ space }: Process, child: Process): Task {
    const room = this.memory.allocate(space.bytes);
    Object.assign(child.space, { layout: space.layout, bytes: space.bytes, text: space.text?.share() });
    if (room !== undefined) {
      yield* this.copy(space.address, room, space.bytes);
      child.space.address = room;
      child.loaded = true;
      return;
    }
    child.space.address = this.swap.allocate(space.bytes);
    if (space.text) this.textUserLeftCore(space.text);
    space.locks++;
    yield* this.swap.transfer(B_WRITE, child.space.address, space.address, space.bytes);
    space.locks--;
  }

  /** The running process swaps itself out, and returns when it is back with an image of that size, and that text. */
  *swapSelfOut(process: Process, bytes: number, text: SharedText | undefined): Task {
    yield* this.swapOut(process, bytes);
    process.space.text = text;
    this.wakeFor('work');
    yield Yield.switch;
  }

  /** A process that uses the text has left core, or has given the text up. The last frees its core, as V6's xccdec. */
  textUserLeftCore(text: SharedText): void {
    if (--text.usersInCore === 0) this.memory.free(text.address, text.bytes);
  }

  /** Copies within core. The two ranges may overlap. */
  *copy(from: number, to: number, bytes: number): Task {
    const { memory } = this.core;
    memory.writeBytes(to, memory.bytes.subarray(from, from + bytes));
    yield* this.chargeInPieces('copyClick', bytes);
  }

  *clear(address: number, bytes: number): Task {
    this.core.memory.toWrite(address, bytes).fill(0);
    yield* this.chargeInPieces('clearClick', bytes);
  }

  /** Process 0's loop: swap in the ready process that has been out longest, or swap another out to make room for it. */
  *run(): Task {
    const { core } = this;
    for (;;) {
      this.betweenRounds = false;
      core.charge('swapper');
      const wanted = longestSinceSwap(
        processesOf(this.core.scheduler).filter(({ state, loaded }) => state === 'ready' && !loaded),
      );
      if (wanted && (yield* this.swapIn(wanted))) continue;
      const victim = wanted && this.victimFor(wanted);
      if (victim) {
        victim.loaded = false;
        yield* this.swapOut(victim, victim.space.bytes);
      } else {
        this.betweenRounds = true;
        this.awaiting = wanted ? 'room' : 'work';
        yield* core.sleep(this, Priority.swap, wanted ? 'room in core' : 'a process to swap in');
      }
    }
  }

  declareState(state: State): void {
    state.version(1);
    this.betweenRounds = state.field('resting', FLAG, this.betweenRounds);
    this.awaiting = state.field('awaiting', optional(oneOf(['work', 'room'])), this.awaiting);
    state.part('freeCore', this.memory);
    state.part('swap', this.swap);
  }

  /** Chooses a process to swap out for `wanted`. The first choice is one in a slow sleep, such as for a key. */
  private victimFor(wanted: Process): Process | undefined {
    const movable = processesOf(this.core.scheduler).filter(({ loaded, space }) => loaded && space.locks === 0);
    const idle = movable.find(({ state, priority }) => state === 'stopped' || (state === 'sleeping' && priority >= 0));
    if (idle || wanted.secondsSinceSwap < LEAST_SECONDS_OUT) return idle;
    return longestSinceSwap(movable.filter(({ secondsSinceSwap }) => secondsSinceSwap >= LEAST_SECONDS_IN));
  }

  private *swapOut(process: Process, bytesOnReturn: number): Task {
    const { space } = process;
    const block = this.swap.allocate(bytesOnReturn);
    if (space.text) this.textUserLeftCore(space.text);
    space.locks++;
    yield* this.swap.transfer(B_WRITE, block, space.address, space.bytes);
    space.locks--;
    this.memory.free(space.address, space.bytes);
    space.address = block;
    space.bytes = bytesOnReturn;
    process.loaded = false;
    process.secondsSinceSwap = 0;
  }

  /** Reads a process back into core, with its shared text if that is not there. False if there is no room. */
  private *swapIn(process: Process): Task<boolean> {
    const { space } = process;
    const { text } = space;
    const textBytes = text?.usersInCore === 0 ? text.bytes : 0;
    const room = this.memory.allocate(textBytes + space.bytes);
    if (room === undefined) return false;
    if (text && textBytes > 0) {
      yield* this.swap.transfer(B_READ, text.block, room, textBytes);
      text.address = room;
    }
    if (text) text.usersInCore++;
    yield* this.swap.transfer(B_READ, space.address, room + textBytes, space.bytes);
    this.swap.free(space.address, space.bytes);
    space.address = room + textBytes;
    process.loaded = true;
    process.secondsSinceSwap = 0;
    return true;
  }

  private *chargeInPieces(work: 'copyClick' | 'clearClick', bytes: number): Task {
    const { core } = this;
    for (let left = bytes; left > 0; left -= COPY_PIECE_BYTES) {
      core.charge(work, Math.min(left, COPY_PIECE_BYTES) / CLICK);
      yield* core.yieldToHost();
    }
  }
}

function longestSinceSwap(processes: readonly Process[]): Process | undefined {
  return processes.reduce<Process | undefined>(
    (best, each) => (best && best.secondsSinceSwap >= each.secondsSinceSwap ? best : each),
    undefined,
  );
}
