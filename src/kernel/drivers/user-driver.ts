// A user's own driver for the RK11, in place of rk.ts.
//
// The driver loads the registers itself. Each command is checked against the requests that it has been given before
// the controller sees it, so a mistake is stopped before it can write the wrong block.
import { B_ASYNC, B_BUSY, B_DELWRI, B_DONE, B_ERROR, B_PHYS, B_READ, BSIZE, type Buf, minor } from '../../block/buf.ts';
import type { BlockLayer } from '../../block/checked.ts';
import { checkHooks } from '../../block/checks.ts';
import type { Driver } from '../../block/host.ts';
import { describeValue } from '../../block/own-policies.ts';
import { PriorityAudit } from '../../block/priority-audit.ts';
import { stripedBlock } from '../../block/striping.ts';
import { type Supervisor, supervisorOf } from '../../block/supervisor.ts';
import { RunFailure } from '../../common/errors.ts';
import { octal } from '../../common/words.ts';
import {
  blockAt,
  DRIVE_SHIFT,
  MEX_SHIFT,
  RK_FUNCTIONS,
  RK11_DRIVES,
  RK11_LEVEL,
  RK11_VECTOR,
  RkAddress,
  Rkcs,
  Rkda,
} from '../../devices/rk/registers.ts';
import { RK05 } from '../../devices/rk/rk05.ts';
import { PACK_BLOCKS } from '../../formats/pack-image.ts';
import type { DriverTools, OwnDriver } from '../../modules/entries.ts';
import type { Processor } from '../core/processor.ts';

/** RKWC holds a negative count of words, and 0 stands for the most. */
const MOST_WORDS = 0o200000;
/** These would change the pack or the drive in a way that no request asks for. */
const FORBIDDEN_BITS = Rkcs.FMT | Rkcs.IBA;

/** A driver that has had so many interrupts, and has finished no request, never will. */
const MOST_INTERRUPTS = 1000;

/** The flags that are the buf's owner's, or biodone's. */
const KEPT_FLAGS = B_BUSY | B_READ | B_ASYNC | B_PHYS | B_DELWRI | B_DONE;

/** A transfer, as a buf asks for it or as the registers describe it. */
interface Transfer {
  readonly read: boolean;
  readonly unit: number;
  readonly block: number;
  readonly address: number;
  readonly bytes: number;
}

interface Request extends Transfer {
  readonly serial: number;
  /** The bytes from its start that the controller has moved without an error. */
  moved: number;
  readonly flags: number;
  /** A write from the cache, which is lost if it is refused, and for which nothing has given cause to refuse it. */
  mustSucceed: boolean;
}

const describe = ({ read, unit, block, address, bytes }: Transfer): string =>
  `${read ? 'read' : 'write'} ${bytes} bytes at block ${block} of drive ${unit} (memory address ${octal(address)})`;

/** Whether the command is for the request, or for the rest of it or a part. */
function isPartOf(command: Transfer, request: Request): boolean {
  const offset = (command.block - request.block) * BSIZE;
  const inside = offset >= 0 && offset <= request.moved && offset + command.bytes <= request.bytes;
  return (
    inside &&
    command.read === request.read &&
    command.unit === request.unit &&
    command.address === request.address + offset
  );
}

export class UserDriver implements Driver {
  private readonly supervisor: Supervisor;
  private readonly routines: ReturnType<OwnDriver['attach']>;
  private readonly requests = new Map<Buf, Request>();
  /** The transfer that the controller was last given, until its end has been seen. */
  private current: { request: Request; end: number } | undefined = undefined;
  private readonly priority = new PriorityAudit(() => this.processor.priority);
  private interruptsSinceBiodone = 0;

  constructor(
    own: OwnDriver,
    private readonly bio: BlockLayer,
    private readonly processor: Processor,
    print: (text: string) => void,
  ) {
    const supervisor = supervisorOf(own);
    this.supervisor = supervisor;
    this.routines = supervisor.call(() => {
      const routines = own.attach(supervisor.tools(this.tools(print)));
      for (const name of ['strategy', 'interrupt'] as const)
        checkHooks('what is attached by', { ...routines, [name]: routines?.[name], name: own.name }, [name]);
      return routines;
    });
    processor.onInterrupt(RK11_VECTOR, RK11_LEVEL, () => this.interrupt());
  }

  get idle(): boolean {
    return this.requests.size === 0;
  }

  strategy(bp: Buf): void {
    const { b_dev, b_blkno, b_flags: flags, b_addr: address, b_bcount: bytes, b_request: serial } = bp;
    const place = stripedBlock(b_dev, b_blkno, RK11_DRIVES);
    const read = (flags & B_READ) !== 0;
    const mustSucceed = bp.inCache && !read && minor(b_dev) < RK11_DRIVES && b_blkno < PACK_BLOCKS;
    this.requests.set(bp, { ...place, read, address, bytes, serial, moved: 0, flags, mustSucceed });
    this.processor.charge('rkStrategy');
    this.enter('strategy', () => this.routines.strategy(bp));
  }

  private interrupt(): void {
    this.processor.charge('rkInterrupt');
    this.enter('interrupt', () => {
      const result = this.routines.interrupt();
      if (++this.interruptsSinceBiodone <= MOST_INTERRUPTS) return result;
      throw new RunFailure(
        `the driver has had ${MOST_INTERRUPTS} interrupts and has finished no request; it must give up on one that keeps failing`,
      );
    });
  }

