// One run of a user's RK11 driver, in the hosted kernel and on the emulated controller.
//
// The driver's statements take no emulated time, so by itself the controller would never finish between two of them.
// Before each, the schedule may therefore let time pass until it has. Its interrupt comes if the priority lets it.
import { B_BUSY, B_PHYS, B_READ, BSIZE, Buf, errorOf, makedev } from '../../block/buf.ts';
import { Deadlock } from '../../block/deadlock.ts';
import type { Task } from '../../block/host.ts';
import { supervise } from '../../block/supervisor.ts';
import { RK11_DRIVES, RK11_LEVEL, RkAddress, Rkcs, Rker } from '../../devices/rk/registers.ts';
import type { SectorFault } from '../../devices/unit.ts';
import { PACK_BLOCKS, PACK_BYTES } from '../../formats/pack-image.ts';
import { Core } from '../../kernel/core/core.ts';
import { RK_MAJOR } from '../../kernel/drivers/rk.ts';
import type { Machine } from '../../machine/machine.ts';
import { Medium } from '../../media/medium.ts';
import type { DriverTools, OwnDriver } from '../../modules/entries.ts';
import { moduleOf } from '../../modules/module.ts';
import { MILLISECOND, SECOND } from '../../unibus/clock.ts';
import type { TraceEvent } from '../../unibus/trace.ts';
import { capitalised, processName, type Trial } from './trial.ts';

/** The drives that have a pack. */
const LOADED = [0, 1, RK11_DRIVES - 1];
/** A driver that fails so often at one request is not going to give up. */
const MOST_FAILURES = 50;
/** Far longer than any scenario needs. */
const LONGEST_RUN = 300 * SECOND;

export interface RkRequest {
  readonly read: boolean;
  readonly drive: number;
  readonly block: number;
  readonly bytes: number;
  readonly address: number;
  /** Why it must end with B_ERROR, if it must. */
  readonly fails?: string;
}

export interface RkPlan {
  readonly name: string;
  readonly setup: string;
  /** Each process makes its requests in turn, and waits for each. No two processes share a block or any memory. */
  readonly processes: readonly (readonly RkRequest[])[];
  /** Blocks of drive 0 that fail, and how often. */
  readonly faults?: readonly (readonly [block: number, fault: SectorFault, times: number])[];
}

const describe = ({ read, drive, block, bytes }: RkRequest): string =>
  `${read ? 'read' : 'write'} of ${bytes === BSIZE ? '' : `${bytes} bytes at `}block ${block}${drive ? ` of drive ${drive}` : ''}`;

const errorNames = (rker: number): string =>
  Object.entries(Rker)
    .flatMap(([name, bit]) => (rker & bit ? name : []))
    .join(' and ');

/** No two blocks begin with the same word. */
const stamp = (drive: number, block: number): number => drive * PACK_BLOCKS + block + 1;

function stampedPack(drive: number): Medium {
  const subarray = (start: number, end: number): Uint8Array => {
    const bytes = new Uint8Array(Math.min(end, PACK_BYTES) - start);
    const view = new DataView(bytes.buffer);
    for (let block = Math.ceil(start / BSIZE); block * BSIZE + 2 <= start + bytes.length; block++)
      view.setUint16(block * BSIZE - start, stamp(drive, block), true);
    return bytes;
  };
  const image = { length: PACK_BYTES, subarray };
  return new Medium({ base: { name: `pack ${drive}`, size: PACK_BYTES, readOnly: false, image } });
}

export class RkRun {
  private readonly core: Core;
  private readonly began: number;
  /** The request that each process waits for, by the process's name. */
  private readonly waiting = new Map<string, RkRequest>();
  private readonly requests = new Map<number, RkRequest>();
  /** The requests that were waiting when any command failed. */
  private readonly failed = new Set<RkRequest>();
  private commandsEnded = 0;
  private failures = 0;

  /** The machine may have been used for earlier runs, and is put back as it was. */
  constructor(
    private readonly trial: Trial,
    private readonly machine: Machine,
    private readonly plan: RkPlan,
  ) {
    const { clock } = machine.bus;
    machine.cpu.reset();
    // On a whole second, the platters and the line clock are where they were at the start.
    clock.skipTo(Math.ceil(clock.now / SECOND) * SECOND);
    clock.fireDue();
    this.began = clock.now;
    for (const unit of LOADED) {
      machine.attach(`rk${unit}`, stampedPack(unit));
      machine.drive(`rk${unit}`).cylinder = 0;
    }
    for (const [block, fault, times] of plan.faults ?? [])
      machine.drive('rk0').sectorFaults.set(block, { fault, times });
    trial.clock = () => Math.round((10 * (clock.now - this.began)) / MILLISECOND) / 10;
    const driver = this.narrated(trial.entry('driver'));
    this.core = new Core(machine, { module: moduleOf({ drivers: [driver] }), driver: driver.name });
  }

  run(): void {
    const { core, machine, trial } = this;
    const stopListening = machine.bus.trace.listen((event) => this.heard(event));
    trial.onStatement = () => this.mayFinishCommand();
    for (const [index, requests] of this.plan.processes.entries())
      core.spawn(processName(index), () => this.perform(requests));
    try {
      if (machine.run(this.began + LONGEST_RUN) !== 'halt') this.failAsleep();
    } catch (error) {
      if (error instanceof Deadlock) this.failAsleep();
      throw error;
    } finally {
      stopListening();
    }
  }

  private get controllerBusy(): boolean {
    return !(this.core.processor.read(RkAddress.RKCS) & Rkcs.RDY);
  }

