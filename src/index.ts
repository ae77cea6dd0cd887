// The package's public surface. Whatever is listed here has to be kept working.
export { InputError } from './common/errors.ts';
export { Pack, type PackOptions } from './devices/pack.ts';
export { type AssembleOptions, assemble, type Program } from './isa/assemble.ts';
export { type Disassembly, disassemble } from './isa/disassemble.ts';
export type { TraceEvent } from './unibus/trace.ts';