  private enter(name: string, routine: () => unknown): void {
    this.supervisor.call(() => {
      const level = this.priority.level();
      const result = routine() as Partial<Iterator<unknown>> | undefined;
      if (typeof result?.next === 'function') throw new RunFailure(`${name} must not sleep, so it is not a function*`);
      this.priority.checkLevel(name, level);
    });
  }

  private tools(print: (text: string) => void): DriverTools {
    const { processor, priority } = this;
    return {
      read: (address) => processor.read(checkRegister(address)),
      write: (address, word) => this.write(checkRegister(address), word),
      splbio: () => priority.raised(processor.spl(RK11_LEVEL)),
      splx: (level) => processor.splx(priority.lowering(level)),
      biodone: (bp) => this.biodone(bp),
      print: (text) => print(String(text)),
    };
  }

  private write(address: number, word: number): void {
    const { processor } = this;
    if (!Number.isInteger(word)) throw new RunFailure(`a register takes a whole number, not ${describeValue(word)}`);
    const go = address === RkAddress.RKCS && (word & Rkcs.GO) !== 0;
    const name = RK_FUNCTIONS[(word & Rkcs.FUNC) >> 1];
    if (go && name !== 'control-reset') processor.charge('rkStart');
    const ready = this.seeIfReady();
    if (go && name === 'control-reset') this.current = undefined;
    else if (!ready) throw new RunFailure('the controller is busy, so its registers must be left until it interrupts');
    else if (go && (name === 'write-lock' || word & FORBIDDEN_BITS))
      throw new RunFailure(`${octal(word & 0o177777)} in RKCS asks for write lock, FMT or IBA, which no request needs`);
    else if (go && (name === 'read' || name === 'write')) this.begin(name === 'read', word);
    processor.write(address, word);
  }

  /** Finds the request that a read or a write is for. */
  private begin(read: boolean, rkcs: number): void {
    const { processor } = this;
    const { trace } = processor.bus;
    const [rkda, rkba, rkwc] = [RkAddress.RKDA, RkAddress.RKBA, RkAddress.RKWC].map((each) => processor.read(each));
    const address = ((rkcs & Rkcs.MEX) << MEX_SHIFT) | rkba;
    const command = { read, unit: rkda >> DRIVE_SHIFT, block: blockAt(rkda), address, bytes: 2 * (MOST_WORDS - rkwc) };
    const waiting = [...this.requests.values()];
    const request = waiting.find((each) => isPartOf(command, each));
    if ((rkda & Rkda.SA) >= RK05.sectors)
      throw new RunFailure(`RKDA names sector ${rkda & Rkda.SA}, and a track has only ${RK05.sectors}`);
    if (!(rkcs & Rkcs.IDE))
      throw new RunFailure('a transfer needs IDE in RKCS together with GO, or no interrupt will tell of its end');
    if (!request) {
      const nearest = waiting.find((each) => (each.address & 0o177777) === rkba) ?? waiting[0];
      const asked = nearest ? `the request is to ${describe(nearest)}` : 'no request is waiting';
      throw new RunFailure(`the registers say to ${describe(command)}, but ${asked}`);
    }
    this.current = { request, end: command.address - request.address + command.bytes };
    if (trace.active) trace.emit('bio.start', { request: request.serial, drive: command.unit });
  }

  /** Whether the controller is ready. If it has finished a transfer well, that is put to its request's credit. */
  private seeIfReady(): boolean {
    const rkcs = this.processor.read(RkAddress.RKCS);
    if (!(rkcs & Rkcs.RDY)) return false;
    if (rkcs & Rkcs.ERR) for (const request of this.requests.values()) request.mustSucceed = false;
    else if (this.current) this.current.request.moved = this.current.end;
    this.current = undefined;
    return true;
  }

  private biodone(bp: Buf): void {
    const request = this.requests.get(bp);
    this.seeIfReady();
    if (typeof bp !== 'object' || !bp) throw new RunFailure(`biodone needs a buf, and was given ${describeValue(bp)}`);
    if (request && request === this.current?.request)
      throw new RunFailure(`biodone was called while the controller is still at work, to ${describe(request)}`);
    if (request) checkOutcome(request, bp);
    this.requests.delete(bp);
    this.interruptsSinceBiodone = 0;
    this.bio.biodone(bp);
  }
}

/** Holds what the driver reports to what the controller has done. */
function checkOutcome(request: Request, { b_flags, b_resid }: Buf): void {
  const failed = (b_flags & B_ERROR) !== 0;
  if ((b_flags ^ request.flags) & KEPT_FLAGS)
    throw new RunFailure('a driver may add B_ERROR to b_flags, with |=, but must leave the other flags as they are');
  if (!failed && request.moved < request.bytes - b_resid)
    throw new RunFailure(
      `biodone was called without B_ERROR, but the controller has not managed to ${describe(request)}`,
    );
  if (request.mustSucceed && request.moved < request.bytes)
    throw new RunFailure(`the driver gave up a good request, whose data would be lost: to ${describe(request)}`);
}

function checkRegister(address: number): number {
  // In a 16-bit address the I/O page is at 160000.
  const full = address >= 0o160000 && address <= 0o177777 ? address | 0o760000 : address;
  if (Object.values<number>(RkAddress).includes(full)) return full;
  const given = Number.isInteger(address) ? octal(address) : describeValue(address);
  throw new RunFailure(
    `the RK11's registers are at ${octal(RkAddress.RKDS)} to ${octal(RkAddress.RKDB)} octal, not at ${given}`,
  );
}
