// Translates the single- and double-operand instructions. Each is a row of formulas, from which `emit` makes code.
import type { Mnemonic } from '../../isa/instructions.ts';
import { BYTE, IMMEDIATE, MODE_BITS, WORD } from '../execute/operands.ts';
import { FLAGS, MODE, PRIORITY, REGISTER_SET, TRACE_BIT } from '../status.ts';
import { Flag, Local, PACKED_FLAGS, Shared, unpackFlags } from './frame.ts';
import { type Operands, type OperandWidth, PHYSICAL, UNTRANSLATABLE } from './operands.ts';
import {
  add,
  and,
  type Code,
  callOut,
  get,
  less,
  load,
  or,
  set,
  shiftLeft,
  shiftRightSigned,
  shiftRightUnsigned,
  signExtendByte,
  signExtendWord,
  store,
  subtract,
  unequal,
  xor,
} from './wasm.ts';

/** `a` is the source, `b` the destination and `r` the result, which is not yet cut to its width. */
interface Values {
  readonly a: Code;
  readonly b: Code;
  readonly r: Code;
  readonly width: OperandWidth;
}

type Formula = (values: Values) => Code;

interface Row {
  /** What it does with its destination. */
  readonly access: 'read' | 'modify' | 'write';
  readonly result: Formula;
  /** The new C. If absent, C is unchanged. */
  readonly c?: Formula;
  /** V is set if this value has its sign bit set. It may use the new C. If absent, V is cleared. */
  readonly v?: Formula;
  /** N and Z come from the low byte. */
  readonly bytewise?: boolean;
}

const signed = (value: Code, width: OperandWidth): Code =>
  width === WORD ? signExtendWord(value) : signExtendByte(value);

const sum = (amount: Formula): Row => ({
  access: 'modify',
  result: (values) => add(values.b, amount(values)),
  c: ({ r, width }) => shiftRightUnsigned(r, width),
  v: ({ a, b, r }) => and(xor(a, r), xor(b, r)),
});

const difference = (access: Row['access'], result: Formula, v: Formula): Row => ({
  access,
  result,
  c: ({ r }) => shiftRightUnsigned(r, 31),
  v,
});
/** Overflow of b - a, and of a - b. */
const takenFromB: Formula = ({ a, b, r }) => and(xor(a, b), xor(b, r));
const takenFromA: Formula = ({ a, b, r }) => and(xor(a, b), xor(a, r));

const shift = (result: Formula, c: Formula): Row => ({
  access: 'modify',
  result,
  c,
  v: ({ r, width }) => xor(r, shiftLeft(Flag.c, width - 1)),
});
const topBit: Formula = ({ b, width }) => shiftRightUnsigned(b, width - 1);
const lowBit: Formula = ({ b }) => and(b, 1);

/** A byte instruction has the row of its word instruction. Where there is no source, `a` is 0. */
const ROWS: Partial<Record<Mnemonic, Row>> = {
  MOV: { access: 'write', result: ({ a }) => a },
  CMP: difference('read', ({ a, b }) => subtract(a, b), takenFromA),
  BIT: { access: 'read', result: ({ a, b }) => and(a, b) },
  BIC: { access: 'modify', result: ({ a, b }) => and(xor(a, -1), b) },
  BIS: { access: 'modify', result: ({ a, b }) => or(a, b) },
  XOR: { access: 'modify', result: ({ a, b }) => xor(a, b) },
  ADD: sum(({ a }) => a),
  SUB: difference('modify', ({ a, b }) => subtract(b, a), takenFromB),
  CLR: { access: 'write', result: () => 0, c: () => 0 },
  COM: { access: 'modify', result: ({ b }) => xor(b, -1), c: () => 1 },
  INC: { ...sum(() => 1), c: undefined },
  DEC: { access: 'modify', result: ({ b }) => subtract(b, 1), v: takenFromB },
  NEG: difference('modify', ({ b }) => subtract(0, b), takenFromA),
  ADC: sum(() => Flag.c),
  SBC: difference('modify', ({ b }) => subtract(b, Flag.c), takenFromB),
  TST: { access: 'read', result: ({ b }) => b, c: () => 0 },
  ROR: shift(({ b, width }) => or(shiftRightUnsigned(b, 1), shiftLeft(Flag.c, width - 1)), lowBit),
  ROL: shift(({ b }) => or(shiftLeft(b, 1), Flag.c), topBit),
  ASR: shift(({ b, width }) => shiftRightSigned(signed(b, width), 1), lowBit),
  ASL: shift(({ b }) => shiftLeft(b, 1), topBit),
  SXT: { access: 'write', result: () => shiftRightSigned(get(Local.nz), 31) },
  SWAB: {
    access: 'modify',
    result: ({ b }) => or(shiftLeft(b, 8), shiftRightUnsigned(b, 8)),
    c: () => 0,
    bytewise: true,
  },
};

