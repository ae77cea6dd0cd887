// When the host sleeps. The wall clock here moves only while it does.
import { expect, test } from 'vitest';
import { runPaced } from '../src/machine/pacing.ts';
import { Session } from '../src/session/session.ts';
import { SECOND } from '../src/unibus/clock.ts';
import { bootBlock } from './page/support.ts';
import { needMedia, readMedia } from './support/media.ts';

/** Boots a pack and lets it settle. Gives the share of the next two emulated seconds for which the host slept. */
async function shareAsleep(pack: Uint8Array, settling: number) {
  const [paced, flat] = [0, 1].map(() => new Session({ kernel: 'native', media: { rk0: pack } }));
  for (const session of [paced, flat]) {
    session.boot('rk0');
    session.run(settling * 1e6);
  }
  const { machine } = paced;
  const end = machine.bus.clock.now + 2 * SECOND;
  let slept = 0;
  await runPaced(
    machine,
    {
      now: () => slept,
      sleep: async (milliseconds) => {
        slept += milliseconds;
      },
    },
    {
      steps: Number.POSITIVE_INFINITY,
      keyboard: true,
      advance: (deadline, steps) => machine.run(deadline, steps),
      pace: () => 'fast',
      interrupted: () => machine.bus.clock.now >= end,
      afterTurn: () => undefined,
    },
  );
  // Looking for a spin has changed nothing that the machine does.
  flat.machine.run(machine.bus.clock.now);
  const stateOf = ({ machine, now }: Session) => [now, machine.interpreter.instructions, ...machine.cpu.r];
  expect(stateOf(paced)).toEqual(stateOf(flat));
  return slept / 2000;
}

const ticking = (loop: string) =>
  bootBlock(`mov #1000, sp | mov #tick, @#100 | mov #300, @#102 | mov #100, @#177546 | clr @#177776 | jmp start
    . = 200 | tick: inc ticks | rti | ticks: .word 0 | count: .word 0, 0 | start: ${loop}`);

test('a guest that spins until an interrupt keeps wall time', async () => {
  const loop = '1$: jsr pc, 2$ | br 1$ | 2$: mov r0, -(sp) | mov count, r0 | mov (sp)+, r0 | rts pc';
  expect(await shareAsleep(ticking(loop), 1)).toBeGreaterThan(0.9);
});

test.each([
  ['a register', '1$: inc r0 | br 1$'],
  ['memory', '1$: add #1, count | adc count+2 | br 1$'],
])('a guest that only counts in %s runs flat out', async (_, loop) => {
  expect(await shareAsleep(ticking(loop), 1)).toBe(0);
});

test.for(['rt11-v4-games.rk05', 'rt11-v5.04.rk05'])('%s keeps wall time at its prompt', async (name, context) => {
  needMedia(context, name);
  expect(await shareAsleep(readMedia(name), 20)).toBeGreaterThan(0.9);
});
