// The disk, tape or paper that is always in view.

import { useSignal } from '@preact/signals';
import type { VNode } from 'preact';
import { useRef } from 'preact/hooks';
import { titleOf } from '../../src/devices/disk/drive-type.ts';
import type { DriveView, PaperView, TapeDriveView } from '../../src/inspect/devices.ts';
import { isWriting } from '../../src/inspect/touch.ts';
import { SECOND } from '../../src/unibus/clock.ts';
import { deviceWith } from '../state/devices.ts';
import { link } from '../state/link.ts';
import { view } from '../state/machine.ts';
import { shownPacks } from '../state/packs.ts';
import { drawPaperTape, printedLines } from './paper.ts';
import { drawPlatter } from './platter.ts';
import { drawReels } from './reels.ts';
import { type AnyUnitView, describeBytes, takesPaperTape, unitViews } from './units.ts';
import { Button, type Drawing, Lamp, useCanvas } from './widgets.tsx';

const DISK_DOING = {
  seek: 'Moving the arm',
  rotate: 'Waiting for the sector to come round',
  transfer: 'Moving data',
} as const;
const TAPE_DOING = { seek: 'Winding', rotate: 'Crossing the gap', transfer: 'Moving data' } as const;
const TAPE_STATES = {
  ready: 'Idle',
  moving: 'Moving',
  settling: 'Coming to rest',
  rewinding: 'Rewinding',
  'off line': 'Off line',
} as const;
const REQUESTS_LISTED = 6;
const LINES_SHOWN = 60;
/** While the machine runs, a unit stays in view for this long, so that a copy between two does not flicker. */
const SHOWN_MS = 1200;

function Picture({ label, draw }: { label: string; draw: (drawing: Drawing) => void }): VNode {
  return <canvas ref={useCanvas(draw).ref} class="platter" role="img" aria-label={label} />;
}

function Heading({ title, of }: { title: string; of: AnyUnitView }): VNode {
  return (
    <h2>
      {title} <span class="faint">{shownPacks.value.get(of.unit)?.name ?? of.pack}</span>
    </h2>
  );
}

function TransferLamps({ of: { job, locked, faults } }: { of: AnyUnitView }): VNode {
  const moving = job?.activity === 'transfer';
  const writing = isWriting(job?.name ?? '');
  return (
    <>
      <Lamp on={moving && !writing}>READ</Lamp>
      <Lamp on={moving && writing}>WRITE</Lamp>
      <Lamp on={locked}>WT PROT</Lamp>
      <Lamp on={faults.length > 0}>FAULT</Lamp>
    </>
  );
}

function Disk({ drive }: { drive: DriveView }): VNode {
  const { type, job, seeking } = drive;
  const queue = view.value?.queue.filter((request) => request.unit === drive.unit) ?? [];
  const blurred = view.value?.running === true && !link.value.speed.includes('/');
  const more = queue.length - REQUESTS_LISTED;
  const alone = deviceWith(drive.unit)?.units.length === 1;
  const fixedHeads = type.cylinders === 1;
  return (
    <>
      <Picture
        label={fixedHeads ? 'The platter and its fixed heads' : 'The platter and the arm'}
        draw={(drawing) => drawPlatter(drawing, drive, queue, blurred)}
      />
      <div>
        <Heading title={titleOf(type) + (alone ? '' : ` drive ${drive.number}`)} of={drive} />
        <span class="lamps">
          <Lamp on={drive.ready}>READY</Lamp>
          {!fixedHeads && <Lamp on={!seeking}>ON CYL</Lamp>}
          <TransferLamps of={drive} />
        </span>
        <p class={job ? 'doing busy' : 'doing'}>{job?.activity ? DISK_DOING[job.activity] : 'Idle'}</p>
        <dl>
          <dt>{fixedHeads ? 'Heads' : 'Arm'}</dt>
          {fixedHeads ? (
            <dd>fixed, one for each of {type.heads} tracks</dd>
          ) : (
            <dd>
              {seeking ? 'on its way to' : 'on'} cylinder <span class="number">{drive.cylinder}</span> of{' '}
              {type.cylinders}
            </dd>
          )}
          <dt>Platter</dt>
          <dd>
            {blurred
              ? `${Math.round(SECOND / type.turn)} turns a second; pause to see its ${type.sectors} sectors`
              : `sector ${drive.sector} is under the head`}
          </dd>
          {view.value && !view.value.lackOfKernel && (
            <>
              <dt>Queue</dt>
              <dd>
                {queue
                  .slice(0, REQUESTS_LISTED)
                  .map(({ read, block }) => `${read ? 'read' : 'write'} ${block}`)
                  .join(', ') || 'empty'}
                {more > 0 && `, and ${more} more`}
              </dd>
            </>
          )}
        </dl>
      </div>
    </>
  );
}

