// A small WebAssembly assembler: functions that build trees of instructions, and their encoding as a binary module.
// Most are named after the instruction that they make: `get` is local.get, `brIf` is br_if, and `add` is i32.add.
// A tree holds only numbers and labels, so no text from a guest can get into generated code.

/** A tree of instructions. A number is a 32-bit constant, and a list is its items in sequence. */
export type Code = number | Operation | readonly Code[];
/** What a branch names: the end of a block, or the start of a loop. Only its identity counts. */
export type Label = object;

const Op = {
  block: 0x02,
  loop: 0x03,
  if: 0x04,
  end: 0x0b,
  br: 0x0c,
  brIf: 0x0d,
  brTable: 0x0e,
  call: 0x10,
  callIndirect: 0x11,
  select: 0x1b,
  get: 0x20,
  set: 0x21,
  tee: 0x22,
  firstAccess: 0x28,
  lastAccess: 0x3e,
  const32: 0x41,
  const64: 0x42,
} as const;
const NO_RESULT = 0x40;
export const I32 = 0x7f;
export const I64 = 0x7e;
const NOTHING: Code = [];
const NO_LABELS: readonly Label[] = [];

/** The functions that a module may import. The host's two take two i32s, and the floating-point unit one. */
const CALLOUTS = ['read', 'write', 'float'] as const;

class Operation {
  constructor(
    readonly opcode: number,
    readonly first: Code,
    /** The second operand, or the body of a block. */
    readonly second: Code = NOTHING,
    readonly immediate = 0,
    readonly labels: readonly Label[] = NO_LABELS,
  ) {}
}

type Unary = (value: Code) => Code;
type Binary = (left: Code, right: Code) => Code;

const unary =
  (opcode: number): Unary =>
  (value) =>
    new Operation(opcode, value);

/** With `fold`, two constants make a constant. That alone makes an operand at a fixed address cheap. */
const binary =
  (opcode: number, fold?: (left: number, right: number) => number): Binary =>
  (left, right) =>
    fold && typeof left === 'number' && typeof right === 'number'
      ? fold(left, right) | 0
      : new Operation(opcode, left, right);

export const isZero: Unary = unary(0x45);
export const equal: Binary = binary(0x46);
export const unequal: Binary = binary(0x47);
export const less: Binary = binary(0x48);
export const add: Binary = binary(0x6a, (a, b) => a + b);
export const subtract: Binary = binary(0x6b, (a, b) => a - b);
export const multiply: Binary = binary(0x6c, Math.imul);
export const divide: Binary = binary(0x6d);
export const and: Binary = binary(0x71, (a, b) => a & b);
export const or: Binary = binary(0x72, (a, b) => a | b);
export const xor: Binary = binary(0x73, (a, b) => a ^ b);
export const shiftLeft: Binary = binary(0x74, (a, b) => a << b);
export const shiftRightSigned: Binary = binary(0x75, (a, b) => a >> b);
export const rotateLeft: Binary = binary(0x77);
export const shiftRightUnsigned: Binary = binary(0x76, (a, b) => a >>> b);
export const signExtendByte: Unary = unary(0xc0);
export const signExtendWord: Unary = unary(0xc1);

/** The 64-bit operations. */
export const i64 = {
  constant: (value: number): Code => new Operation(Op.const64, NOTHING, NOTHING, value),
  from: unary(0xad),
  upperHalf: (value: Code): Code => new Operation(0xa7, new Operation(0x87, value, i64.constant(32))),
  lowerHalf: unary(0xa7),
  leadingZeros: unary(0x79),
  isZero: unary(0x50),
  less: binary(0x53),
  add: binary(0x7c),
  subtract: binary(0x7d),
  multiply: binary(0x7e),
  /** Division and remainder are unsigned. */
  divide: binary(0x80),
  remainder: binary(0x82),
  or: binary(0x84),
  shiftLeft: binary(0x86),
  shiftRightUnsigned: binary(0x88),
  load: (offset: number, address: Code = 0): Code => new Operation(0x29, address, NOTHING, offset),
  store: (offset: number, value: Code): Code => new Operation(0x37, 0, value, offset),
};

export type Bits = 8 | 16 | 32;
const LOADS = { 8: 0x2d, 16: 0x2f, 32: 0x28 };
const STORES = { 8: 0x3a, 16: 0x3b, 32: 0x36 };

export const load = (bits: Bits, offset: number, address: Code = 0): Code =>
  new Operation(LOADS[bits], address, NOTHING, offset);
export const store = (bits: Bits, offset: number, address: Code, value: Code): Code =>
  new Operation(STORES[bits], address, value, offset);
export const get = (local: number): Code => new Operation(Op.get, NOTHING, NOTHING, local);
export const set = (local: number, value: Code): Code => new Operation(Op.set, value, NOTHING, local);
export const tee = (local: number, value: Code): Code => new Operation(Op.tee, value, NOTHING, local);
export const select = (condition: Code, yes: Code, no: Code): Code => new Operation(Op.select, [yes, no], condition);
export const block = (label: Label, body: Code): Code => new Operation(Op.block, NOTHING, body, 0, [label]);
export const loop = (label: Label, body: Code): Code => new Operation(Op.loop, NOTHING, body, 0, [label]);
export const when = (condition: Code, body: Code): Code => new Operation(Op.if, condition, body, 0, [{}]);
export function ifElse(condition: Code, yes: Code, no: Code): Code {
  const end: Label = {};
  return block(end, [when(condition, [yes, br(end)]), no]);
}
export const br = (label: Label): Code => new Operation(Op.br, NOTHING, NOTHING, 0, [label]);
export const brIf = (condition: Code, label: Label): Code => new Operation(Op.brIf, condition, NOTHING, 0, [label]);
/** Branches to `labels[index]`, or to the last label if the index is out of range. */
export const brTable = (index: Code, labels: readonly Label[]): Code =>
  new Operation(Op.brTable, index, NOTHING, 0, labels);
