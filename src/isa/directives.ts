// The assembler's directives, and the names of those of MACRO-11 that it refuses.
import { alternatives, InputError, quote } from '../common/errors.ts';
import { RADIX_50_CODES, radix50Code, radix50Word } from '../common/radix-50.ts';
import { octal } from '../common/words.ts';
import type { Assembly } from './assembly.ts';
import { asciiCode, floatLiteral, RADIX_NAMES } from './expression.ts';
import { ADDRESS_SPACE, type ProgramSection, pastTheEnd } from './sections.ts';
import { SIGNIFICANT } from './symbols.ts';

type Directive = (assembly: Assembly) => void;

/** Expressions between commas, where an empty one is zero. Each is emitted before the next is read, so `.` moves. */
function list(assembly: Assembly, emit: (number: number) => void): void {
  const { scanner } = assembly;
  do emit(/^,?$/.test(scanner.peek()) ? 0 : assembly.number());
  while (scanner.accept(','));
}

export const words: Directive = (assembly) => list(assembly, (word) => assembly.sections.emitWords([word]));

const floats =
  (count: number): Directive =>
  ({ scanner, sections, truncating }) => {
    do sections.emitWords(floatLiteral(scanner, count, truncating));
    while (scanner.accept(','));
  };

/** The codes of strings and of expressions in < and >, in any order. */
function codes(assembly: Assembly, codeOf: (character: string) => number): number[] {
  const { scanner } = assembly;
  const found: number[] = [];
  const add = (code: number): void => {
    if (found.push(code) > 2 * ADDRESS_SPACE) throw pastTheEnd();
  };
  do {
    if (scanner.accept('<')) {
      add(assembly.number());
      scanner.expect('>');
    } else for (const character of scanner.delimited()) add(codeOf(character));
    if (scanner.peek() === ',') throw new InputError('the parts of a text have no commas between them: /text/<15><12>');
  } while (scanner.peek() !== '');
  return found;
}

const text =
  (...ending: number[]): Directive =>
  (assembly) => {
    for (const code of [...codes(assembly, asciiCode), ...ending]) assembly.sections.emitByte(code);
  };

const radix50: Directive = (assembly) => {
  const all = codes(assembly, radix50Code);
  const wrong = assembly.final ? all.find((code) => code >= RADIX_50_CODES) : undefined;
  if (wrong !== undefined) throw new InputError(`a Radix-50 code goes from 0 to 47, and ${octal(wrong, 1)} does not`);
  for (let at = 0; at < all.length; at += 3) assembly.sections.emitWords([radix50Word(all.slice(at, at + 3))]);
};

const space =
  (bytes: number): Directive =>
  (assembly) => {
    assembly.sections.here += bytes * (assembly.scanner.peek() === '' ? 1 : assembly.number() || 0);
  };

const section =
  (name: ProgramSection): Directive =>
  ({ sections }) => {
    sections.current = name;
  };

const radix: Directive = (assembly) => {
  const { scanner } = assembly;
  const { radix: before } = assembly;
  assembly.radix = 10;
  const chosen = scanner.peek() === '' ? 8 : assembly.number();
  if (!(chosen in RADIX_NAMES) && !Number.isNaN(chosen)) throw new InputError('.RADIX takes 2, 8, 10 or 16');
  assembly.radix = chosen || before;
};

const absoluteSection: Directive = (assembly) => {
  if (!assembly.inAbsoluteSection && !assembly.sections.isEmpty)
    assembly.warn('MACRO-11 would leave what comes before .ASECT for a linker to place; here the addresses run on');
  assembly.inAbsoluteSection = true;
  if (!assembly.longLocalBlock) assembly.symbols.beginLocalBlock();
};

/** Passes over the line, up to the end of the `.REM` if that is in it. */
export function skipRemark(assembly: Assembly): void {
  const { scanner, remarkEnd = '' } = assembly;
  const from = scanner.position;
  const end = scanner.rest().indexOf(remarkEnd);
  if (end < 0) return;
  scanner.position = from + end + 1;
  assembly.remarkEnd = undefined;
}

const remark: Directive = (assembly) => {
  if (assembly.scanner.peek() === '') throw assembly.scanner.unexpected('the character that will end the comment');
  assembly.remarkEnd = assembly.scanner.character();
  skipRemark(assembly);
};

type Option = (assembly: Assembly, enabled: boolean) => void;

/** An option that can only be as it is. */
const always =
  (state: boolean, name: string): Option =>
  (_, enabled) => {
    if (enabled !== state) throw new InputError(`${enabled ? '.ENABL' : '.DSABL'} ${name} is not supported`);
  };