function Tape({ tape }: { tape: TapeDriveView }): VNode {
  const { job, state, feet, reelFeet } = tape;
  const doing = job?.activity && state !== 'rewinding' ? TAPE_DOING[job.activity] : TAPE_STATES[state];
  return (
    <>
      <Picture label="The tape and its two reels" draw={(drawing) => drawReels(drawing, tape)} />
      <div>
        <Heading title={`Tape drive ${tape.number}`} of={tape} />
        <span class="lamps">
          <Lamp on={tape.ready}>ON LINE</Lamp>
          <Lamp on={tape.atLoadPoint}>LD PT</Lamp>
          <Lamp on={tape.pastEnd}>END PT</Lamp>
          <TransferLamps of={tape} />
        </span>
        <p class={job ? 'doing busy' : 'doing'}>{doing}</p>
        <dl>
          <dt>Tape</dt>
          <dd>
            {tape.atLoadPoint ? (
              'at the load point'
            ) : (
              <>
                <span class="number">{feet.toFixed(1)}</span> of {Math.round(reelFeet)} feet along
              </>
            )}
          </dd>
          <dt>Head</dt>
          <dd>
            in file <span class="number">{tape.file}</span>, before block <span class="number">{tape.block}</span>
          </dd>
        </dl>
      </div>
    </>
  );
}

function Paper({ paper }: { paper: PaperView }): VNode | null {
  const type = deviceWith(paper.unit);
  if (!type) return null;
  const { direction, position, length, recent } = paper;
  const isTape = takesPaperTape(type);
  const amount =
    direction === 'reads'
      ? `${position} of ${length} bytes read`
      : `${describeBytes(length)} ${isTape ? 'punched' : 'printed'}`;
  return (
    <div>
      <Heading title={`${type.title} ${type.description}`} of={paper} />
      <div class="row">
        <span class="lamps">
          <Lamp on={paper.ready}>READY</Lamp>
          {direction === 'writes' && <Lamp on={paper.locked}>WT PROT</Lamp>}
          <Lamp on={paper.faults.length > 0}>FAULT</Lamp>
        </span>
        <span>{amount}</span>
      </div>
      {isTape ? (
        <Picture label="The last of the tape that has gone by" draw={(drawing) => drawPaperTape(drawing, paper)} />
      ) : (
        // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, so the keyboard must reach it
        <section class="printout" tabIndex={0} aria-label="The last lines on the paper">
          <pre>{printedLines(recent).slice(-LINES_SHOWN).join('\n')}</pre>
        </section>
      )}
    </div>
  );
}

/** Whichever of the units has work, or last had. */
function useUnitAtWork(units: readonly AnyUnitView[]): AnyUnitView | undefined {
  const { latestUnit, bootUnit, running } = view.value ?? {};
  const shown = useRef({ unit: '', since: 0 });
  const named = (name: string | undefined): AnyUnitView | undefined => units.find(({ unit }) => unit === name);
  const held = running && performance.now() - shown.current.since < SHOWN_MS ? named(shown.current.unit) : undefined;
  const next = held ?? named(latestUnit) ?? named(bootUnit) ?? units[0];
  if (next && next.unit !== shown.current.unit) shown.current = { unit: next.unit, since: performance.now() };
  return next;
}

export function DriveCard(): VNode {
  const units = unitViews(view.value);
  const chosen = useSignal('');
  const atWork = useUnitAtWork(units);
  const pinned = units.find(({ unit }) => unit === chosen.value);
  const shown = pinned ?? atWork;
  const choice = (unit: string, text: string, title: string): VNode => (
    <Button
      key={unit}
      label={`Show ${unit || 'whichever has work'}`}
      title={title}
      class={unit === shown?.unit ? 'shown' : undefined}
      pressed={unit === (pinned?.unit ?? '')}
      onClick={() => {
        chosen.value = unit;
      }}
    >
      {text}
    </Button>
  );
  return (
    <section class="card drive-card" aria-label="Drive">
      <div class="unit">
        {!shown && <p class="faint">No drive holds a pack.</p>}
        {shown && 'type' in shown && <Disk drive={shown} />}
        {shown && 'feet' in shown && <Tape tape={shown} />}
        {shown && 'recent' in shown && <Paper paper={shown} />}
      </div>
      {units.length > 1 && (
        <div class="row unit-choice">
          <span class="faint">Show</span>
          {choice('', 'whichever has work', 'Follow the work from one unit to another')}
          {units.map(({ unit, pack }) => choice(unit, unit, pack))}
        </div>
      )}
    </section>
  );
}
