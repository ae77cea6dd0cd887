// What the views need of any tape drive.
import { Unit } from './unit.ts';

export interface TapeView {
  /** How much tape is on the take-up reel, and how much there is in all. */
  readonly feet: number;
  readonly reelFeet: number;
  /** How many tape marks lie behind the head, and how many blocks, which are records and tape marks alike. */
  readonly file: number;
  readonly block: number;
  readonly state: 'ready' | 'moving' | 'settling' | 'rewinding' | 'off line';
  readonly atLoadPoint: boolean;
  readonly pastEnd: boolean;
}

export abstract class TapeUnit extends Unit {
  abstract viewAt(now: number): TapeView;
}
