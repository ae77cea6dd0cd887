// The code of a kernel function, to be shown: TypeScript, C from the user's pack, or else a disassembly.
import { ROUTINES } from '../common/calls.ts';
import { alternatives } from '../common/errors.ts';
import { printable } from '../common/text.ts';
import { octal } from '../common/words.ts';
import { followsCall, type KernelCode } from '../guests/unix/kernel-code.ts';
import { readerOf } from '../guests/unix/kernel-memory.ts';
import { definitionOf, kernelSourcesOn, linesOfCall, type SourceFunction } from '../guests/unix/sources.ts';
import { disassemble } from '../isa/disassemble.ts';
import type { FrameView } from '../machine/guest-kernel.ts';
import type { Medium } from '../media/medium.ts';
import type { Session } from '../session/session.ts';

export interface Listing {
  readonly name: string;
  readonly language: 'typescript' | 'c' | 'assembly';
  /** Where it comes from. For TypeScript it is the file's path from `src/`, and the page has the text. */
  readonly origin: string;
  readonly text?: string;
  /** The function, and the line that it has got to if that is known. */
  readonly firstLine: number;
  readonly lastLine: number;
  readonly line?: number;
  /** What cannot be shown. */
  readonly lack?: string;
}

/** A frame of the running kernel, or only a function's name. */
export type Wanted = Pick<FrameView, 'name' | 'source' | 'code'>;

const UNNAMED_INSTRUCTIONS = 24;
/** Reading the sources is slow, so it is done again only when the disk has changed. */
const indexed = new WeakMap<Medium, { key: string; functions: SourceFunction[] }>();

/** The names that a function may have in a real kernel. */
export function realNamesOf({ name, source }: Wanted): string[] {
  const v6 = source?.v6;
  return v6 ? [v6, name] : [name];
}

/** The hosted kernel's function of that name, or the one that does the job of V6's. */
export function hostedListing({ name, source }: Wanted): Listing | undefined {
  const isHere = ({ file, firstLine, lastLine }: (typeof ROUTINES)[number]): boolean =>
    source?.file === file && source.line >= firstLine && source.line <= lastLine;
  const routine =
    ROUTINES.find(isHere) ?? ROUTINES.find(({ v6 }) => v6 === name) ?? ROUTINES.find((each) => each.name === name);
  if (!routine) return undefined;
  const { file, firstLine, lastLine } = routine;
  return { name: routine.name, language: 'typescript', origin: file, firstLine, lastLine, line: source?.line };
}

export function listingOfSource({ name, path, lines, firstLine, lastLine }: SourceFunction, where: string): Listing {
  return { name, language: 'c', origin: printable(`${path} on ${where}`), text: lines.join('\n'), firstLine, lastLine };
}

/** On any disk, the one that was booted first. */
function findSource(
  { machine, kernel, bootUnit }: Session,
  names: readonly string[],
): [SourceFunction, string] | undefined {
  for (const { name, device, medium } of machine.drives.toSorted(
    (a, b) => Number(b.name === bootUnit) - Number(a.name === bootUnit),
  )) {
    if (!medium) continue;
    const partitions = kernel.native?.devices.partitionsOf(device) ?? [0];
    const key = `${medium.revision} ${partitions}`;
    const known = indexed.get(medium);
    const functions =
      known?.key === key ? known.functions : partitions.flatMap((block) => kernelSourcesOn(medium, block));
    indexed.set(medium, { key, functions });
    const found = definitionOf(functions, names);
    if (found) return [found, name];
  }
  return undefined;
}

function disassembly(
  code: KernelCode | undefined,
  codeAt: (address: number) => number,
  overlay: number,
  from: number,
  to: number,
  here: number,
): Pick<Listing, 'text' | 'firstLine' | 'lastLine' | 'line'> {
  const variables = new Map(
    code?.file.executable.symbols.flatMap(({ isCode, value, name }) => (isCode ? [] : [[value, name]])),
  );
  const lines: string[] = [];
  let line: number | undefined;
  for (let at = from; at < to; ) {
    const { text, words } = disassemble(at, codeAt);
    const named = (digits: string): string => {
      const address = Number.parseInt(digits, 8);
      const transfers = /^(J|SOB|B(?!I[CST]))/.test(text);
      return (
        (transfers
          ? (code?.calledBy(address, overlay)?.name ?? code?.describe(address, overlay))
          : variables.get(address)) ?? digits
      );
    };
    lines.push(
      printable(
        `${octal(at)}  ${/^(TRAP|EMT|MARK|SPL|\.)/.test(text) ? text : text.replace(/(?<=[ ,@]|@#)[0-7]+(?=,|$)/g, named)}`,
      ),
    );
    if (at === here) line = lines.length;
    at += 2 * words;
  }
  return { text: lines.join('\n'), firstLine: 1, lastLine: lines.length, line };
}

/** A real kernel's function: its source if a disk has that, and else its instructions if it is the running kernel's. */
export function realListing(session: Session, wanted: Wanted): Listing | undefined {
  const { code } = session.kernel.recognition;
  const { address, overlay = 0 } = wanted.code ?? {};
  const routine =
    address === undefined
      ? realNamesOf(wanted).flatMap((name) => code?.named(name) ?? [])[0]
      : code?.at(address, overlay);
  const codeAt = (at: number): number => code?.file.executable.codeAt(at, routine?.overlay) ?? 0;
  const inAssembly = routine !== undefined && routine.body === undefined;
  const [source, unit = ''] =
    (inAssembly ? undefined : findSource(session, routine ? [routine.name] : realNamesOf(wanted))) ?? [];
  if (source) {
    const listing = listingOfSource(source, unit);
    if (address === undefined || !routine) return listing;
    // The compiler kept no line numbers. A line is known only at the function's start, or at a call that it has once.
    const call = [address, address + 4].find((at) => at > (routine.body ?? 0) && followsCall(at, codeAt));
    const callee = call ? code?.calleeBefore(call, overlay)?.name : undefined;
    const lines = address <= (routine.body ?? 0) ? [source.firstLine] : call ? linesOfCall(source, callee) : [];
    if (lines.length === 1) return { ...listing, line: lines[0] };
    const where =
      lines.length > 1
        ? `It is at a call ${callee ? `of ${printable(callee)}` : 'through a pointer'}, on line ${alternatives(lines.map(String))}`
        : `It is at ${code?.describe(address, overlay)}`;
    return { ...listing, lack: `${where}. The kernel has no line numbers to tell more.` };
  }
  const language = 'assembly';
  if (routine && code) {
    const lack = inAssembly
      ? undefined
      : `No disk has the C source of ${printable(wanted.name)} in /usr/sys, so these are its instructions.`;
    const origin = printable(code.file.path);
    return {
      name: wanted.name,
      language,
      origin,
      lack,
      ...disassembly(code, codeAt, routine.overlay, routine.start, routine.end, address ?? -1),
    };
  }
  if (address === undefined) return undefined;
  const inMemory = readerOf(session.machine, session.machine.cpu.codeSpace);
  const end = Math.min(address + 4 * UNNAMED_INSTRUCTIONS, 0o177772);
  return {
    name: octal(address),
    language,
    origin: 'memory',
    ...disassembly(undefined, inMemory, 0, address, end, address),
  };
}