export const callOut = (callout: (typeof CALLOUTS)[number], first: Code, second: Code = NOTHING): Code =>
  new Operation(Op.call, first, second, CALLOUTS.indexOf(callout));
export const callTable = (index: Code, argument: Code): Code => new Operation(Op.callIndirect, argument, index);

class Writer {
  private bytes = new Uint8Array(1 << 14);
  private length = 0;
  private readonly open: Label[] = [];

  /** Returns what has been written, and starts again. The result is a view that the next write overwrites. */
  take(): Uint8Array {
    const bytes = this.bytes.subarray(0, this.length);
    this.length = 0;
    return bytes;
  }

  code(code: Code): void {
    if (typeof code === 'number') {
      this.byte(Op.const32);
      this.number(code | 0);
    } else if (code instanceof Operation) this.operation(code);
    else for (let index = 0; index < code.length; index++) this.code(code[index]);
  }

  private byte(value: number): void {
    if (this.length === this.bytes.length) {
      const larger = new Uint8Array(2 * this.length);
      larger.set(this.bytes);
      this.bytes = larger;
    }
    this.bytes[this.length++] = value;
  }

  /** Signed LEB128, which also serves where an unsigned number is wanted. */
  private number(value: number): void {
    let rest = value;
    for (; rest < -64 || rest >= 64; rest = Math.floor(rest / 128)) this.byte((rest & 0x7f) | 0x80);
    this.byte(rest & 0x7f);
  }

  private operation({ opcode, first, second, immediate, labels }: Operation): void {
    const { open } = this;
    if (first !== NOTHING) this.code(first);
    if (opcode <= Op.if) {
      this.byte(opcode);
      this.byte(NO_RESULT);
      open.push(labels[0]);
      this.code(second);
      open.pop();
      this.byte(Op.end);
      return;
    }
    if (second !== NOTHING) this.code(second);
    this.byte(opcode);
    if (opcode > Op.const64 || opcode === Op.select) return;
    if (opcode <= Op.brTable) {
      if (opcode === Op.brTable) this.number(labels.length - 1);
      for (const label of labels) this.number(open.length - 1 - open.lastIndexOf(label));
      return;
    }
    // The alignment of an access, or the type of a call.
    if (opcode === Op.callIndirect || (opcode >= Op.firstAccess && opcode <= Op.lastAccess)) this.byte(0);
    this.number(immediate);
  }
}

const writer = new Writer();
const Section = { types: 1, imports: 2, functions: 3, exports: 7, code: 10 } as const;
const PREAMBLE = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const FUNCTION_TYPE = [0x60, 1, I32, 1, I32];
const CALLOUT_TYPE = [0x60, 2, I32, I32, 1, I32];

const name = (text: string): number[] => [text.length, ...[...text].map((letter) => letter.charCodeAt(0))];
/** `size` writes a number in LEB128, always padded to this many bytes. */
const SIZE_BYTES = 4;
const size = (value: number): number[] => [
  (value & 0x7f) | 0x80,
  ((value >> 7) & 0x7f) | 0x80,
  ((value >> 14) & 0x7f) | 0x80,
  value >> 21,
];

function section(id: number, items: number[][]): number[] {
  const contents = size(items.length).concat(...items);
  return [id].concat(size(contents.length), contents);
}

const MEMORY = [...name('host'), ...name('memory'), 2, 0, 0];
const TABLE = [...name('host'), ...name('table'), 1, 0x70, 0, 0];
const FUNCTIONS = CALLOUTS.map((callout) => [...name('host'), ...name(callout), 0, callout === 'float' ? 0 : 1]);

const IMPORTS = { nothing: [], table: [TABLE], callouts: FUNCTIONS.slice(0, -1), float: FUNCTIONS };

/** The binary form of a function from one i32 to another. */
export function functionOf(body: Code, locals: readonly (readonly [count: number, type: number])[]): Uint8Array {
  writer.code(body);
  const code = writer.take();
  const declared = [locals.length].concat(...locals);
  const front = size(declared.length + code.length + 1).concat(declared);
  const bytes = new Uint8Array(front.length + code.length + 1).fill(Op.end, -1);
  bytes.set(front);
  bytes.set(code, front.length);
  return bytes;
}

/** A module that exports each function under its index. It imports `host.memory`, and whatever `imports` names. */
export function moduleOf(functions: readonly Uint8Array[], imports: keyof typeof IMPORTS): Uint8Array {
  const firstOwn = imports === 'table' ? 0 : IMPORTS[imports].length;
  const length = functions.reduce((sum, each) => sum + each.length, 0);
  const front = PREAMBLE.concat(
    section(Section.types, [FUNCTION_TYPE, CALLOUT_TYPE]),
    section(Section.imports, [MEMORY, ...IMPORTS[imports]]),
    section(
      Section.functions,
      functions.map(() => [0]),
    ),
    section(
      Section.exports,
      functions.map((_, index) => name(String(index)).concat(0, size(firstOwn + index))),
    ),
    Section.code,
    size(length + SIZE_BYTES),
    size(functions.length),
  );
  const bytes = new Uint8Array(front.length + length);
  bytes.set(front);
  let at = front.length;
  for (const each of functions) {
    bytes.set(each, at);
    at += each.length;
  }
  return bytes;
}
