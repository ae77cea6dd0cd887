// The devices that are fitted, with what is in their units; a list of the others; and a map of one pack.

import { useComputed, useSignal } from '@preact/signals';
import type { VNode } from 'preact';
import { isUnused } from '../pack-image.ts';
import type { DeviceFacts } from '../protocol.ts';
import { devices, isBootUnit } from '../state/devices.ts';
import { openFiles } from '../state/dropping.ts';
import { downloadPack, loadBlank, resetPack, unloadPack } from '../state/library.ts';
import { command, view } from '../state/machine.ts';
import { attempt } from '../state/notices.ts';
import { packs } from '../state/packs.ts';
import type { HeldPack } from '../state/storage.ts';
import { boot, inTurn } from '../state/systems.ts';
import { lazy } from './lazy.tsx';
import { describeBytes, describeDriveType, nounFor, unitViews } from './units.ts';
import { Button, FilePicker, Menu, useDrop } from './widgets.tsx';

const PackMap = lazy(async () => (await import('./pack-map.tsx')).PackMap);

function Loaded({ unit, pack }: { unit: string; pack: HeldPack }): VNode {
  const shown = useComputed(() => unitViews(view.value).find((each) => each.unit === unit));
  const locked = useComputed(() => shown.value?.locked ?? false).value;
  const faults = useComputed(() => shown.value?.faults.join(', ')).value;
  const driveType = useComputed(() =>
    shown.value && 'type' in shown.value ? describeDriveType(shown.value.type) : '',
  );
  const booted = useComputed(() => view.value?.bootUnit === unit && view.value.booted).value;
  return (
    <li class="row" ref={useDrop<HTMLLIElement>((files) => openFiles(files, unit))} data-drive={unit}>
      <b class="number">{unit}</b>
      <span class="pack">
        <span class="clipped" title={pack.name}>
          {pack.name}
        </span>
        <span class="faint">{pack.end === undefined ? driveType : describeBytes(pack.end)}</span>
        {pack.revision > 0 && <span class="tag">changed</span>}
        {faults && <span class="tag">fault: {faults}</span>}
      </span>
      <span class="row actions">
        {isBootUnit(unit) && !booted && !isUnused(pack) && (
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
          title="Back to what it was when it was loaded. As it is now, it stays in the Machines tab"
          onClick={() => resetPack(unit)}
        >
          Reset
        </Button>
        <Button label={`Unload ${unit}`} onClick={() => unloadPack(unit)}>
          Unload
        </Button>
      </span>
    </li>
  );
}

/** One row stands for all of a device's units that are `free`. */
function Empty({ type, free }: { type: DeviceFacts; free: readonly string[] }): VNode {
  const chosen = useSignal('');
  const unit = free.includes(chosen.value) ? chosen.value : free[0];
  const driveTypes = type.disk?.driveTypes ?? [];
  const blanks = driveTypes
    .map((each) => [each.name, describeDriveType(each)])
    .sort(([first], [second]) => first.localeCompare(second));
  const open = (files: File[]): unknown => openFiles(files, unit);
  const choose = ({ currentTarget }: { currentTarget: HTMLSelectElement }): void => {
    chosen.value = currentTarget.value;
  };
  return (
    <li class="row" ref={useDrop<HTMLLIElement>(open)} data-drive={unit}>
      {free.length > 1 ? (
        <select class="number" aria-label={`Empty drive of the ${type.title}`} value={unit} onChange={choose}>
          {free.map((each) => (
            <option key={each}>{each}</option>
          ))}
        </select>
      ) : (
        <b class="number">{unit}</b>
      )}
      <span class="pack faint">Empty: drop {nounFor(type)} here</span>
      <span class="row actions">
        <FilePicker label={`Load ${unit}`} onFiles={open}>
          Load…
        </FilePicker>
        {blanks.length > 1 ? (
          <Menu
            label={`Blank for ${unit}`}
            options={Object.fromEntries(blanks)}
            onChoose={(name) => loadBlank(unit, name)}
          >
            Blank…
          </Menu>
        ) : (
          <Button label={`Blank for ${unit}`} onClick={() => loadBlank(unit, driveTypes[0]?.name)}>
            Blank
          </Button>
        )}
      </span>
    </li>
  );
}

function Device({ type, enabled }: { type: DeviceFacts; enabled: boolean }): VNode {
  const { name, title, description, standard, units } = type;
  const free = units.filter((unit) => !packs.value.has(unit));
  return (
    <section class="device" data-device={name} aria-label={`${title} ${description}`}>
      <div class="row">
        <h3>{title}</h3>
        <span class="faint">{description}</span>
        {!enabled && <span class="tag">disabled</span>}
        {!enabled && (
          <Button class="plain end" label={`Enable ${name}`} onClick={() => command(`set ${name} enabled`)}>
            Enable
          </Button>
        )}
        {enabled && !standard && free.length === units.length && (
          <Button class="plain end" label={`Remove ${name}`} onClick={() => command(`set ${name} disabled`)}>
            Remove
          </Button>
        )}
      </div>
      {units.length > 0 && (
        <ul class="drives">
          {[...packs.value].map(
            ([unit, pack]) => units.includes(unit) && <Loaded key={unit} unit={unit} pack={pack} />,
          )}
          {free.length > 0 && <Empty type={type} free={free} />}
        </ul>
      )}
    </section>
  );
}

export function Drives(): VNode {
  const enabled = useComputed(() => view.value?.enabled.join() ?? '').value.split(',');
  const inUse = (type: DeviceFacts): boolean =>
    type.standard || enabled.includes(type.name) || type.units.some((unit) => packs.value.has(unit));
  const others = devices.value.filter((type) => !inUse(type));
  const options = Object.fromEntries(others.map(({ name, title, description }) => [name, `${title}: ${description}`]));
  return (
    <>
      <div class="row heading">
        <h2>Drives and devices</h2>
        <span class="faint">All that the guest writes is stored in this browser.</span>
        <span class="row end">
          <Menu label="Add a device" options={options} onChoose={(name) => command(`set ${name} enabled`)}>
            Add a device…
          </Menu>
        </span>
      </div>
      {devices.value.filter(inUse).map((type) => (
        <Device key={type.name} type={type} enabled={!view.peek() || enabled.includes(type.name)} />
      ))}
      <PackMap />
    </>
  );
}
