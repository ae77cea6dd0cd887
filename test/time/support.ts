import { crc32 } from 'node:zlib';
import { Pack } from '../../src/devices/pack.ts';
import { starterPack } from '../../src/kernel/starter-pack.ts';
import { Rig } from '../support/rig.ts';
import { wholeState } from '../support/state.ts';

const STARTER = starterPack();

export async function hosted(...settings: string[]) {
  const rig = new Rig();
  rig.machine.attach(0, new Pack(STARTER));
  await rig.do(...settings, 'set kernel hosted', 'expect "# "', 'boot rk0');
  return rig;
}

/** Reads, changes and writes blocks all over the pack, with the disk's and the clock's interrupts. */
export const COPIER = `mov #done, @#220 | mov #240, @#222 | mov #done, @#100 | mov #300, @#102 | mov #100, @#177546
  next: add #1463, r1 | bic #170014, r1 | mov #105, r2 | jsr pc, move
  add r1, @#4000 | movb #56, @#177566 | mov #103, r2 | jsr pc, move | br next
  move: mov #4000, @#177410 | mov #-1400, @#177406 | mov r1, @#177412 | mov r2, @#177404
  1$: add @#4100, r3 | tstb @#177404 | bpl 1$ | rts pc
  done: inc r4 | rti`;

export function native() {
  const rig = new Rig();
  rig.machine.attach(0, new Pack(STARTER));
  rig.load(COPIER);
  return rig;
}

/** The machine, and what the hosted kernel would show of itself. */
export const everything = (rig: Rig) => ({ ...wholeState(rig), cache: rig.monitor.kernel.cacheView() });

/** Runs for so many milliseconds more, as the monitor would. */
export function runFor({ monitor, bus }: Rig, milliseconds: number) {
  const deadline = bus.clock.now + Math.round(milliseconds * 1e6);
  while (bus.clock.now < deadline)
    monitor.timeMachine.advance(Math.min(deadline, bus.clock.now + 2e7), Number.POSITIVE_INFINITY);
}

export function traceSum({ bus }: Rig) {
  const sum = { events: 0, crc: 0 };
  bus.trace.listenToNew((event) =>
    Object.assign(sum, { events: sum.events + 1, crc: crc32(JSON.stringify(event), sum.crc) }),
  );
  return sum;
}

export async function opened(from: Rig, ...commands: string[]) {
  const rig = new Rig('11/40');
  rig.files = from.files;
  await rig.do(...commands);
  return rig;
}
