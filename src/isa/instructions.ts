// The PDP-11 instruction set, stated once. The decoder, the disassembler, the assembler,
// the processor's dispatch and its timing all read this table.

/** What a field of the instruction word holds. */
export type OperandKind =
  | 'general' // addressing mode and register
  | 'floating' // the same, but mode 0 names a floating accumulator
  | 'register'
  | 'accumulator'
  | 'branch' // signed word offset
  | 'loop' // SOB's backward word offset
  | 'number'
  | 'conditions'; // which of N, Z, V and C

export interface OperandField {
  readonly kind: OperandKind;
  readonly shift: number;
  readonly mask: number;
}

/** The hardware that an instruction needs beyond the basic set. */
export type Feature = 'basic' | 'spl' | 'fis' | 'fpp';

/** Instructions of one class take the same time on any one model. */
export type TimingClass =
  | 'move'
  | 'moveByte'
  | 'combine'
  | 'compare'
  | 'modify'
  | 'negate'
  | 'test'
  | 'jump'
  | 'call'
  | 'moveFrom'
  | 'moveTo'
  | 'multiply'
  | 'divide'
  | 'shift'
  | 'branch'
  | 'loop'
  | 'return'
  | 'returnFromTrap'
  | 'mark'
  | 'trap'
  | 'control'
  | 'reset'
  | 'floatMove'
  | 'floatConvert'
  | 'floatAdd'
  | 'floatMultiply'
  | 'floatDivide';

export interface Instruction<Name extends string = Mnemonic> {
  readonly name: Name;
  /** The word with every operand field zero. */
  readonly opcode: number;
  /** In the order in which they are written in assembly source. */
  readonly operands: readonly OperandField[];
  readonly timing: TimingClass;
  readonly feature: Feature;
  /** Other names that the assembler accepts. */
  readonly aliases: readonly string[];
}

const field = (kind: OperandKind, shift: number, mask: number): OperandField => ({ kind, shift, mask });
const SRC = field('general', 6, 0o77);
const DST = field('general', 0, 0o77);
const FLOAT = field('floating', 0, 0o77);
const REG = field('register', 6, 0o7);
const LOW_REG = field('register', 0, 0o7);
const AC = field('accumulator', 6, 0o3);
const OFFSET = field('branch', 0, 0o377);
const CONDITIONS = field('conditions', 0, 0o17);

const rowsNeeding =
  (feature: Feature) =>
  <const Name extends string>(
    name: Name,
    opcode: number,
    operands: readonly OperandField[],
    timing: TimingClass,
    ...aliases: string[]
  ): Instruction<Name> => ({ name, opcode, operands, timing, feature, aliases });

const basic = rowsNeeding('basic');
const spl = rowsNeeding('spl');
const fis = rowsNeeding('fis');
const fpp = rowsNeeding('fpp');

