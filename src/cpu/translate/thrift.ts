// Keeps translation from costing more than it saves, as it would for a guest that rewrites its code without end.
// The unit is the time of one interpreted instruction. None of this can change what the machine does.

export const Cost = { module: 8000, instruction: 1000, entry: 5, comparedWord: 0.3, epoch: 60 } as const;
/** What each instruction earns. One that is interpreted saves nothing, but may spend a little on trying again. */
const EARNINGS = { translated: 0.8, interpreted: 0.25 } as const;
const AT_FIRST = 8_000_000;
const AT_MOST = 30_000_000;
/** After a debt, nothing is tried until there is this much again. */
const TO_RESUME = 500_000;

export class Thrift {
  private credit = AT_FIRST;
  private resting = false;

  get canAfford(): boolean {
    this.resting = this.credit < (this.resting ? TO_RESUME : 0);
    return !this.resting;
  }

  earn(translated: number, interpreted: number): void {
    this.credit = Math.min(
      AT_MOST,
      this.credit + translated * EARNINGS.translated + interpreted * EARNINGS.interpreted,
    );
  }

  spend(cost: number): void {
    this.credit -= cost;
  }
}
