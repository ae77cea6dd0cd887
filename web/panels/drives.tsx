// Every controller's drives, and a map of one pack.

import { useComputed } from '@preact/signals';
import { Fragment, type VNode } from 'preact';
import { DISK_TYPES, unitsOf } from '../../src/devices/registry.ts';
import { downloadPack, resetPack, unloadPack } from '../state/library.ts';
import { command, view } from '../state/machine.ts';
import { attempt } from '../state/notices.ts';
import { packs } from '../state/packs.ts';
import { boot, inTurn, openFiles } from '../state/systems.ts';
import { PackMap } from './pack-map.tsx';
import { Button, FilePicker, useDrop } from './widgets.tsx';

function Drive({ unit }: { unit: string }): VNode {
  const pack = packs.value.get(unit);
  const locked = useComputed(
    () =>
      view.value?.controllers.some(({ drives }) => drives.some((drive) => drive.unit === unit && drive.locked)) ??
      false,
  ).value;
  const bootable = useComputed(() => unit.endsWith('0') && view.value?.bootUnit !== unit).value;
  const open = (files: File[]): unknown => openFiles(files, unit);
  return (
    <li class="row" ref={useDrop<HTMLLIElement>(open)} data-drive={unit}>
      <b class="number">{unit}</b>
      <span class={pack ? 'pack clipped' : 'pack faint'}>
        {pack?.name ?? 'Empty: drop a pack here'} {pack && pack.revision > 0 && <span class="tag">changed</span>}
      </span>
      {pack ? (
        <span class="row">
          {bootable && (
            <Button label={`Boot ${unit}`} onClick={() => attempt(() => inTurn(() => boot({}, unit)))}>
              Boot
            </Button>
          )}
          <Button
            label={`Write-protect ${unit}`}
            pressed={locked}
            onClick={() => command(`set ${unit} ${locked ? 'writeenabled' : 'locked'}`)}
          >
            {locked ? 'Protected' : 'Protect'}
          </Button>
          <Button label={`Download ${unit}`} onClick={() => downloadPack(pack.id)}>
            Download
          </Button>
          <Button
            label={`Reset ${unit}`}
            title="Back to what it was when it was loaded. The pack as it is now stays in the Machines tab"
            onClick={() => resetPack(unit)}
          >
            Reset
          </Button>
          <Button label={`Unload ${unit}`} onClick={() => unloadPack(unit)}>
            Unload
          </Button>
        </span>
      ) : (
        <FilePicker label={`Load ${unit}`} onFiles={open}>
          Load…
        </FilePicker>
      )}
    </li>
  );
}

export function Drives(): VNode {
  return (
    <>
      {DISK_TYPES.map((type, index) => (
        <Fragment key={type.name}>
          <div class="row heading">
            <h2>
              {type.driveTypes
                .map(({ name }) => name.toUpperCase())
                .sort()
                .join(' and ')}{' '}
              drives
            </h2>
            {index === 0 && <span class="faint">Each block that the guest writes is stored in this browser.</span>}
          </div>
          <ul class="drives">
            {unitsOf(type).map((unit) => (
              <Drive key={unit} unit={unit} />
            ))}
          </ul>
        </Fragment>
      ))}
      <PackMap />
    </>
  );
}