const TABLE = [
  basic('HALT', 0o000000, [], 'control'),
  basic('WAIT', 0o000001, [], 'control'),
  basic('RTI', 0o000002, [], 'returnFromTrap'),
  basic('BPT', 0o000003, [], 'trap'),
  basic('IOT', 0o000004, [], 'trap'),
  basic('RESET', 0o000005, [], 'reset'),
  basic('RTT', 0o000006, [], 'returnFromTrap'),
  basic('JMP', 0o000100, [DST], 'jump'),
  basic('RTS', 0o000200, [LOW_REG], 'return'),
  spl('SPL', 0o000230, [field('number', 0, 0o7)], 'control'),
  basic('CCC', 0o000240, [CONDITIONS], 'control'),
  basic('SCC', 0o000260, [CONDITIONS], 'control'),
  basic('SWAB', 0o000300, [DST], 'modify'),
  basic('JSR', 0o004000, [REG, DST], 'call'),
  basic('MARK', 0o006400, [field('number', 0, 0o77)], 'mark'),
  basic('EMT', 0o104000, [field('number', 0, 0o377)], 'trap'),
  basic('TRAP', 0o104400, [field('number', 0, 0o377)], 'trap', 'SYS'),

  basic('BR', 0o000400, [OFFSET], 'branch'),
  basic('BNE', 0o001000, [OFFSET], 'branch'),
  basic('BEQ', 0o001400, [OFFSET], 'branch'),
  basic('BGE', 0o002000, [OFFSET], 'branch'),
  basic('BLT', 0o002400, [OFFSET], 'branch'),
  basic('BGT', 0o003000, [OFFSET], 'branch'),
  basic('BLE', 0o003400, [OFFSET], 'branch'),
  basic('BPL', 0o100000, [OFFSET], 'branch'),
  basic('BMI', 0o100400, [OFFSET], 'branch'),
  basic('BHI', 0o101000, [OFFSET], 'branch'),
  basic('BLOS', 0o101400, [OFFSET], 'branch'),
  basic('BVC', 0o102000, [OFFSET], 'branch'),
  basic('BVS', 0o102400, [OFFSET], 'branch'),
  basic('BCC', 0o103000, [OFFSET], 'branch', 'BHIS'),
  basic('BCS', 0o103400, [OFFSET], 'branch', 'BLO'),
  basic('SOB', 0o077000, [REG, field('loop', 0, 0o77)], 'loop'),

  basic('CLR', 0o005000, [DST], 'modify'),
  basic('COM', 0o005100, [DST], 'modify'),
  basic('INC', 0o005200, [DST], 'modify'),
  basic('DEC', 0o005300, [DST], 'modify'),
  basic('NEG', 0o005400, [DST], 'negate'),
  basic('ADC', 0o005500, [DST], 'modify'),
  basic('SBC', 0o005600, [DST], 'modify'),
  basic('TST', 0o005700, [DST], 'test'),
  basic('ROR', 0o006000, [DST], 'modify'),
  basic('ROL', 0o006100, [DST], 'modify'),
  basic('ASR', 0o006200, [DST], 'modify'),
  basic('ASL', 0o006300, [DST], 'modify'),
  basic('SXT', 0o006700, [DST], 'modify'),
  basic('CLRB', 0o105000, [DST], 'modify'),
  basic('COMB', 0o105100, [DST], 'modify'),
  basic('INCB', 0o105200, [DST], 'modify'),
  basic('DECB', 0o105300, [DST], 'modify'),
  basic('NEGB', 0o105400, [DST], 'negate'),
  basic('ADCB', 0o105500, [DST], 'modify'),
  basic('SBCB', 0o105600, [DST], 'modify'),
  basic('TSTB', 0o105700, [DST], 'test'),
  basic('RORB', 0o106000, [DST], 'modify'),
  basic('ROLB', 0o106100, [DST], 'modify'),
  basic('ASRB', 0o106200, [DST], 'modify'),
  basic('ASLB', 0o106300, [DST], 'modify'),
  basic('MFPI', 0o006500, [DST], 'moveFrom'),
  basic('MTPI', 0o006600, [DST], 'moveTo'),
  basic('MFPD', 0o106500, [DST], 'moveFrom'),
  basic('MTPD', 0o106600, [DST], 'moveTo'),

  basic('MOV', 0o010000, [SRC, DST], 'move'),
  basic('CMP', 0o020000, [SRC, DST], 'compare'),
  basic('BIT', 0o030000, [SRC, DST], 'compare'),
  basic('BIC', 0o040000, [SRC, DST], 'combine'),
  basic('BIS', 0o050000, [SRC, DST], 'combine'),
  basic('ADD', 0o060000, [SRC, DST], 'combine'),
  basic('MOVB', 0o110000, [SRC, DST], 'moveByte'),
  basic('CMPB', 0o120000, [SRC, DST], 'compare'),
  basic('BITB', 0o130000, [SRC, DST], 'compare'),
  basic('BICB', 0o140000, [SRC, DST], 'combine'),
  basic('BISB', 0o150000, [SRC, DST], 'combine'),
  basic('SUB', 0o160000, [SRC, DST], 'combine'),

  basic('MUL', 0o070000, [DST, REG], 'multiply'),
  basic('DIV', 0o071000, [DST, REG], 'divide'),
  basic('ASH', 0o072000, [DST, REG], 'shift'),
  basic('ASHC', 0o073000, [DST, REG], 'shift'),
  basic('XOR', 0o074000, [REG, DST], 'modify'),

  fis('FADD', 0o075000, [LOW_REG], 'floatAdd'),
  fis('FSUB', 0o075010, [LOW_REG], 'floatAdd'),
  fis('FMUL', 0o075020, [LOW_REG], 'floatMultiply'),
  fis('FDIV', 0o075030, [LOW_REG], 'floatDivide'),

  fpp('CFCC', 0o170000, [], 'floatMove'),
  fpp('SETF', 0o170001, [], 'floatMove'),
  fpp('SETI', 0o170002, [], 'floatMove'),
  fpp('LDUB', 0o170003, [], 'floatMove'),
  fpp('SETD', 0o170011, [], 'floatMove'),
  fpp('SETL', 0o170012, [], 'floatMove'),
  fpp('LDFPS', 0o170100, [DST], 'floatMove'),
  fpp('STFPS', 0o170200, [DST], 'floatMove'),
  fpp('STST', 0o170300, [DST], 'floatMove'),
  fpp('CLRF', 0o170400, [FLOAT], 'floatMove', 'CLRD'),
  fpp('TSTF', 0o170500, [FLOAT], 'floatMove', 'TSTD'),
  fpp('ABSF', 0o170600, [FLOAT], 'floatMove', 'ABSD'),
  fpp('NEGF', 0o170700, [FLOAT], 'floatMove', 'NEGD'),
  fpp('MULF', 0o171000, [FLOAT, AC], 'floatMultiply', 'MULD'),
  fpp('MODF', 0o171400, [FLOAT, AC], 'floatMultiply', 'MODD'),
  fpp('ADDF', 0o172000, [FLOAT, AC], 'floatAdd', 'ADDD'),
  fpp('LDF', 0o172400, [FLOAT, AC], 'floatMove', 'LDD'),
  fpp('SUBF', 0o173000, [FLOAT, AC], 'floatAdd', 'SUBD'),
  fpp('CMPF', 0o173400, [FLOAT, AC], 'floatMove', 'CMPD'),
  fpp('STF', 0o174000, [AC, FLOAT], 'floatMove', 'STD'),
  fpp('DIVF', 0o174400, [FLOAT, AC], 'floatDivide', 'DIVD'),
  fpp('STEXP', 0o175000, [AC, DST], 'floatConvert'),
  fpp('STCFI', 0o175400, [AC, DST], 'floatConvert', 'STCFL', 'STCDI', 'STCDL'),
  fpp('STCFD', 0o176000, [AC, FLOAT], 'floatConvert', 'STCDF'),
  fpp('LDEXP', 0o176400, [DST, AC], 'floatConvert'),
  fpp('LDCIF', 0o177000, [DST, AC], 'floatConvert', 'LDCID', 'LDCLF', 'LDCLD'),
  fpp('LDCDF', 0o177400, [FLOAT, AC], 'floatConvert', 'LDCFD'),
] as const;

export type Mnemonic = (typeof TABLE)[number]['name'];

export const INSTRUCTIONS: readonly Instruction[] = TABLE;

/** Whether `#1` in source is 1.0. It is so where a floating source goes to an accumulator, but not for TSTF or STF. */
export function readsFloatLiteral({ operands }: Pick<Instruction, 'operands'>): boolean {
  return operands[0]?.kind === 'floating' && operands.length === 2;
}

/** The words of the CCC and SCC rows that have a name. Others are written as sums: `CLV!CLC`. */
export const CONDITION_WORDS: Readonly<Record<string, number>> = {
  NOP: 0o240,
  CLN: 0o250,
  CLZ: 0o244,
  CLV: 0o242,
  CLC: 0o241,
  CCC: 0o257,
  SEN: 0o270,
  SEZ: 0o264,
  SEV: 0o262,
  SEC: 0o261,
  SCC: 0o277,
};

export const REGISTER_NAMES: readonly string[] = ['R0', 'R1', 'R2', 'R3', 'R4', 'R5', 'SP', 'PC'];
