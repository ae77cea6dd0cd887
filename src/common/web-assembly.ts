// Types for the part of the WebAssembly API that is used. The core is compiled without the DOM's or Node's types.

export interface WasmMemory {
  readonly buffer: ArrayBuffer;
  /** Gives how many pages it had. */
  grow(pages: number): number;
}

export interface WasmTable {
  set(index: number, value: WasmFunction | null): void;
}

export type WasmFunction = (argument: number) => number;

interface WasmApi {
  Memory: new (limits: { initial: number; maximum: number }) => WasmMemory;
  Table: new (limits: { element: 'anyfunc'; initial: number }) => WasmTable;
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { readonly exports: Readonly<Record<string, WasmFunction>> };
}

/** Undefined on a host that has no WebAssembly. */
export const wasm: WasmApi | undefined = (globalThis as unknown as { WebAssembly?: WasmApi }).WebAssembly;
export const WASM_PAGE = 65_536;
