import { crc32, deflateRawSync, inflateRawSync } from 'node:zlib';
import { expect } from 'vitest';
import { mkfs } from '../../src/formats/unix-fs/mkfs.ts';
import { starterPack } from '../../src/kernel/starter-pack.ts';
import { mediumOf, Rig } from '../support/rig.ts';
import { wholeState } from '../support/state.ts';
import { program, starterWith } from '../support/unix.ts';

const STARTER = starterPack();

export async function hosted(...settings: string[]) {
  const rig = new Rig();
  rig.machine.attach('rk0', mediumOf(STARTER));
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
  rig.machine.attach('rk0', mediumOf(STARTER));
  rig.load(COPIER);
  return rig;
}

/** The machine, and what the hosted kernel would show of itself. */
export const everything = (rig: Rig) => ({ ...wholeState(rig), cache: rig.session.kernel.guest?.cache() });

/** Runs for so many milliseconds more, as the monitor would. */
export function runFor({ session, bus }: Rig, milliseconds: number) {
  const deadline = bus.clock.now + Math.round(milliseconds * 1e6);
  while (bus.clock.now < deadline)
    session.history.advance(Math.min(deadline, bus.clock.now + 2e7), Number.POSITIVE_INFINITY);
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

/** The envelope as docs/time.md describes it, with none of the product's code. */
export function unpack(file: Uint8Array) {
  const bytes = Buffer.from(file);
  const at = bytes.indexOf('\n') + 1;
  const [checksum, packed, json, data] = [0, 4, 8, 12].map((offset) => bytes.readUint32LE(at + offset));
  const body = inflateRawSync(bytes.subarray(at + 16));
  expect([checksum, packed, json + data]).toEqual([crc32(bytes.subarray(at + 4)), bytes.length - at - 16, body.length]);
  return {
    line: bytes.toString('latin1', 0, at),
    contents: JSON.parse(body.toString('utf8', 0, json)),
    data: body.subarray(json),
  };
}

/** The file with its JSON changed, and its checksum right again. */
export function changed(file: Uint8Array, change: (contents) => void) {
  const { line, contents, data } = unpack(file);
  change(contents);
  const json = Buffer.from(JSON.stringify(contents));
  const packed = deflateRawSync(Buffer.concat([json, data]));
  const rest = Buffer.concat([Buffer.from(Uint32Array.of(packed.length, json.length, data.length).buffer), packed]);
  return Buffer.concat([Buffer.from(line), Buffer.from(Uint32Array.of(crc32(rest)).buffer), rest]);
}

/** A hosted kernel with something of every kind in it: a mount, a RAM disk, shared text, pipes, sleepers and a zombie. */
export async function busy(...settings: string[]) {
  const nap = program('mov #1000, r0 | 104443 | clr r0 | 104401').fill(0o10, 0, 1);
  const rig = new Rig();
  rig.machine.attach('rk0', mediumOf(starterWith({ '/bin/nap': nap }).bytes, { name: 'root.rk05' }));
  rig.machine.attach('rk1', mediumOf(mkfs({ time: 0 }).bytes, { name: 'data.rk05' }));
  await rig.do('set kernel hosted', ...settings, 'expect "# "', 'boot rk0');
  const lines = [
    'mount /dev/rk1 /mnt',
    'dd if=small of=/dev/ram',
    'dd if=/dev/rrk0 of=/dev/null count=1',
    'nap &',
    'cat big | nap &',
    'nap | cat >/tmp/p &',
    'chdir /mnt',
    'echo in the cache >f',
    'echo >/dev/null &',
  ];
  for (const line of lines) await rig.type(`${line}\r`);
  await rig.do('step 200');
  return rig;
}

/** Runs until the hosted kernel cannot be copied, so that a snapshot has to replay what has been typed. */
export async function toMidCall(rig: Rig) {
  do await rig.do('step rk');
  while (!rig.session.kernel.unix.processes.some(({ state, priority }) => state === 'sleeping' && priority < 0));
}
