// What a pack seems to hold, for messages.
import { BLOCK_BYTES, hasText } from '../common/bytes.ts';
import { InputError } from '../common/errors.ts';
import { VolumeEditor } from './unix-fs/editor.ts';
import { layoutOf } from './unix-fs/volume.ts';

/** RT-11 signs its home block here. */
const RT11_MARK = { offset: BLOCK_BYTES + 0o760, text: 'DECRT11' };
const NOP = [0o240, 0];

/** "a Unix V6 file system", "an RT-11 volume"... Undefined if it is none that is known. */
export function systemOn(bytes: Uint8Array): string | undefined {
  const layout = layoutOf(bytes);
  if (layout) return `a Unix ${layout.name} file system`;
  if (hasText(bytes, RT11_MARK.offset, RT11_MARK.text)) return 'an RT-11 volume';
  // DEC's bootstraps insist on a NOP there.
  return NOP.every((byte, index) => bytes[index] === byte) ? 'a DEC system, such as RT-11, RSTS or XXDP' : undefined;
}

export function describePack(bytes: Uint8Array): string {
  return systemOn(bytes) ?? (bytes.every((byte) => byte === 0) ? 'blank' : 'something other than a Unix file system');
}

/** The file system in a whole pack's bytes, which it works on in place. */
export function openVolume(bytes: Uint8Array): VolumeEditor {
  const layout = layoutOf(bytes);
  if (!layout) throw new InputError(`no V6 or V7 file system: it seems to be ${describePack(bytes)}`);
  return new VolumeEditor(bytes, layout);
}
