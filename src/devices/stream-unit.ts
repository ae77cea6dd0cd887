// Paper: a tape that a reader reads from its beginning, or a file that a punch or a printer adds to.
import { COUNT, type State } from '../common/state.ts';
import type { Medium } from '../media/medium.ts';
import { Unit } from './unit.ts';

export class StreamUnit extends Unit {
  /** How many bytes of the medium are behind it. */
  position = 0;

  /** It has its device's name, with no number. */
  constructor(
    device: string,
    readonly direction: 'reads' | 'writes',
  ) {
    super(device, 0, device);
  }

  override load(medium: Medium | undefined): void {
    super.load(medium);
    this.position = this.direction === 'writes' ? (medium?.length ?? 0) : 0;
  }

  /** Undefined if it is not ready, or the medium has run out. */
  read(): number | undefined {
    const { medium } = this;
    if (!medium || !this.ready || this.position >= medium.length) return undefined;
    const byte = new Uint8Array(1);
    medium.read(this.position++, byte);
    return byte[0];
  }

  /** False if it is not ready, is write-protected, or the medium is full. */
  append(byte: number): boolean {
    const { medium } = this;
    if (!medium || !this.ready || this.writeProtected || medium.length >= medium.base.size) return false;
    medium.write(medium.length, Uint8Array.of(byte));
    this.position = medium.length;
    return true;
  }

  override declareState(state: State): void {
    state.version(1);
    super.declareState(state);
    this.position = state.field('position', COUNT, this.position);
  }
}
