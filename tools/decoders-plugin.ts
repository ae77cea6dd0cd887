// Lets TypeScript import the WebAssembly builds of the archive decoders, from the packages that ship them. The packages'
// own wrappers are asynchronous or do not stream, and the emulator's interface is synchronous.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import type { Plugin } from 'vite';

const PREFIX = 'virtual:decoder/';
const HASH_WASM = 'hash-wasm (c) Dani Biró, MIT';

/** Each is a WebAssembly file, or a script that has one in base64. package.json pins their versions. */
const DECODERS: Readonly<Record<string, { file: string; credit: string }>> = {
  zlib: {
    file: '@zip.js/zip.js/dist/zip-module.wasm',
    credit: 'zlib (c) Jean-loup Gailly and Mark Adler, Zlib; from zip.js (c) Gildas Lormeau, BSD-3-Clause',
  },
  zstd: {
    file: 'zstddec/stream',
    credit: 'Zstandard (c) Yann Collet and Facebook, Inc., BSD-3-Clause; from zstddec (c) Don McCurdy, MIT',
  },
  xz: {
    file: 'xz-decompress',
    credit: 'XZ Embedded by Lasse Collin and Igor Pavlov, public domain; from xz-decompress, MIT',
  },
  bzip2: {
    file: '@foxglove/wasm-bz2/wasm/module.wasm',
    credit: 'libbzip2 (c) Julian Seward, bzip2 licence; from @foxglove/wasm-bz2, MIT',
  },
  crc32: { file: 'hash-wasm/dist/crc32.umd.min.js', credit: HASH_WASM },
  crc64: { file: 'hash-wasm/dist/crc64.umd.min.js', credit: HASH_WASM },
  sha256: { file: 'hash-wasm/dist/sha256.umd.min.js', credit: HASH_WASM },
};

const MODULE_IN_BASE64 = /AGFzbQEAAAA[\w+/=]+/;
const [HEADER_BYTES, CUSTOM_SECTION] = [8, 0];

function moduleIn(path: string): Buffer {
  if (path.endsWith('.wasm')) return readFileSync(path);
  const [text] = MODULE_IN_BASE64.exec(readFileSync(path, 'latin1')) ?? [];
  if (!text) throw new Error(`${path} holds no WebAssembly`);
  return Buffer.from(text, 'base64');
}

/** Custom sections hold only names and debugging tables, which are nine tenths of one of these modules. */
function withoutCustomSections(module: Buffer): Buffer {
  const kept = [module.subarray(0, HEADER_BYTES)];
  for (let start = HEADER_BYTES; start < module.length; ) {
    let [at, length] = [start, 0];
    do length += (module[++at] & 0x7f) << (7 * (at - start - 1));
    while (module[at] & 0x80);
    const end = at + 1 + length;
    if (module[start] !== CUSTOM_SECTION) kept.push(module.subarray(start, end));
    start = end;
  }
  return Buffer.concat(kept);
}

export function decoders(): Plugin {
  return {
    name: 'archive-decoders',
    resolveId: (id: string): string | undefined => (id.startsWith(PREFIX) ? `\0${id}` : undefined),
    load(id: string): string | undefined {
      if (!id.startsWith(`\0${PREFIX}`)) return undefined;
      const { file, credit } = DECODERS[id.slice(1 + PREFIX.length)];
      const path = createRequire(import.meta.url).resolve(file);
      const text = withoutCustomSections(moduleIn(path)).toString('base64');
      return `/*! ${credit} */\nexport default () => atob('${text}');\n`;
    },
  };
}
