import type { VNode } from 'preact';
import { openPacks } from './store.ts';

/** A button that opens files into drives from `unit` upward. */
export function PackPicker({ unit, label, primary }: { unit: number; label: string; primary?: boolean }): VNode {
  return (
    <label class={primary ? 'button primary' : 'button'}>
      {label}
      <input
        type="file"
        multiple
        onChange={({ currentTarget }) => {
          openPacks([...(currentTarget.files ?? [])], unit);
          // So that choosing the same file again is a change.
          currentTarget.value = '';
        }}
      />
    </label>
  );
}
