// The MSCP server: what each command does, and when its turn comes.
import { NUMBER, type State } from '../../common/state.ts';
import type { Clock } from '../../unibus/clock.ts';
import type { Drive } from '../disk/drive.ts';
import { Channel } from './channel.ts';
import type { HostMemory } from './host-memory.ts';
import { availableAttention, controllerBody, endMessage, long, onlineBody, unitStatusBody } from './messages.ts';
import { ControllerFlag, Field, Modifier, Status } from './mscp.ts';
import type { Request } from './request.ts';
import { Transfer } from './transfer.ts';
import { MscpUnit } from './unit.ts';

/** The work left of a command that is still queued: more than that of any transfer that has been started. */
const NOT_STARTED = 2 ** 30;

/** The controller, as far as the server needs it. */
export interface ServerOwner {
  /** A command has ended, and this is its end message. */
  answer(request: Request, status: number, message: number[]): void;
  /** For a message that answers no command. */
  announce(message: number[]): void;
  /** A transfer may have been started, or have ended. */
  transfersChanged(): void;
}

export class Server {
  readonly units: readonly MscpUnit[];
  readonly channel: Channel;
  /** The controller flags that the host has set. */
  private hostFlags = 0;

  constructor(
    clock: Clock,
    memory: HostMemory,
    drives: readonly Drive[],
    private readonly owner: ServerOwner,
  ) {
    this.units = drives.map((drive) => new MscpUnit(drive));
    this.channel = new Channel(clock, memory, this.units, () => this.advance());
  }

  /** All that have not ended: first those that have been started. */
  get requests(): Request[] {
    const started = this.channel.transfers.map(({ request }) => request);
    return started.concat(...this.units.map(({ queue }) => queue.waiting));
  }

  /** Forgets every command, and leaves no unit online. */
  reset(): void {
    const { channel } = this;
    for (const transfer of [...channel.transfers]) channel.remove(transfer);
    channel.plan();
    for (const unit of this.units) {
      unit.queue.waiting.length = 0;
      unit.makeAvailable();
    }
    this.hostFlags = 0;
    this.owner.transfersChanged();
  }

  accept(request: Request): void {
    const unit = this.unitNumbered(request.unit);
    if (request.category === 'immediate') this.doImmediate(request);
    else if (unit) unit.queue.waiting.push(request);
    else this.end(request, Status.unknownUnit);
    this.advance();
  }

  /** The user has loaded, unloaded, locked or faulted the unit's drive. */
  driveChanged(unit: MscpUnit): void {
    if (unit.noteChange() && this.hostFlags & ControllerFlag.attention) this.owner.announce(availableAttention(unit));
    if (unit.status === Status.success) return;
    for (const transfer of this.transfersOn(unit)) transfer.fail(unit.status);
    this.advance();
  }

  transfersOn(unit: MscpUnit): Transfer[] {
    return this.channel.transfers.filter((transfer) => transfer.unit === unit);
  }

  declareState(state: State): void {
    state.version(1);
    this.hostFlags = state.field('hostFlags', NUMBER, this.hostFlags);
    for (const unit of this.units) state.part(unit.drive.name, unit);
    state.part('channel', this.channel);
  }

  private unitNumbered(number: number): MscpUnit | undefined {
    return this.units.find(({ drive }) => drive.number === number && drive.present);
  }

  private end(request: Request, status: number, body: readonly number[] = [], unit = request.unit): void {
    this.owner.answer(request, status, endMessage(request, status, body, unit));
  }

  /** Ends the transfers that are over, and starts whatever can start. */
  private advance(): void {
    for (const transfer of this.channel.transfers.filter((each) => each.finishPass())) this.endTransfer(transfer);
    for (const unit of this.units) {
      let started = true;
      while (started && unit.queue.waiting.length > 0) started = this.startNext(unit);
    }
    this.channel.plan();
    this.owner.transfersChanged();
  }

  private endTransfer(transfer: Transfer): void {
    this.channel.remove(transfer);
    this.end(transfer.request, transfer.status, long(transfer.bytesDone));
  }

