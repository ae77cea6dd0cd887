import { useComputed } from '@preact/signals';
import type { VNode } from 'preact';
import { MODEL_NAMES, type ModelName } from '../src/cpu/models.ts';
import { PackPicker } from './pack-picker.tsx';
import type { PagePace } from './protocol.ts';
import { boot, choosePace, model, pace, toggleRunning, view } from './store.ts';

export function Controls(): VNode {
  const running = useComputed(() => view.value?.running ?? false);
  const time = useComputed(() => `${(view.value?.seconds ?? 0).toFixed(1)} s`);
  return (
    <div class="controls">
      <PackPicker unit={0} label="Open a pack…" primary />
      <label>
        Model
        <select
          value={model.value}
          title="Takes effect at the next boot"
          onChange={({ currentTarget }) => {
            model.value = currentTarget.value as ModelName;
          }}
        >
          {MODEL_NAMES.map((name) => (
            <option key={name}>{name}</option>
          ))}
        </select>
      </label>
      <button type="button" onClick={boot}>
        Boot
      </button>
      <button type="button" class="steady" onClick={toggleRunning}>
        {running.value ? 'Pause' : 'Continue'}
      </button>
      <label>
        Speed
        <select value={pace.value} onChange={({ currentTarget }) => choosePace(currentTarget.value as PagePace)}>
          <option value="fast">fast</option>
          <option value="real">as in 1975</option>
        </select>
      </label>
      <span class={running.value ? 'state running' : 'state'} title="Emulated time since power-on">
        {running.value ? 'Running' : 'Stopped'} <span class="number">{time}</span>
      </span>
    </div>
  );
}
