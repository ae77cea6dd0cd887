// When each sector of the started transfers moves. All arms can seek at once, but the drives share three things:
//
//   the data channel   carries one sector at a time to or from a platter, and goes to the sector that comes round first
//   the buffer         holds 52 sectors
//   the Unibus         carries one sector at a time to or from memory, more slowly than the channel
//
// So a long read fills the buffer and a long write empties it. The drive then loses a turn, while the Unibus stays busy.
import { among, made, NUMBER, optional, type State, wrongState } from '../../common/state.ts';
import type { Clock, Timer } from '../../unibus/clock.ts';
import type { Activity } from '../disk/command.ts';
import type { HostMemory } from './host-memory.ts';
import { REQUEST } from './request.ts';
import { Transfer } from './transfer.ts';
import type { MscpUnit } from './unit.ts';

const BUFFER_SECTORS = 52;
/** In nanoseconds. */
const UNIBUS_WORD_TIME = 2300;

export class Channel {
  /** In the order in which they were started. */
  readonly transfers: Transfer[] = [];
  /** The transfer whose sector is passing the head or will be the next to, and when that sector begins. */
  private onPlatter: Transfer | undefined = undefined;
  private sectorBegins = 0;
  private onBus: Transfer | undefined = undefined;
  private readonly sectorTimer: Timer;
  private readonly busTimer: Timer;
  private readonly armTimer: Timer;

  /** `progressed` hears of each step. It takes away the transfers that have ended, adds new ones, and calls `plan`. */
  constructor(
    private readonly clock: Clock,
    memory: HostMemory,
    private readonly units: readonly MscpUnit[],
    progressed: () => void,
  ) {
    this.sectorTimer = clock.timer('rq.sector', () => {
      this.noteActivities();
      this.onPlatter?.passHead();
      this.onPlatter = undefined;
      progressed();
    });
    this.busTimer = clock.timer('rq.dma', () => {
      if (this.onBus?.needsBus) this.onBus.crossBus(memory);
      this.onBus = undefined;
      progressed();
    });
    this.armTimer = clock.timer('rq.arm', () => this.noteActivities());
  }

  /** Of the buffer's sectors. */
  get used(): number {
    return this.transfers.reduce((sum, { buffered }) => sum + buffered.length, 0);
  }

  remove(transfer: Transfer): void {
    this.transfers.splice(this.transfers.indexOf(transfer), 1);
    if (this.onPlatter === transfer) this.releasePlatter();
    if (this.onBus !== transfer) return;
    this.onBus = undefined;
    this.clock.cancel(this.busTimer);
  }

  /** Sets going whatever can go. A sector that has not begun can still lose the channel to one that comes sooner. */
  plan(): void {
    for (const transfer of this.transfers) if (transfer.needsPlatter) this.moveArm(transfer);
    if (this.clock.now < this.sectorBegins) this.releasePlatter();
    if (!this.onPlatter) this.chooseSector();
    if (!this.onBus) this.chooseForBus();
    this.noteActivities();
  }

  declareState(state: State): void {
    const transfer = made((stored) => {
      const request = stored.read('request', REQUEST);
      return new Transfer(request, this.units[request.unit] ?? wrongState());
    });
    state.version(1);
    state.list('transfers', transfer, this.transfers);
    this.onPlatter = state.field('onPlatter', optional(among(this.transfers)), this.onPlatter);
    this.sectorBegins = state.field('sectorBegins', NUMBER, this.sectorBegins);
    this.onBus = state.field('onBus', optional(among(this.transfers)), this.onBus);
  }

  private releasePlatter(): void {
    this.onPlatter = undefined;
    this.clock.cancel(this.sectorTimer);
  }

  private moveArm({ unit: { drive }, place: { cylinder }, request }: Transfer): void {
    if (cylinder === drive.cylinder) return;
    request.command.cylinders += Math.abs(cylinder - drive.cylinder);
    drive.seek(cylinder, this.clock.now);
  }

  /** The sectors that are on their way into the buffer have their places already. */
  private get hasRoom(): boolean {
    return this.used + (this.onPlatter?.reading ? 1 : 0) + (this.onBus?.fetching ? 1 : 0) < BUFFER_SECTORS;
  }

  private chooseSector(): void {
    const { clock, hasRoom } = this;
    for (const transfer of this.transfers) {
      const able = transfer.reading ? hasRoom : !transfer.fetching || transfer.buffered.length > 0;
      if (!transfer.needsPlatter || !able) continue;
      const { drive } = transfer.unit;
      const begins = drive.nextPass(transfer.place.sector, Math.max(clock.now, drive.settlesAt));
      if (this.onPlatter && this.sectorBegins <= begins) continue;
      this.onPlatter = transfer;
      this.sectorBegins = begins;
    }
    if (!this.onPlatter) return;
    const { unit, place } = this.onPlatter;
    clock.schedule(this.sectorTimer, unit.drive.nextPass((place.sector + 1) % unit.type.sectors, this.sectorBegins));
  }

  private chooseForBus(): void {
    const { clock, hasRoom } = this;
    this.onBus = this.transfers.find(({ needsBus, reading }) => needsBus && (reading || hasRoom));
    if (this.onBus) clock.schedule(this.busTimer, clock.now + this.onBus.busWords * UNIBUS_WORD_TIME);
  }

  /** Keeps the account of where each command's time goes, and wakes when an arm settles to do so again. */
  private noteActivities(): void {
    const { clock, onPlatter, sectorBegins } = this;
    let nextSettling = Number.POSITIVE_INFINITY;
    for (const transfer of this.transfers) {
      const { command } = transfer.request;
      const { settlesAt } = transfer.unit.drive;
      const passing = transfer === onPlatter && sectorBegins <= clock.now;
      const activity: Activity =
        passing || !transfer.needsPlatter ? 'transfer' : clock.now < settlesAt ? 'seek' : 'rotate';
      if (activity === 'seek') nextSettling = Math.min(nextSettling, settlesAt);
      if (activity !== command.activity) command.beginActivity(activity, passing ? sectorBegins : clock.now);
    }
    if (nextSettling === Number.POSITIVE_INFINITY) clock.cancel(this.armTimer);
    else if (nextSettling !== this.armTimer.at) clock.schedule(this.armTimer, nextSettling);
  }
}
