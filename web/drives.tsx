import type { VNode } from 'preact';
import { CYLINDERS } from '../src/devices/rk05.ts';
import { RK11_DRIVES } from '../src/devices/rk11-registers.ts';
import type { DriveView } from '../src/monitor/rk-view.ts';
import { PackPicker } from './pack-picker.tsx';
import { eject, savePack, view } from './store.ts';

function Drive({ drive, unsaved }: { drive: DriveView; unsaved: boolean }): VNode {
  const { unit, pack, cylinder, locked } = drive;
  return (
    <li>
      <b class="number">rk{unit}</b>
      <span class="pack" title={pack}>
        {pack}
        {locked && <em>write-locked</em>}
        {unsaved && <em title="Changes live in this tab until you save the pack">not saved</em>}
      </span>
      <span class="travel" aria-hidden="true">
        <i style={{ left: `${(100 * cylinder) / (CYLINDERS - 1)}%` }} />
      </span>
      <span class="cylinder">
        cylinder <span class="number">{cylinder}</span>
      </span>
      <button type="button" aria-label={`Save rk${unit}`} onClick={() => savePack(unit, pack)}>
        Save
      </button>
      <button type="button" aria-label={`Eject rk${unit}`} onClick={() => eject(unit)}>
        Eject
      </button>
    </li>
  );
}

export function Drives(): VNode {
  const drives = view.value?.rk.drives ?? [];
  const empty = [...Array(RK11_DRIVES).keys()].find((unit) => drives.every((drive) => drive.unit !== unit));
  return (
    <section class="card drives" aria-label="Drives">
      <div class="heading">
        <h2>RK05 drives</h2>
        {empty !== undefined && <PackPicker unit={empty} label={`Load rk${empty}…`} />}
      </div>
      <ul>
        {drives.map((drive) => (
          <Drive key={drive.unit} drive={drive} unsaved={view.value?.unsaved.includes(drive.unit) ?? false} />
        ))}
      </ul>
    </section>
  );
}
