// The drive that is always in view.

import type { VNode } from 'preact';
import { unitOf } from '../../src/devices/disk/events.ts';
import type { DriveView } from '../../src/inspect/devices.ts';
import type { RequestView } from '../../src/machine/guest-kernel.ts';
import { SECOND } from '../../src/unibus/clock.ts';
import { link } from '../state/link.ts';
import { view } from '../state/machine.ts';
import { shownPacks } from '../state/packs.ts';
import { drawPlatter } from './platter.ts';
import { Lamp, useCanvas } from './widgets.tsx';

const DOING = {
  seek: 'Moving the arm',
  rotate: 'Waiting for the sector to come round',
  transfer: 'Moving data',
} as const;
const REQUESTS_LISTED = 6;

export function Lamps({ drive }: { drive: DriveView }): VNode {
  const moving = drive.job?.activity === 'transfer';
  return (
    <span class="lamps">
      <Lamp on={drive.ready}>READY</Lamp>
      <Lamp on={!drive.seeking}>ON CYL</Lamp>
      <Lamp on={moving && drive.job?.name !== 'write'}>READ</Lamp>
      <Lamp on={moving && drive.job?.name === 'write'}>WRITE</Lamp>
      <Lamp on={drive.locked}>WT PROT</Lamp>
      <Lamp on={drive.faults.length > 0}>FAULT</Lamp>
    </span>
  );
}

function Platter({ drive, queue, blurred }: { drive: DriveView; queue: RequestView[]; blurred: boolean }): VNode {
  const { ref } = useCanvas((drawing) => drawPlatter(drawing, drive, queue, blurred));
  return <canvas ref={ref} class="platter" role="img" aria-label="The platter and the arm" />;
}

/** It shows whichever drive last had work. */
export function DriveCard(): VNode {
  const { controllers = [], queue: all = [], running = false, commands = [] } = view.value ?? {};
  const drives = controllers.flatMap((controller) => controller.drives);
  const [latest] = commands.slice(-1).map(unitOf);
  const drive = drives.find(({ job }) => job) ?? drives.find(({ unit }) => unit === latest) ?? drives[0];
  if (!drive)
    return (
      <section class="card drive-card" aria-label="Drive">
        <p class="faint">No drive holds a pack.</p>
      </section>
    );
  const queue = all.filter((request) => request.unit === drive.unit);
  const blurred = running && !link.value.speed.includes('/');
  const more = queue.length - REQUESTS_LISTED;
  return (
    <section class="card drive-card" aria-label="Drive">
      <Platter drive={drive} queue={queue} blurred={blurred} />
      <div>
        <h2>
          {drive.type.name.toUpperCase()} drive {drive.number}{' '}
          <span class="faint">{shownPacks.value.get(drive.unit)?.name ?? drive.pack}</span>
        </h2>
        <Lamps drive={drive} />
        <p class={drive.job ? 'doing busy' : 'doing'}>{drive.job?.activity ? DOING[drive.job.activity] : 'Idle'}</p>
        <dl>
          <dt>Arm</dt>
          <dd>
            {drive.seeking ? 'on its way to' : 'on'} cylinder <span class="number">{drive.cylinder}</span>
          </dd>
          <dt>Platter</dt>
          <dd>
            {blurred
              ? `${Math.round(SECOND / drive.type.turn)} turns a second; pause to see its sectors`
              : `sector ${drive.sector} is under the head`}
          </dd>
          <dt>Queue</dt>
          <dd>
            {queue
              .slice(0, REQUESTS_LISTED)
              .map(({ read, block }) => `${read ? 'read' : 'write'} ${block}`)
              .join(', ') || 'empty'}
            {more > 0 && `, and ${more} more`}
          </dd>
        </dl>
      </div>
    </section>
  );
}
