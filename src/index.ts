// The package's public surface. Whatever is listed here has to be kept working.
export { InputError, RunFailure } from './common/errors.ts';
export { type AssembleOptions, assemble, type Program } from './isa/assemble.ts';
export { type Disassembly, disassembleAsSource as disassemble } from './isa/disassemble.ts';
export { Pack, type PackOptions } from './released-pack.ts';
export type { SessionOptions } from './session/options.ts';
export { Session } from './session/session.ts';
export type { TraceEvent } from './unibus/trace.ts';