  private mayFinishCommand(): void {
    const { trial, commandsEnded } = this;
    const { processor } = this.core;
    if (!this.controllerBusy || trial.schedule.choose(2) === 0) return;
    const held = processor.priority >= RK11_LEVEL ? ', with the interrupt held off' : '';
    const who = trial.actor === 'interrupt' ? 'the interrupt routine' : trial.actor;
    trial.circumstance = `The controller finishes a command just as ${who} comes to line ${trial.line}${held}.`;
    trial.note(`comes to this line${held}`);
    while (this.commandsEnded === commandsEnded && this.controllerBusy)
      processor.spend(Math.max(0, processor.clock.nextEvent - processor.clock.now));
  }

  private heard(event: TraceEvent): void {
    const { trial } = this;
    if (event.type === 'rk.command' && event.function === 'control-reset') trial.note('resets the controller');
    else if (event.type === 'rk.command') {
      const { words, block, drive, address } = event;
      const data = words > 0 ? `, ${words} words at address ${address.toString(8)}` : '';
      trial.note(`sets GO: ${event.function}, drive ${drive}, block ${block}${data}`);
    } else if (event.type === 'rk.done' && event.function !== 'control-reset') {
      this.commandsEnded++;
      if (event.error) {
        this.failures++;
        for (const request of this.waiting.values()) this.failed.add(request);
      }
      const outcome = event.aborted ? 'is cut short' : event.error ? `fails with ${errorNames(event.error)}` : 'ends';
      trial.note(`the ${event.function} at block ${event.block} ${outcome}`, 'RK11');
    }
  }

  /** The user's driver, with its calls and its tools on the timeline. */
  private narrated(own: OwnDriver): OwnDriver {
    const { trial } = this;
    const narratedTools = (tools: DriverTools): DriverTools => ({
      ...tools,
      print: (text) => trial.note(`prints ${JSON.stringify(String(text).trim())}`),
      biodone: (bp) => {
        const request = bp instanceof Buf ? this.requests.get(bp.b_request) : undefined;
        if (request) trial.note(`calls biodone for the ${describe(request)}${errorOf(bp) ? ', with B_ERROR' : ''}`);
        this.failures = 0;
        tools.biodone(bp);
      },
    });
    const attach: OwnDriver['attach'] = (tools) => {
      const routines = own.attach(narratedTools(tools));
      // The kernel says what is wrong with routines that are missing.
      if (typeof routines?.strategy !== 'function' || typeof routines.interrupt !== 'function') return routines;
      return {
        strategy: (bp) => {
          trial.actor = this.core.curproc.name;
          const request = this.waiting.get(trial.actor) as RkRequest;
          this.requests.set(bp.b_request, request);
          trial.note(`calls strategy, for a ${describe(request)}`);
          return routines.strategy(bp);
        },
        interrupt: () => trial.as('interrupt', () => this.interrupt(() => routines.interrupt())),
      };
    };
    return supervise({ name: own.name, attach }, trial.guard);
  }

  private interrupt(routine: () => unknown): unknown {
    const { trial } = this;
    trial.note('begins');
    if (this.failures > MOST_FAILURES) {
      const story = `The driver was still trying after ${MOST_FAILURES} failures in a row. It must reset the controller to clear an error, and give up with B_ERROR on a request that keeps failing.`;
      trial.fail('is stopped', story);
    }
    return routine();
  }

  private *perform(requests: readonly RkRequest[]): Task {
    for (const request of requests) yield* this.transfer(request);
  }

  private *transfer(request: RkRequest): Task {
    const { trial, machine } = this;
    const { bio, memory, curproc } = this.core;
    const { read, drive, block, bytes, address, fails } = request;
    const offsets = Array.from({ length: fails ? 0 : Math.ceil(bytes / BSIZE) }, (_, index) => index * BSIZE);
    // Memory begins with words that are on no pack, so that a transfer which is left out shows.
    for (const offset of offsets) memory.writeWord(address + offset, stamp(RK11_DRIVES, offset / BSIZE));
    const bp = new Buf(`the buf of ${curproc.name}`);
    const b_flags = B_BUSY | B_PHYS | (read ? B_READ : 0);
    Object.assign(bp, { b_flags, b_dev: makedev(RK_MAJOR, drive), b_blkno: block, b_addr: address, b_bcount: bytes });
    this.waiting.set(curproc.name, request);
    bio.strategy(bp);
    const error = yield* bio.biowait(bp);
    this.waiting.delete(curproc.name);

    const fail = (text: string, story: string): never =>
      trial.fail(text, `The ${describe(request)} ${story}`, { actor: curproc.name, line: undefined });
    if (fails && !error) fail('is told of no error', `ended without B_ERROR. It must have that flag, since ${fails}.`);
    if (error && !fails) {
      const why = this.failed.has(request)
        ? 'Each request has ten tries of its own, with the controller reset and every register loaded again'
        : 'There was nothing wrong with it';
      fail('is told of an error', `ended with B_ERROR, but could have been done. ${why}.`);
    }
    const unmoved = offsets.find((offset) => {
      const [low, high] = machine.mediumIn(`rk${drive}`).block(block + offset / BSIZE);
      return memory.readWord(address + offset) !== ((high << 8) | low);
    });
    if (!fails && (unmoved !== undefined || bp.b_resid !== 0))
      fail('finds that data is missing', 'ended with part of it not done. A good request is carried out in full.');
  }

  private failAsleep(): never {
    const [[name, request]] = this.waiting;
    const story = `${capitalised(name)} sleeps for ever, waiting for its ${describe(request)}. No interrupt is going to come: a request that waits must be started, and one that is over must be given to biodone.`;
    return this.trial.fail('is never woken', story, { actor: name, line: undefined });
  }
}
