// The two trace events of every character device but the console: NAME.character and NAME.interrupt.
import type { Unibus } from '../../unibus/unibus.ts';

export type CharacterDevice = 'dci' | 'dli' | 'dz' | 'lpt' | 'ptr' | 'ptp';

/** A whole character has come in from the line or the tape, or has gone out. A paper device has only line 0. */
export interface CharacterFields {
  line: number;
  direction: 'in' | 'out';
  byte: number;
}

/** The processor took one of the device's vectors. */
export interface VectorFields {
  vector: number;
}

type CharacterEventFields = Record<`${CharacterDevice}.character`, CharacterFields> &
  Record<`${CharacterDevice}.interrupt`, VectorFields>;

declare module '../../unibus/trace.ts' {
  interface TraceFields extends CharacterEventFields {}
}

export function traceCharacter(
  { trace }: Unibus,
  device: CharacterDevice,
  line: number,
  direction: CharacterFields['direction'],
  byte: number,
): void {
  if (trace.active) trace.emit(`${device}.character`, { line, direction, byte });
}

export function traceInterrupt({ trace }: Unibus, device: CharacterDevice, vector: number): void {
  if (trace.active) trace.emit(`${device}.interrupt`, { vector });
}
