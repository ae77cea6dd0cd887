// The instructions that the assembler knows by name: those of the instruction table, and the rest of MACRO-11's.
import { CONDITION_WORDS, INSTRUCTIONS, type Instruction, type OperandField } from './instructions.ts';

export type Encoding = Pick<Instruction<string>, 'name' | 'opcode' | 'operands'>;

const GENERAL: OperandField = { kind: 'general', shift: 0, mask: 0o77 };

const rows = (operands: OperandField[], opcodes: Readonly<Record<string, number>>): Encoding[] =>
  Object.entries(opcodes).map(([name, opcode]) => ({ name, opcode, operands }));

/** Names whose opcodes follow one another. */
const series = (first: number, names: string): Encoding[] =>
  names.split(' ').map((name, index) => ({ name, opcode: first + index, operands: [] }));

/** The commercial instruction set. Each name with an I after it is the form whose operands follow it in line. */
const COMMERCIAL = [
  ...series(0o076030, 'MOVC MOVRC MOVTC'),
  ...series(0o076040, 'LOCC SKPC SCANC SPANC CMPC MATC'),
  ...series(0o076050, 'ADDN SUBN CMPN CVTNL CVTPN CVTNP ASHN CVTLN'),
  ...series(0o076070, 'ADDP SUBP CMPP CVTPL MULP DIVP ASHP CVTLP'),
].flatMap((row) => [row, { ...row, name: `${row.name}I`, opcode: row.opcode | 0o100 }]);

export const MNEMONICS: readonly Encoding[] = [
  ...INSTRUCTIONS.filter(({ operands }) => operands[0]?.kind !== 'conditions').flatMap(
    ({ name, aliases, opcode, operands }) => [name, ...aliases].map((each) => ({ name: each, opcode, operands })),
  ),
  ...rows([], { ...CONDITION_WORDS, RETURN: 0o000207 }),
  ...rows([GENERAL], { CALL: 0o004700, CALLR: 0o000100 }),
  // No processor here runs the ones below. Programs use some of them to tell one model from another.
  ...rows([], { MFPT: 0o000007 }),
  ...rows([GENERAL], { MTPS: 0o106400, MFPS: 0o106700, CSM: 0o007000, TSTSET: 0o007200, WRTLCK: 0o007300 }),
  ...series(0o170004, 'LDSC STA0 STB0 STQ0'),
  ...series(0o076020, 'L2D0 L2D1 L2D2 L2D3 L2D4 L2D5 L2D6 L2D7'),
  ...series(0o076060, 'L3D0 L3D1 L3D2 L3D3 L3D4 L3D5 L3D6 L3D7'),
  ...COMMERCIAL,
];

const BY_NAME: ReadonlyMap<string, Encoding> = new Map(MNEMONICS.map((row) => [row.name, row]));

export function instructionNamed(name: string): Encoding | undefined {
  return BY_NAME.get(name.toUpperCase());
}
