// The commands that wait for one drive, and the order in which the controller takes them.
import { FLAG, type State } from '../../common/state.ts';
import type { Drive } from '../disk/drive.ts';
import { placeOfBlock } from '../disk/drive-type.ts';
import { Modifier } from './mscp.ts';
import { REQUEST, type Request } from './request.ts';

/** A stream of commands for one cylinder would hold the arm for ever. One that is overtaken this often goes next. */
const MOST_OVERTAKEN = 32;

export class Queue {
  /** In order of arrival. */
  readonly waiting: Request[] = [];
  /** The arm is sweeping towards higher cylinders. */
  private inward = true;

  constructor(private readonly drive: Drive) {}

  remove(request: Request): void {
    this.waiting.splice(this.waiting.indexOf(request), 1);
  }

  /** Takes the transfer that is to be done next, if there is one ahead of all sequential commands. */
  takeTransfer(): Request | undefined {
    const { waiting } = this;
    const free = this.freeTransfers();
    const chosen =
      free.find(({ overtaken }) => overtaken >= MOST_OVERTAKEN) ??
      free.find((request) => request.hasModifier(Modifier.express)) ??
      this.nearest(free, this.inward) ??
      this.nearest(free, !this.inward);
    if (!chosen) return undefined;
    const distance = this.distanceTo(chosen);
    if (distance !== 0) this.inward = distance > 0;
    for (const earlier of waiting.slice(0, waiting.indexOf(chosen))) earlier.overtaken++;
    this.remove(chosen);
    return chosen;
  }

  declareState(state: State): void {
    state.version(1);
    state.list('waiting', REQUEST, this.waiting);
    this.inward = state.field('inward', FLAG, this.inward);
  }

  /** Those that need not wait for an earlier command. */
  private freeTransfers(): Request[] {
    const sequential = this.waiting.findIndex(({ category }) => category === 'sequential');
    const transfers = sequential < 0 ? this.waiting : this.waiting.slice(0, sequential);
    return transfers.filter((request, index) => !transfers.slice(0, index).some((it) => it.conflictsWith(request)));
  }

  /** The first that the arm would reach in that direction. Of those on one cylinder, the oldest. */
  private nearest(requests: readonly Request[], inward: boolean): Request | undefined {
    const ahead = (request: Request): number => (inward ? 1 : -1) * this.distanceTo(request);
    return requests.filter((request) => ahead(request) >= 0).sort((a, b) => ahead(a) - ahead(b))[0];
  }

  private distanceTo({ block }: Request): number {
    return placeOfBlock(this.drive.type, block).cylinder - this.drive.cylinder;
  }
}
