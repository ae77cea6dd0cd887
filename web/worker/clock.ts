/** Sleeps that a key can cut short. A sleep of 0 goes by a message, since browsers stretch short timers. */
export class WorkerClock {
  private readonly channel = new MessageChannel();
  private sleeper: (() => void) | undefined = undefined;
  private timer: ReturnType<typeof setTimeout> | undefined = undefined;

  constructor() {
    this.channel.port1.onmessage = () => this.wake();
  }

  sleep(milliseconds: number): Promise<void> {
    return new Promise((resolve) => {
      this.sleeper = resolve;
      if (milliseconds === 0) this.channel.port2.postMessage(undefined);
      else this.timer = setTimeout(() => this.wake(), milliseconds);
    });
  }

  wake(): void {
    clearTimeout(this.timer);
    this.sleeper?.();
    this.sleeper = undefined;
  }
}
