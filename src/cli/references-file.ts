// Reads a file of block references, which may be far too large to hold as text.
import { closeSync, openSync, readSync } from 'node:fs';
import { MEGABYTE } from '../common/bytes.ts';
import { ReferenceReader } from '../lab/replay/reader.ts';
import type { References } from '../lab/replay/references.ts';
import { onFile } from './files.ts';
import { protectInput } from './output-file.ts';

export function readReferencesFile(path: string): References {
  protectInput(path, 'the list of references');
  return onFile(path, () => {
    const reader = new ReferenceReader();
    const piece = Buffer.alloc(MEGABYTE);
    const descriptor = openSync(path, 'r');
    try {
      for (let length = readSync(descriptor, piece); length > 0; length = readSync(descriptor, piece))
        reader.push(piece.subarray(0, length));
    } finally {
      closeSync(descriptor);
    }
    return reader.finish();
  });
}
