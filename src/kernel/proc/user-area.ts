// V6's `struct user` (user.h), as far as programs see it: at the front of a core file, through ptrace, and on the swap
// device between a process's exit and its parent's wait. It is built from the Process whenever it is needed.
import { PRIORITY } from '../../cpu/status.ts';
import { RecordLayout } from '../../formats/record.ts';
import { CLICK, USER_AREA } from './address-space.ts';
import { type Process, USER_PSW } from './process.ts';
import { SIGNALS } from './signal-numbers.ts';

export interface Times {
  userTicks: number;
  systemTicks: number;
  childUserTicks: number;
  childSystemTicks: number;
}

/** The structure that the `times` system call fills in. */
export const TIMES: RecordLayout<Times> = new RecordLayout<Times>({
  userTicks: 2,
  systemTicks: 2,
  childUserTicks: 4,
  childSystemTicks: 4,
});

/** The byte offsets of fields in `struct user`. */
const UserOffset = {
  floatStatus: 4,
  accumulators: 6,
  ids: 56,
  status: 200,
  sizes: 210,
  handlers: 226,
  times: 266,
  r0Address: 278,
};
/** The user area's address in V6's kernel. */
const KERNEL_ADDRESS = 0o140000;
/** Where a trap leaves R0 to PC on the kernel's stack, in words from the end. The PSW is in the last. */
const REGISTER_WORDS = [-3, -5, -12, -11, -10, -9, -6, -2].map((word) => USER_AREA / 2 + word);
const PSW_WORD = USER_AREA / 2 - 1;
const ACCUMULATOR_ORDER = [0, 4, 5, 1, 2, 3];
const WORDS_IN_FLOAT = 4;

/** Builds a process's user area. `status` is the exit status or, in a core file, the signal. */
export function userArea(process: Process, status: number): Uint8Array {
  const { text, data, stack, separate } = process.space.layout;
  const words = new Uint16Array(USER_AREA / 2);
  const bytes = new Uint8Array(words.buffer);
  words[UserOffset.floatStatus / 2] = process.floats.status;
  for (let index = 0; index < ACCUMULATOR_ORDER.length * WORDS_IN_FLOAT; index++) {
    const { accumulator, shift } = floatWord(index);
    words[UserOffset.accumulators / 2 + index] = Number(
      BigInt.asUintN(16, process.floats.accumulators[accumulator] >> shift),
    );
  }
  bytes.set([process.uid, process.gid, process.realUid, process.realGid], UserOffset.ids);
  words[UserOffset.status / 2] = status;
  words.set([text / CLICK, data / CLICK, stack / CLICK, Number(separate)], UserOffset.sizes / 2);
  words.set(process.handlers.subarray(0, SIGNALS), UserOffset.handlers / 2);
  TIMES.write(bytes, UserOffset.times, process);
  words[UserOffset.r0Address / 2] = KERNEL_ADDRESS + 2 * REGISTER_WORDS[0];
  for (const [register, word] of REGISTER_WORDS.entries()) words[word] = process.registers[register];
  words[PSW_WORD] = process.psw;
  return bytes;
}

/** Reads a zombie's times and exit status from the first block of its user area. */
export function readExitRecord(bytes: Uint8Array): Times & { status: number } {
  return {
    ...TIMES.read(bytes, UserOffset.times),
    status: bytes[UserOffset.status] | (bytes[UserOffset.status + 1] << 8),
  };
}

/** Writes a word of the user area for a debugger. False unless the word is one of the program's registers. */
export function setUserWord(process: Process, offset: number, value: number): boolean {
  const word = offset >> 1;
  const floatIndex = word - UserOffset.accumulators / 2;
  if (REGISTER_WORDS.includes(word)) process.registers[REGISTER_WORDS.indexOf(word)] = value;
  else if (word === PSW_WORD) process.psw = (value | USER_PSW) & ~PRIORITY;
  else if (word === UserOffset.floatStatus / 2) process.floats.status = value;
  else if (floatIndex >= 0 && floatIndex < ACCUMULATOR_ORDER.length * WORDS_IN_FLOAT) {
    const { accumulator, shift } = floatWord(floatIndex);
    const { accumulators } = process.floats;
    accumulators[accumulator] = (accumulators[accumulator] & ~(0o177777n << shift)) | (BigInt(value) << shift);
  } else return false;
  return true;
}

function floatWord(index: number): { accumulator: number; shift: bigint } {
  return {
    accumulator: ACCUMULATOR_ORDER[Math.floor(index / WORDS_IN_FLOAT)],
    shift: BigInt(16 * (WORDS_IN_FLOAT - 1 - (index % WORDS_IN_FLOAT))),
  };
}
