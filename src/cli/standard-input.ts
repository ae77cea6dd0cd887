// Decides when standard input goes to the guest, and what its end means.
import type { Monitor } from '../monitor/monitor.ts';
import { SECOND } from '../unibus/clock.ts';
import { GuestKeys } from './guest-keys.ts';
import { Keyboard } from './keyboard.ts';
import type { Screen } from './screen.ts';
import type { Ports } from './telnet/ports.ts';

/** A guest that seems to have finished may only be asleep, as in a shutdown. It is given this much silence, flat out. */
const LAST_WAIT = 60 * SECOND;

export class StandardInput {
  readonly keys: Keyboard;
  private readonly guestKeys: GuestKeys;
  /** Emulated time when the machine was last stopped. */
  private stoppedAt: number;
  /** When the last wait ends, and how much the console had printed when it began. */
  private lastWait: { readonly until: number; readonly printed: number } | undefined = undefined;

  /** From here on the guest gets the keys, and Ctrl-E stops it. `wake` ends any sleep of the machine's. */
  constructor(
    private readonly monitor: Monitor,
    private readonly ports: Ports,
    screen: Screen,
    wake: () => void,
  ) {
    const { session } = monitor;
    this.stoppedAt = session.history.now;
    this.guestKeys = new GuestKeys(session);
    this.keys = new Keyboard({
      guestIsRunning: () => session.runner.running,
      guestTakesPipe: (stopping) => this.guestTakesPipe(stopping),
      keys: (bytes) => {
        this.guestKeys.take(screen.keys(bytes));
        wake();
      },
      readyForMonitor: () => this.readyForMonitor,
      monitorKey: () => {
        this.stoppedAt = session.history.now;
        monitor.stop();
        wake();
      },
    });
    this.keys.giveToGuest();
  }

  /** False once a script that is waiting for the guest has only itself to rely on. */
  get mayType(): boolean {
    return !((this.scriptIsWaiting || this.lastWait) && this.keys.exhausted);
  }

  /** Between turns. The end of a pipe ends the run, once the guest has dealt with all that came through it. A terminal's ends it at once. */
  attend(): void {
    const { keys, guestKeys, monitor } = this;
    if (monitor.frame.script && !monitor.interrupted) keys.takeBack();
    keys.poll();
    guestKeys.showProgress();
    if (!keys.exhausted || keys.closed || monitor.interrupted) return;
    if (monitor.modes.standIn && !process.stdin.isTTY) {
      if (this.lastWaitIsOver()) monitor.stop({ quietly: true });
    } else if (process.stdin.isTTY || (guestKeys.finished && !this.ports.listening)) {
      monitor.exitStatus ??= 0;
      monitor.stop({ quietly: true });
    }
  }

  close(): void {
    this.guestKeys.showProgress(true);
    this.keys.close();
  }

  /** A SIMH script has text to wait for, or keys to send. */
  private get scriptIsWaiting(): boolean {
    const { modes, runs, session } = this.monitor;
    return modes.standIn && (runs.expectRules.all.length > 0 || session.console.sender.sends.length > 0);
  }

  /** With no keys piped in, a script that has more to do is relying on the machine to stop by itself. */
  private get hasNothingToWaitFor(): boolean {
    const { guestKeys, monitor, ports } = this;
    if (!monitor.session.runner.running || ports.listening || this.scriptIsWaiting) return false;
    return (guestKeys.used || monitor.frame.atEnd) && guestKeys.finished;
  }

  /** Begins the last wait once there is nothing else to wait for, and gives it up if the guest prints. */
  private lastWaitIsOver(): boolean {
    const { now } = this.monitor.session.history;
    const { machine, kernel, runner } = this.monitor.session;
    const { printed } = machine.console;
    if (this.lastWait?.printed !== printed || !runner.running) this.lastWait = undefined;
    if (!this.lastWait && !this.hasNothingToWaitFor) return false;
    this.lastWait ??= { until: now + LAST_WAIT, printed };
    // The hosted kernel knows that only a key can wake it.
    if (now < this.lastWait.until && !kernel.unix) return false;
    this.lastWait = undefined;
    return true;
  }

  /** After a SIMH script, the pipe may be meant for the prompt. So the guest must want keys, and the script must not be typing. */
  private guestTakesPipe(stopping: boolean): boolean {
    if (!this.monitor.modes.standIn) return true;
    const { quiet, wantsKeys } = this.guestKeys;
    return (stopping || wantsKeys) && (quiet || !this.scriptIsWaiting);
  }

  /** A SIMH script may count on Ctrl-E to end a loop that waits for a device, so it gets a second to do its work. */
  private get readyForMonitor(): boolean {
    const { guestKeys, monitor } = this;
    const { history, machine } = monitor.session;
    const hasRun = !monitor.modes.standIn || (history.now - this.stoppedAt >= SECOND && !machine.busy);
    return (!guestKeys.used && hasRun) || guestKeys.finished || guestKeys.quiet;
  }
}
