// Runs the real MACRO-11 under RT-11 in the emulator, and compares what it makes of each case with what we do.
import { InputError } from '../../src/common/errors.ts';
import { editorOf, requireStore } from '../../src/formats/files/open.ts';
import { initialise } from '../../src/formats/rt11/initialise.ts';
import { assemble, Session } from '../../src/index.ts';

const RK05_BLOCKS = 4872;
const VOLUME_BLOCKS = 4800;
/** Z only warns that an instruction differs between models. */
const ERROR_FLAGS = /[A-Y]/;

export function listingOf(system: Uint8Array, source: string) {
  const work = new Uint8Array(RK05_BLOCKS * 512);
  initialise(work, VOLUME_BLOCKS);
  editorOf(work, { time: 0 }).writeFile('t.mac', Buffer.from(source.replaceAll('\n', '\r\n'), 'latin1'), 0);
  const session = new Session({ model: '11/45', media: { rk0: system, rk1: work } });
  session.boot('rk0');
  session.run(30e6);
  session.type('R MACRO\r');
  session.until('*');
  session.type(',RK1:T/N:TTM:SYM:TOC=RK1:T\r');
  session.until(['\n*', '\n.']);
  return Buffer.from(requireStore(session.image('rk1')).walk('t.lst')[0].read()).toString('latin1');
}

/** For each line of source, by its number: its error flags, and its bytes as [address, value]. */
function parseListing(listing: string) {
  const lines = new Map<number, { flags: string; bytes: number[][] }>();
  let number = 0;
  for (const row of listing.split(/\r?\n/)) {
    // The fields are at tab stops: flags and line number, address, three values, and then the source.
    const [head, flags, digits] = /^(?=[A-Z\d ]{7}\t)([A-Z]*) *(\d*) *\t/.exec(row) ?? [];
    // Three flags leave no room for the number.
    if (head) number = flags.length < 3 ? Number(digits) : number + 1;
    if (head) lines.set(number, { flags, bytes: [] });
    else if (!/^\t[0-7]{6}\t/.test(row)) continue;
    const columns = row.replace(/([^\t]*)\t/g, (_, text) => text + ' '.repeat(8 - (text.length % 8)));
    let address = Number.parseInt(columns.slice(8, 14), 8);
    if (Number.isNaN(address)) continue;
    for (const field of columns.slice(16, 40).match(/[0-7]+/g) ?? []) {
      const value = Number.parseInt(field, 8);
      for (const byte of field.length === 3 ? [value] : [value & 0o377, value >> 8])
        lines.get(number).bytes.push([address++, byte]);
    }
  }
  return lines;
}

const shown = (bytes: number[][]) =>
  bytes.map(([address, value]) => `${address.toString(8)}:${value.toString(8)}`).join(' ');

function ours(source: string) {
  const notices: string[] = [];
  try {
    const { segments } = assemble(source, { onNotice: (text) => notices.push(text) });
    const bytes = segments.flatMap(({ address, bytes }) => [...bytes].map((value, at) => [address + at, value]));
    return { bytes: shown(bytes), refusal: '', notices };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { bytes: '', refusal: error.message, notices };
  }
}

export interface Batch {
  /** Definitions that come before every case, and after it. */
  head: string[];
  tail: string[];
  /** Each sets its own origin, has its own names, and puts back the options that it changes. */
  cases: string[][];
}

/** MACRO-11 gets the whole batch as one file. Ours stops at a first error, so it gets each case apart. */
export function compare(system: Uint8Array, { head, tail, cases }: Batch) {
  const listed = parseListing(listingOf(system, [...head, ...cases.flat(), ...tail, '\t.END', ''].join('\n')));
  let number = head.length;
  return cases.map((lines) => {
    const rows = lines.map((line) => listed.get(++number) ?? fail(`MACRO-11 did not list line ${number}: ${line}`));
    const flags = rows.map((row) => row.flags).join('');
    const theirs = shown(rows.flatMap((row) => row.bytes));
    const { bytes, refusal, notices } = ours([...head, ...lines, ...tail].join('\n'));
    const flagged = ERROR_FLAGS.test(flags);
    const agreed = bytes === theirs ? 'same' : notices.length > 0 ? 'noticed' : 'different';
    const verdict = flagged ? (refusal ? 'both refuse' : 'only we accept') : refusal ? 'only we refuse' : agreed;
    return { verdict, lines, flags, theirs, bytes, refusal, notices };
  });
}

function fail(message: string): never {
  throw new Error(message);
}