export function readOperand(operands: Operands, specifier: number, width: OperandWidth): Code {
  if ((specifier & 0o77) === IMMEDIATE) return operands.immediate(width);
  if ((specifier & MODE_BITS) === 0) {
    const word = operands.register(specifier & 7);
    return width === WORD ? word : and(word, 0o377);
  }
  const address = operands.addressOf(specifier, width);
  if (operands.reachesPsw(address, operands.context.cpu.mmu.reads)) return pswOf(operands, width);
  if (!operands.callsOut) return operands.readMemory(address, width, operands.data);
  operands.locateForHost(address);
  return operands.readThroughHost(width);
}

function pswOf(operands: Operands, width: OperandWidth): Code {
  const psw = or(operands.shared(Shared.status), PACKED_FLAGS);
  return width === WORD ? psw : and(psw, 0o377);
}

/** Writes the PSW inline. Bails out if that would change the mode or the register set, or let an interrupt in. */
function writePsw(operands: Operands, value: Code): void {
  const { cpu, shared } = operands.context;
  const status = and(value, cpu.model.pswBits & ~(TRACE_BIT | FLAGS));
  operands.bailOutIf(unequal(and(xor(status, operands.shared(Shared.status)), MODE | REGISTER_SET), 0));
  operands.bailOutIf(less(and(value, PRIORITY), operands.shared(Shared.lowestPriority)));
  operands.commit();
  operands.code.push(store(32, shared + 4 * Shared.status, 0, status), unpackFlags(value));
}

function setFlags(operands: Operands, row: Row, values: Values): void {
  const { r, width } = values;
  if (row.c) operands.code.push(set(Local.c, row.c(values)));
  operands.code.push(
    set(Local.nz, signed(r, row.bytewise ? BYTE : width)),
    set(Local.v, row.v ? shiftLeft(row.v(values), 32 - width) : 0),
  );
}

/** `source` is the specifier of the first operand, if there are two. */
function emit(
  operands: Operands,
  row: Row,
  width: OperandWidth,
  source: number | undefined,
  destination: number,
): void {
  const { cpu } = operands.context;
  const number = destination & 7;
  if (cpu.model.lateRegisterSource && source === number && destination >= 0o20) throw UNTRANSLATABLE;
  const a = source === undefined ? 0 : operands.hold(Local.source, readOperand(operands, source, width));
  const inMemory = row.access !== 'read' && (destination & MODE_BITS) !== 0;
  const address = inMemory ? operands.addressToWrite(destination, width) : undefined;
  const toPsw = address !== undefined && operands.reachesPsw(address, cpu.mmu.writes);
  const throughHost = address !== undefined && !toPsw && operands.callsOut;
  if (throughHost && width === BYTE) throw UNTRANSLATABLE;
  if (throughHost) operands.locateForHost(address);
  else if (address !== undefined && !toPsw) operands.locateToWrite(address, width, operands.data);
  const before = (): Code => {
    if (!inMemory) return readOperand(operands, destination, width);
    if (throughHost) return operands.readThroughHost(width);
    return toPsw ? pswOf(operands, width) : load(width, 0, PHYSICAL);
  };
  const b = row.access === 'write' ? 0 : operands.hold(Local.destination, before());
  const r = operands.hold(Local.result, row.result({ a, b, r: 0, width }));
  if (toPsw) {
    writePsw(operands, width === WORD ? r : or(and(operands.shared(Shared.status), 0o177400), and(r, 0o377)));
    return;
  }
  if (throughHost) operands.bailOutIf(callOut('write', PHYSICAL, r));
  operands.commit();
  setFlags(operands, row, { a, b, r, width });
  operands.setsOnlyFlags = row.access === 'read';
  if (throughHost || operands.setsOnlyFlags) return;
  if (inMemory) operands.code.push(store(width, 0, PHYSICAL, r));
  else if (width === WORD) operands.setRegister(number, row === ROWS.MOV ? r : and(r, 0o177777));
  else if (row === ROWS.MOV) operands.setRegister(number, and(signExtendByte(r), 0o177777));
  else operands.setRegister(number, or(and(operands.register(number), 0o177400), and(r, 0o377)));
}

/** Translates an instruction that has a row in ROWS. Returns false for any other. */
export function emitArithmetic(operands: Operands, name: Mnemonic, fields: readonly number[]): boolean {
  const wordRow = ROWS[name];
  const row = wordRow ?? (name.endsWith('B') ? ROWS[name.slice(0, -1) as Mnemonic] : undefined);
  if (row)
    emit(operands, row, wordRow ? WORD : BYTE, fields.length === 2 ? fields[0] : undefined, fields[fields.length - 1]);
  return row !== undefined;
}
