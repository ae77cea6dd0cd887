// This process's clock, whose sleeps a key or a telnet client can cut short.
import type { WallClock } from '../machine/pacing.ts';

const IDLE_LEAD_MS = 100;

export class ProcessClock implements WallClock {
  readonly idleLead: number = IDLE_LEAD_MS;
  private endSleep: (() => void) | undefined = undefined;

  /** `beforeSleep` does the host's input and output, which waits while the machine runs. */
  constructor(private readonly beforeSleep: () => Promise<void>) {}

  now(): number {
    return performance.now();
  }

  async sleep(milliseconds: number): Promise<void> {
    await this.beforeSleep();
    return new Promise((resolve) => {
      if (milliseconds === 0) return void setImmediate(resolve);
      const timer = setTimeout(resolve, milliseconds);
      this.endSleep = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }

  wake(): void {
    this.endSleep?.();
  }
}
