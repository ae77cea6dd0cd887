// The three trace events that every disk controller gives, under its own name: NAME.command, NAME.done and NAME.interrupt.
import type { TraceEvent } from '../../unibus/trace.ts';

/** GO was set. `words` is 0 for a function that moves none, and `address` is the bus address. */
export interface CommandFields<Name = string> {
  function: Name;
  drive: number;
  block: number;
  words: number;
  address: number;
}

/** One for each command, a seek's when its arm has settled. Times are in microseconds. */
export interface DoneFields<Name = string> {
  function: Name;
  drive: number;
  block: number;
  error: number;
  cylinders: number;
  seek: number;
  rotate: number;
  transfer: number;
  aborted?: true;
}

/** The processor took the controller's vector. */
export interface InterruptFields {
  cause: 'done' | 'seek';
  drive: number;
}

/** What a controller adds to TraceFields, given its name and the names of its functions. */
export type DiskEventFields<Device extends string, Name> = Record<`${Device}.command`, CommandFields<Name>> &
  Record<`${Device}.done`, DoneFields<Name>> &
  Record<`${Device}.interrupt`, InterruptFields>;

export type DiskCommandEvent = Extract<TraceEvent, CommandFields>;
export type DiskDoneEvent = Extract<TraceEvent, DoneFields>;
export type DiskInterruptEvent = Extract<TraceEvent, InterruptFields>;
export type DiskEvent = DiskCommandEvent | DiskDoneEvent | DiskInterruptEvent;

export const isCommand = (event: TraceEvent): event is DiskCommandEvent => 'words' in event;
export const isDone = (event: TraceEvent): event is DiskDoneEvent => 'rotate' in event;
export const isInterrupt = (event: TraceEvent): event is DiskInterruptEvent => 'cause' in event;

/** The name of the device that gave the event. */
export const deviceOf = ({ type }: TraceEvent): string => type.slice(0, type.indexOf('.'));

/** The name of the drive that it is about. */
export const unitOf = (event: DiskEvent): string => deviceOf(event) + event.drive;
