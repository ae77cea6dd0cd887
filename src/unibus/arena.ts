// One buffer for main memory and for the tables that go with it, so that translated code can reach them all.
import { WASM_PAGE, type WasmMemory, wasm } from '../common/web-assembly.ts';

const PAGES = 160;
const ALIGNMENT = 64;

interface ArrayType<Elements> {
  readonly BYTES_PER_ELEMENT: number;
  new (buffer: ArrayBuffer, offset: number, length: number): Elements;
}

function wasmMemory(): WasmMemory | undefined {
  try {
    return wasm && new wasm.Memory({ initial: PAGES, maximum: PAGES });
  } catch {
    // The host limits its address space. The interpreter needs only a plain buffer.
    return undefined;
  }
}

export class Arena {
  /** Undefined where WebAssembly cannot be had. */
  readonly shared: WasmMemory | undefined = wasmMemory();
  private readonly buffer = this.shared?.buffer ?? new ArrayBuffer(PAGES * WASM_PAGE);
  private used = 0;

  /** Zeroed, and never given back. Its `byteOffset` is its address to translated code. */
  allocate<Elements>(Type: ArrayType<Elements>, length: number): Elements {
    const elements = new Type(this.buffer, this.used, length);
    this.used += Math.ceil((length * Type.BYTES_PER_ELEMENT) / ALIGNMENT) * ALIGNMENT;
    return elements;
  }
}
