// All eight drives, and a map of one pack.
import { useComputed } from '@preact/signals';
import type { VNode } from 'preact';
import { RK11_DRIVES } from '../../src/devices/rk/registers.ts';
import { downloadPack, resetPack, unloadPack } from '../state/library.ts';
import { command, view } from '../state/machine.ts';
import { packs } from '../state/packs.ts';
import { openFiles } from '../state/systems.ts';
import { PackMap } from './pack-map.tsx';
import { Button, FilePicker, useDrop } from './widgets.tsx';

function Drive({ unit }: { unit: number }): VNode {
  const pack = packs.value[unit];
  const name = `rk${unit}`;
  const locked = useComputed(() => view.value?.rk.drives.find((drive) => drive.unit === unit)?.locked ?? false).value;
  const open = (files: File[]): unknown => openFiles(files, unit);
  return (
    <li class="row" ref={useDrop<HTMLLIElement>(open)} data-drive={unit}>
      <b class="number">{name}</b>
      <span class={pack ? 'pack clipped' : 'pack faint'}>
        {pack?.name ?? 'Empty: drop a pack here'} {pack && pack.revision > 0 && <span class="tag">changed</span>}
      </span>
      {pack ? (
        <span class="row">
          <Button
            label={`Write-protect ${name}`}
            pressed={locked}
            onClick={() => command(`set ${name} ${locked ? 'writeenabled' : 'locked'}`)}
          >
            {locked ? 'Protected' : 'Protect'}
          </Button>
          <Button label={`Download ${name}`} onClick={() => downloadPack(pack.id)}>
            Download
          </Button>
          <Button
            label={`Reset ${name}`}
            title="Back to what it was when it was loaded. The pack as it is now stays in the Machines tab"
            onClick={() => resetPack(unit)}
          >
            Reset
          </Button>
          <Button label={`Unload ${name}`} onClick={() => unloadPack(unit)}>
            Unload
          </Button>
        </span>
      ) : (
        <FilePicker label={`Load ${name}`} onFiles={open}>
          Load…
        </FilePicker>
      )}
    </li>
  );
}

export function Drives(): VNode {
  return (
    <>
      <div class="row heading">
        <h2>RK05 drives</h2>
        <span class="faint">Each block that the guest writes is stored in this browser.</span>
      </div>
      <ul class="drives">
        {Array.from({ length: RK11_DRIVES }, (_, unit) => (
          <Drive key={unit} unit={unit} />
        ))}
      </ul>
      <PackMap />
    </>
  );
}
