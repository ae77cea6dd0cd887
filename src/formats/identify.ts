// What a pack seems to hold, for messages.

import type { ByteSource } from '../common/bytes.ts';
import { BLOCK_BYTES, hasText, isBlank } from '../common/bytes.ts';
import { InputError } from '../common/errors.ts';
import { isRt11 } from './rt11/volume.ts';
import { VolumeEditor } from './unix-fs/editor.ts';
import type { FsLayout } from './unix-fs/layout.ts';
import { exactLayoutOf } from './unix-fs/recognise.ts';
import { Volume } from './unix-fs/volume.ts';

/** RT-11 signs its home block here. */
const RT11_MARK = { offset: BLOCK_BYTES + 0o760, text: 'DECRT11' };
const NOP = [0o240, 0];

/** "a Unix V6 file system", "an RT-11 volume"... Undefined if it is none that is known. */
export function systemOn(pack: ByteSource): string | undefined {
  const layout = exactLayoutOf(pack);
  const bytes = pack.subarray(0, 2 * BLOCK_BYTES);
  if (layout) return `a ${layout.title} file system`;
  if (isRt11(pack)) return 'an RT-11 volume';
  if (hasText(bytes, RT11_MARK.offset, RT11_MARK.text)) return 'an RT-11 volume with no sound directory';
  // DEC's bootstraps insist on a NOP there.
  return NOP.every((byte, index) => bytes[index] === byte) ? 'a DEC system, such as RSTS, RSX or XXDP' : undefined;
}

export function describePack(pack: ByteSource): string {
  return systemOn(pack) ?? (isBlank(pack) ? 'blank' : 'something other than a Unix file system');
}

function requireLayout(pack: ByteSource): FsLayout {
  const layout = exactLayoutOf(pack);
  if (!layout) throw new InputError(`no Unix file system: it seems to be ${describePack(pack)}`);
  return layout;
}

/** The file system on a pack, for reading. */
export const readVolume = (pack: ByteSource): Volume => new Volume(pack, requireLayout(pack));

/** The file system in a whole pack's bytes, which it works on in place. */
export const openVolume = (bytes: Uint8Array): VolumeEditor => new VolumeEditor(bytes, requireLayout(bytes));