const OPTIONS: ReadonlyMap<string, Option> = new Map<string, Option>([
  ['AMA', (assembly, enabled) => (assembly.absolute = enabled)],
  ['FPT', (assembly, enabled) => (assembly.truncating = enabled)],
  ['LC', (assembly, enabled) => (assembly.upperCase = !enabled)],
  ['REG', ({ symbols }, enabled) => (symbols.registersReserved = enabled)],
  [
    'LSB',
    (assembly, enabled) => {
      assembly.longLocalBlock = enabled;
      if (enabled) assembly.symbols.beginLocalBlock();
    },
  ],
  ['CDR', always(false, 'CDR')],
  ['PNC', always(true, 'PNC')],
  // These concern the object file, the listing or macros.
  ...['ABS', 'CRF', 'DBG', 'GBL', 'LCM', 'MCL'].map((name): [string, Option] => [name, () => {}]),
]);

const options =
  (enabled: boolean): Directive =>
  (assembly) => {
    const { scanner } = assembly;
    for (let name = scanner.symbol(); name !== undefined; name = scanner.symbol()) {
      const option = OPTIONS.get(name.toUpperCase());
      if (!option) throw new InputError(`${quote(name)} is not one of ${alternatives([...OPTIONS.keys()].sort())}`);
      option(assembly, enabled);
      scanner.accept(',');
    }
  };

const refusal =
  (message: string): Directive =>
  () => {
    throw new InputError(message);
  };

/** For the directives that affect only a listing or a linker. */
const withoutEffect: Directive = ({ scanner }) => void scanner.rest();

const DIRECTIVES: Readonly<Record<string, Directive>> = {
  '.WORD': words,
  '.BYTE': (assembly) => list(assembly, (byte) => assembly.sections.emitByte(byte)),
  '.FLT2': floats(2),
  '.FLT4': floats(4),
  '.ASCII': text(),
  '.ASCIZ': text(0),
  '.RAD50': radix50,
  '.BLKB': space(1),
  '.BLKW': space(2),
  '.EVEN': ({ sections }) => (sections.here += sections.here & 1),
  '.ODD': ({ sections }) => (sections.here |= 1),
  '.RADIX': radix,
  '.ENABL': options(true),
  '.ENABLE': options(true),
  '.DSABL': options(false),
  '.DSABLE': options(false),
  '.ASECT': absoluteSection,
  '.TEXT': section('text'),
  '.DATA': section('data'),
  '.BSS': section('bss'),
  '.REM': remark,
  '.ERROR': ({ scanner }) => {
    throw new InputError(`.ERROR ${quote(scanner.rest().trim())}`);
  },
  '.PRINT': ({ scanner }) => {
    if (scanner.peek() === '#') throw new InputError("RT-11's .PRINT is not supported: this assembler has no macros");
    scanner.rest();
  },
  '.INCLUDE': refusal('.INCLUDE takes no label; put that on the line before'),
  '.END': (assembly) => {
    if (assembly.scanner.peek() !== '') assembly.start = assembly.number();
    assembly.ended = true;
  },
  ...Object.fromEntries(
    '.TITLE .SBTTL .IDENT .PAGE .LIST .NLIST .CROSS .NOCROSS .EOT .GLOBL'
      .split(' ')
      .map((name) => [name, withoutEffect]),
  ),
};

/** What is lacking, and the directives that need it, by their first six characters. */
const LACKING: Readonly<Record<string, string>> = {
  macros: '.MACRO .MACR .ENDM .MEXIT .MCALL .MDELE .LIBRA .NARG .NCHR .NTYPE',
  'repeat blocks': '.REPT .IRP .IRPC .ENDR',
  conditionals: '.IF .IFF .IFT .IFTF .IIF .ENDC .IFDF .IFNDF .IFEQ .IFNE .IFGT .IFGE .IFLT .IFLE .IFZ .IFNZ .IFG .IFL',
  'program sections but .TEXT, .DATA and .BSS': '.PSECT .CSECT .SAVE .RESTO',
  linker: '.LIMIT .WEAK',
  'packed decimal': '.PACKE',
};

const LACKING_FOR: ReadonlyMap<string, string> = new Map(
  Object.entries(LACKING).flatMap(([what, names]) => names.split(' ').map((name) => [name, what] as const)),
);

/** `name` is in upper case. A directive of MACRO-11's that is not supported throws when it is run. */
export function directiveNamed(name: string): Directive | undefined {
  if (Object.hasOwn(DIRECTIVES, name)) return DIRECTIVES[name];
  const lacking = LACKING_FOR.get(name.slice(0, SIGNIFICANT));
  return lacking ? refusal(`${name.slice(0, 16)} is not supported: this assembler has no ${lacking}`) : undefined;
}