  /** False if the unit's next command must wait. */
  private startNext(unit: MscpUnit): boolean {
    const { queue } = unit;
    const started = this.transfersOn(unit);
    if (started.some(({ needsDrive }) => needsDrive)) return false;
    const request = queue.takeTransfer();
    if (request) {
      const status = unit.refusal(request);
      if (status !== Status.success || request.byteCount === 0) this.end(request, status);
      else this.channel.transfers.push(new Transfer(request, unit));
      return true;
    }
    if (started.length > 0) return false;
    const [sequential] = queue.waiting;
    queue.remove(sequential);
    this.doSequential(sequential, unit);
    return true;
  }

  private doImmediate(request: Request): void {
    if (request.name === 'abort') this.abort(request);
    else if (request.name === 'get-command-status') this.getCommandStatus(request);
    else if (request.name === 'get-unit-status') this.getUnitStatus(request);
    else if (request.name === 'set-controller-characteristics') this.setControllerCharacteristics(request);
    else this.end(request, Status.invalidOpcode);
  }

  private doSequential(request: Request, unit: MscpUnit): void {
    const { name } = request;
    if (name === 'online') this.end(request, unit.bringOnline(request), onlineBody(unit));
    else if (name === 'set-unit-characteristics') this.end(request, unit.setCharacteristics(request), onlineBody(unit));
    else if (name === 'available' || name === 'determine-access-paths') {
      if (name === 'available') unit.makeAvailable();
      this.end(request, unit.status === Status.available ? Status.success : unit.status);
    } else if (unit.status !== Status.success) this.end(request, unit.status);
    else if (name === 'replace') this.replace(request, unit);
    // There is no cache, so nothing is to be flushed or compared with the disk.
    else this.end(request, Status.success, long(request.byteCount));
  }

  /** The block gets a spare sector in place of its bad one. */
  private replace(request: Request, { drive, type }: MscpUnit): void {
    drive.sectorFaults.delete(request.block);
    this.end(request, request.block < type.blocks ? Status.success : Status.invalidBlock);
  }

  /** The command that an `abort` or `get-command-status` is about. It may have ended already. */
  private subjectOf(request: Request): { subject: Request | undefined; transfer: Transfer | undefined } {
    const reference = request.long(Field.outstandingReference);
    const subject = this.requests.find((it) => it.unit === request.unit && it.long(Field.reference) === reference);
    return { subject, transfer: this.channel.transfers.find((transfer) => transfer.request === subject) };
  }

  private abort(request: Request): void {
    const { subject, transfer } = this.subjectOf(request);
    if (transfer) {
      transfer.fail(Status.aborted);
      this.endTransfer(transfer);
    } else if (subject) {
      this.units[subject.unit].queue.remove(subject);
      this.end(subject, Status.aborted);
    }
    this.end(request, Status.success, long(request.long(Field.outstandingReference)));
  }

  /** A host watches this number fall, to see that its oldest command is not stuck. It is zero for an unknown command. */
  private getCommandStatus(request: Request): void {
    const { subject, transfer } = this.subjectOf(request);
    const workLeft = !subject ? 0 : transfer ? transfer.workLeft + 1 : NOT_STARTED - subject.overtaken;
    this.end(request, Status.success, [...long(request.long(Field.outstandingReference)), ...long(workLeft)]);
  }

  /** With `nextUnit` it is about the first unit from that number on, or about unit 0 if there is none. */
  private getUnitStatus(request: Request): void {
    const next = this.units.find(({ drive }) => drive.number >= request.unit && drive.present)?.drive.number ?? 0;
    const number = request.hasModifier(Modifier.nextUnit) ? next : request.unit;
    const unit = this.unitNumbered(number);
    this.end(request, unit?.status ?? Status.unknownUnit, unit && unitStatusBody(unit), number);
  }

  private setControllerCharacteristics(request: Request): void {
    if (request.word(Field.version) !== 0) {
      this.end(request, Status.invalidVersion);
      return;
    }
    this.hostFlags = request.word(Field.controllerFlags) & (ControllerFlag.attention | ControllerFlag.errorLogs);
    this.end(request, Status.success, controllerBody(this.hostFlags));
  }
}
