import { describe, expect, test } from 'vitest';
import { Pcsr } from '../../src/devices/kw11p.ts';
import { ofType, Rig } from '../support/rig.ts';
import { wholeState } from '../support/state.ts';
import { opened } from '../time/support.ts';

const TEN_KHZ = 2;
const LINE = 4;
const EXTERNAL = 6;

async function withClock() {
  const rig = new Rig();
  await rig.do('set pclk enabled');
  return rig;
}

describe('the KW11-P', () => {
  test.each([
    ['100 kHz', 0, 50_000],
    ['10 kHz', TEN_KHZ, 5_000],
    ['line frequency', LINE, 30],
    ['the external input, which has no signal', EXTERNAL, 0],
  ])('counts up and down at %s', async (_, rate, pulses) => {
    const rig = await withClock();
    rig.set({ PCSR: Pcsr.UP | rate | Pcsr.RUN });
    rig.wait(500);
    expect(rig.get('PCTR')).toBe(pulses);
    rig.set({ PCSB: 60_000, PCSR: rate | Pcsr.RUN });
    rig.wait(500);
    rig.set({ PCSR: 0 });
    rig.wait(100);
    expect([rig.get('PCTR'), rig.bus.clock.pendingCount]).toEqual([60_000 - pulses, 0]);
  });

  test('in single mode it stops at zero, and reading the status clears DONE', async () => {
    const rig = await withClock();
    rig.set({ PCSB: 10, PCSR: TEN_KHZ | Pcsr.RUN });
    rig.wait(0.99);
    expect(rig.get('PCSR')).toBe(TEN_KHZ | Pcsr.RUN);
    rig.wait(5);
    expect([rig.get('PCTR'), rig.bus.read(0o772540), rig.bus.read(0o772540)]).toEqual([
      0,
      TEN_KHZ | Pcsr.DONE,
      TEN_KHZ,
    ]);
  });

  test('FIX counts one pulse', async () => {
    const rig = await withClock();
    rig.set({ PCSB: 2, PCSR: Pcsr.FIX });
    expect([rig.get('PCTR'), rig.get('PCSR')]).toEqual([1, 0]);
    rig.set({ PCSR: Pcsr.FIX });
    expect([rig.get('PCTR'), rig.get('PCSR')]).toEqual([0, Pcsr.DONE]);
  });

  test.each([
    [0, 1],
    [1, 1],
    [3, 3],
  ])(
    'repeating from a preset of %i, it interrupts every %i ticks, though the handler restarts it',
    async (preset, ticks) => {
      const rig = await withClock();
      const events = rig.record();
      rig.run(`mov #tick, @#104 | mov #${preset}, @#172542 | mov #115, @#172540 | clr @#177776
      mov #3, r0 | 1$: wait | sob r0, 1$ | br done | tick: mov #115, @#172540 | rti | done:`);
      expect(ofType(events, 'pclk.interrupt').map(({ t, vector }) => [Math.round((t * 60) / 1e6), vector])).toEqual(
        [1, 2, 3].map((count) => [count * ticks, 0o104]),
      );
    },
  );

  test('a second overflow before the interrupt is taken is an error', async () => {
    const rig = await withClock();
    rig.set({ PCSB: 100, PCSR: Pcsr.IE | Pcsr.MODE | Pcsr.RUN });
    const errorAfter = (milliseconds: number) => {
      rig.wait(milliseconds);
      return rig.get('PCSR') & Pcsr.ERR;
    };
    expect([errorAfter(1.5), errorAfter(1)]).toEqual([0, Pcsr.ERR]);
  });

  test('a snapshot taken in mid-count goes on alike', async () => {
    const rig = await withClock();
    rig.load('mov #77, @#172542 | mov #11, @#172540 | 1$: add @#172544, r0 | add @#172540, r1 | br 1$');
    await rig.do('step 1000', 'save s');
    const copy = await opened(rig, 'restore s');
    for (const each of [rig, copy]) await each.do('step 5000');
    expect(wholeState(copy)).toEqual(wholeState(rig));
  });
});
