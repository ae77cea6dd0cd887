// A disk driver's queue of requests, served in the order that a discipline (disciplines.ts) gives.
import { RunFailure } from '../common/errors.ts';
import { COUNT, type Codec, NUMBER, oneOf, optional, record, type State, withDefault } from '../common/state.ts';
import type { Buf } from './buf.ts';
import { checkChoice, checkHooks } from './checks.ts';
import { type Arm, DISCIPLINES, type Discipline, type DiskRequest, type Head, type Rotation } from './disciplines.ts';
import type { QueueName } from './policy-names.ts';
import { supervisorOf } from './supervisor.ts';

/** The discipline itself, or the one of that name. An unknown name, or a discipline with no rule, is an InputError. */
export function disciplineOf(choice: QueueName | Discipline): Discipline {
  if (typeof choice === 'object') return checkHooks('queue', choice, ['place', 'choose']);
  checkChoice('queue', choice, Object.keys(DISCIPLINES));
  return DISCIPLINES[choice];
}

/** For a driver that tells nothing of its disk's turning. Only the length of a seek then counts. */
const NO_ROTATION = (): Rotation => ({ now: 0, sector: 0, sectors: 1, turn: 0, seekTime: (cylinders) => cylinders });

function headOf(arm: Arm, rotation: Rotation): Head {
  const { sector, sectors, turn } = rotation;
  const positioningTime = (request: DiskRequest): number => {
    const seek = rotation.seekTime(Math.abs(request.cylinder - arm.cylinder));
    if (turn === 0) return seek;
    // The sector under the head has begun already, so the head is taken to be in the middle of it.
    const untilSector = ((request.sector - sector - 0.5) * turn) / sectors;
    return untilSector + Math.ceil((seek - untilSector) / turn) * turn;
  };
  return { ...arm, ...rotation, positioningTime };
}

const ARM = record<Arm>({
  cylinder: ['cylinder', COUNT],
  direction: ['direction', oneOf([1, -1])],
  lastCylinder: ['lastCylinder', COUNT],
});

/** The requests for one arm. The driver calls `add` from its strategy routine, and `start` and `finish` in turn. */
export class DiskQueue {
  discipline: Discipline;
  arm: Arm;
  /** The request that is being served. */
  active: DiskRequest | undefined = undefined;
  /** Cylinders that the arm has been sent over. */
  travelled = 0;
  private readonly requests: DiskRequest[] = [];
  /** Moves of the arm since a request was last served, to catch a discipline that never serves one. */
  private sweepsInARow = 0;

  constructor(discipline: QueueName | Discipline, cylinders: number) {
    this.discipline = disciplineOf(discipline);
    this.arm = { cylinder: 0, direction: 1, lastCylinder: cylinders - 1 };
  }

  get waiting(): readonly DiskRequest[] {
    return this.requests;
  }

  add(bp: Buf, cylinder: number, sector = 0): void {
    const { requests } = this;
    const request = { bp, cylinder, sector };
    requests.splice(
      supervisorOf(this.discipline).call(() => this.placeOf(request)),
      0,
      request,
    );
  }

  /**
   * Chooses the next request, makes it `active`, and returns its cylinder; or undefined if nothing waits. A discipline
   * such as scan may ask only for the arm to be moved. Then no request is `active`: seek, and call this again.
   * `rotation` is called only if the discipline has a choice to make.
   */
  start(rotation: () => Rotation = NO_ROTATION): number | undefined {
    const { requests, discipline } = this;
    if (requests.length === 0) return undefined;
    const choice = discipline.choose ? supervisorOf(discipline).call(() => this.choose(rotation())) : requests[0];
    if (typeof choice === 'number') return this.moveTo(choice);
    requests.splice(requests.indexOf(choice), 1);
    this.active = choice;
    this.sweepsInARow = 0;
    return this.moveTo(choice.cylinder);
  }

  /** Ends the active request, and returns its buf for biodone. `cylinder` is where the transfer has left the arm. */
  finish(cylinder: number = this.arm.cylinder): Buf {
    const { active } = this;
    if (!active) throw new RunFailure('a disk queue was told to finish with no request active');
    this.active = undefined;
    this.arm = { ...this.arm, cylinder };
    return active.bp;
  }

  /** @internal */
  declareState(state: State, buf: Codec<Buf>): void {
    const request = record<DiskRequest>({
      bp: ['buffer', buf],
      cylinder: ['cylinder', COUNT],
      sector: ['sector', withDefault(COUNT, 0)],
    });
    state.version(1);
    this.arm = state.field('arm', ARM, this.arm);
    this.active = state.field('active', optional(request), this.active);
    this.travelled = state.field('travelled', NUMBER, this.travelled);
    state.list('waiting', request, this.requests);
    this.sweepsInARow = state.field('sweepsInARow', NUMBER, this.sweepsInARow);
  }

  /** The discipline gets a copy of the queue, so that nothing that it does to the list can lose a request. */
  private placeOf(request: DiskRequest): number {
    const { requests, discipline } = this;
    if (!discipline.place || discipline === DISCIPLINES.fifo) return requests.length;
    const index = discipline.place([...requests], request, this.active) ?? requests.length;
    if (Number.isInteger(index)) return index;
    throw new RunFailure(`place of queue ${discipline.name} must return an index in the list of waiting requests`);
  }

  private choose(rotation: Rotation): DiskRequest | number {
    const { requests, arm, discipline } = this;
    const choice = discipline.choose?.([...requests], headOf(arm, rotation));
    if (typeof choice !== 'number') {
      if (choice && requests.includes(choice)) return choice;
      throw new RunFailure(`queue ${discipline.name} chose something that is not a waiting request`);
    }
    const onDisk = Number.isInteger(choice) && choice >= 0 && choice <= arm.lastCylinder;
    if (!onDisk) throw new RunFailure(`queue ${discipline.name} chose cylinder ${choice}, which is not on the disk`);
    if (++this.sweepsInARow > arm.lastCylinder + 1) {
      throw new RunFailure(`queue ${discipline.name} keeps moving the arm and serves no request`);
    }
    return choice;
  }

  private moveTo(cylinder: number): number {
    const distance = cylinder - this.arm.cylinder;
    this.travelled += Math.abs(distance);
    if (distance !== 0) this.arm = { ...this.arm, cylinder, direction: distance > 0 ? 1 : -1 };
    return cylinder;
  }
}
