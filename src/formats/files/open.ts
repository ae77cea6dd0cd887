// Opens whichever file system a pack holds.
import type { ByteSource } from '../../common/bytes.ts';
import { InputError } from '../../common/errors.ts';
import { describePack } from '../identify.ts';
import { Rt11Editor } from '../rt11/editor.ts';
import { isRt11, Rt11Volume } from '../rt11/volume.ts';
import { VolumeEditor } from '../unix-fs/editor.ts';
import type { FsLayout } from '../unix-fs/layout.ts';
import type { ListedFile } from '../unix-fs/listing.ts';
import { exactLayoutOf } from '../unix-fs/recognise.ts';
import { Volume } from '../unix-fs/volume.ts';
import type { EditOptions, FileEditor, FileStore } from './file-store.ts';
import { type ListedEntry, rt11Editor, rt11Store } from './rt11-store.ts';
import { unixEditor, unixStore } from './unix-store.ts';

export type PackStore = FileStore<ListedFile | ListedEntry>;

/** Undefined if it holds none that is known here. */
export function storeOn(pack: ByteSource): PackStore | undefined {
  const layout = exactLayoutOf(pack);
  if (layout) return unixStore(new Volume(pack, layout));
  return isRt11(pack) ? rt11Store(new Rt11Volume(pack)) : undefined;
}

export function requireStore(pack: ByteSource): PackStore {
  const store = storeOn(pack);
  if (!store) throw new InputError(`no Unix or RT-11 file system: it seems to be ${describePack(pack)}`);
  return store;
}

/**
 * Works on the bytes in place. A pack that is damaged is refused, since its free space may hold blocks that files are
 * using. `layout` says which Unix it is, where that cannot be told.
 */
export function editorOf(
  pack: Uint8Array,
  options: EditOptions,
  layout: FsLayout | undefined = exactLayoutOf(pack),
): FileEditor {
  const damage = requireStore(pack)
    .check()
    .problems.find(({ severity }) => severity === 'damage');
  if (damage)
    throw new InputError(
      `damaged, so it is left as it is: ${damage.text}${layout ? '; disk check --repair mends it' : ''}`,
    );
  return layout ? unixEditor(new VolumeEditor(pack, layout), options) : rt11Editor(new Rt11Editor(pack), options);
}
