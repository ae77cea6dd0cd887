// The first screen: the path from a process to the platter, the requests that are on it, and the last command's story.
import type { ComponentChildren, VNode } from 'preact';
import { duration } from '../../src/common/text.ts';
import { octal } from '../../src/common/words.ts';
import type { ControllerView, DriveView, TapeDriveView } from '../../src/inspect/devices.ts';
import type { Journey, JourneyKind } from '../../src/inspect/journeys.ts';
import type { PathPart } from '../../src/inspect/story-words.ts';
import type { MachineView } from '../protocol.ts';
import { deviceNamed, deviceWith } from '../state/devices.ts';
import { change, link } from '../state/link.ts';
import { useWatch, view } from '../state/machine.ts';
import { stateOf } from './buffer-words.ts';
import { drawPlatter } from './platter.ts';
import { drawReels } from './reels.ts';
import { StoryText } from './story.tsx';
import { useCanvas } from './widgets.tsx';

/** In the order of the path. `tab` is the panel that a part opens. */
const PARTS: Readonly<Record<PathPart, { title: string; does: string; tab: string }>> = {
  process: { title: 'Process', does: 'asks for bytes of a file', tab: 'kernel' },
  cache: { title: 'Cache', does: 'keeps blocks in memory', tab: 'cache' },
  queue: { title: 'Queue', does: 'holds what the disk is to do', tab: 'timeline' },
  controller: { title: 'Controller', does: 'moves a block, and interrupts', tab: 'controller' },
  platter: { title: 'Platter', does: 'turns under the arm', tab: 'drives' },
};
const ORDER = Object.keys(PARTS) as PathPart[];

/** Where each kind of request begins, how far it goes, and what is said of it. */
const ROUTES: Readonly<Record<JourneyKind, readonly [from: PathPart, to: PathPart, says: string]>> = {
  hit: ['process', 'cache', 'found in the cache'],
  miss: ['process', 'platter', 'fetched while the process slept'],
  'read-ahead': ['cache', 'platter', 'fetched before it was asked for'],
  'delayed write': ['process', 'cache', 'left dirty in the cache'],
  write: ['cache', 'platter', 'written from the cache'],
  'raw read': ['process', 'platter', 'past the cache'],
  'raw write': ['process', 'platter', 'past the cache'],
  command: ['controller', 'platter', 'done'],
};
const WHERE: Readonly<Record<PathPart, string>> = {
  process: '',
  cache: 'has a buffer',
  queue: 'waits in the queue',
  controller: 'is done; an interrupt will say so',
  platter: 'is with the drive',
};
const MOST_BUFFERS = 30;
const MOST_LINES = 4;
const MOST_REGISTERS = 7;

/** It stands in for the platter while a tape has the work. */
const TAPE = { ...PARTS.platter, title: 'Tape', does: 'runs past the head' };

interface PartProps {
  readonly name: PathPart;
  readonly active: boolean;
  readonly words?: (typeof PARTS)[PathPart];
  readonly children: ComponentChildren;
}

function Part({ name, active, words = PARTS[name], children }: PartProps): VNode {
  const { title, does, tab } = words;
  return (
    <li class={active ? 'part active' : 'part'} data-part={name}>
      <button
        type="button"
        title={`Open the ${tab[0].toUpperCase()}${tab.slice(1)} tab`}
        onClick={() => change({ tab })}
      >
        {title}
      </button>
      <p class="faint does">{does}</p>
      <div class="state-of">{children}</div>
    </li>
  );
}

/** The one that runs, then those that wait for the disk, then the newest. */
function Processes({ processes = [] }: MachineView): VNode {
  const rank = ({ state, priority }: (typeof processes)[number]): number =>
    state === 'running' ? 2 : Number(priority < 0);
  const shown = processes
    .filter(({ pid, state }) => pid > 1 && state !== 'zombie')
    .sort((a, b) => rank(b) - rank(a) || b.pid - a.pid);
  return (
    <ul>
      {shown.slice(0, 2).map(({ pid, name, state, waitsFor }) => (
        <li key={pid}>
          <b>{name || `process ${pid}`}</b>{' '}
          {waitsFor ? `waits for ${waitsFor.replace(/^(raw )?buf.*/, 'the disk')}` : `is ${state}`}
        </li>
      ))}
    </ul>
  );
}

function Cache({ cache }: MachineView): VNode | null {
  if (!cache) return null;
  const { buffers } = cache;
  const count = (state: string): number => buffers.filter((buffer) => stateOf(buffer) === state).length;
  return (
    <>
      <div class="cells" aria-hidden="true">
        {buffers.slice(0, MOST_BUFFERS).map((buffer) => (
          <i
            key={buffer.name}
            class={stateOf(buffer)}
            title={buffer.holds ? `block ${buffer.holds.block}` : 'no block'}
          />
        ))}
      </div>
      <ul>
        <li>{buffers.length} buffers</li>
        <li>
          <i class="swatch busy" /> {count('busy')} busy
        </li>
        <li>
          <i class="swatch dirty" /> {count('dirty')} dirty
        </li>
      </ul>
    </>
  );
}

function Queue({ queue }: MachineView): VNode {
  return (
    <ul>
      {queue.slice(0, MOST_LINES).map(({ read, block, active, buffer }) => (
        <li key={buffer} class={active ? 'request active' : 'request'}>
          {read ? 'read' : 'write'} {block}
        </li>
      ))}
      <li class="faint">
        {queue.length === 0 ? 'empty' : queue.length > MOST_LINES && `and ${queue.length - MOST_LINES} more`}
      </li>
    </ul>
  );
}

function Registers({ name, words }: ControllerView): VNode {
  return (
    <dl class="number registers">
      {deviceNamed(name)
        ?.registers.slice(0, MOST_REGISTERS)
        .map((register, index) => [
          <dt key={register.name}>{register.name}</dt>,
          <dd key={index}>{octal(words[index])}</dd>,
        ])}
    </dl>
  );
}

function Platter({ drive, machine }: { drive: DriveView; machine: MachineView }): VNode {
  const queue = machine.queue.filter(({ unit }) => unit === drive.unit);
  const blurred = machine.running && !link.value.speed.includes('/');
  const { ref } = useCanvas((drawing) => drawPlatter(drawing, drive, queue, blurred));
  const doing = { seek: 'moves its arm', rotate: 'waits for the sector', transfer: 'moves data', idle: 'is idle' };
  return (
    <>
      <canvas ref={ref} role="img" aria-label={`The platter of ${drive.unit}`} />
      <p>
        <b>{drive.unit}</b> {doing[drive.job?.activity ?? 'idle']}
      </p>
    </>
  );
}

function Reels({ tape }: { tape: TapeDriveView }): VNode {
  const { ref } = useCanvas((drawing) => drawReels(drawing, tape));
  return (
    <>
      <canvas ref={ref} role="img" aria-label={`The reels of ${tape.unit}`} />
      <p>
        <b>{tape.unit}</b> is {tape.state}
      </p>
    </>
  );
}

/** The middle of a part's column, as a share of the whole width. */
const middleOf = (part: PathPart): string => `${(100 * (ORDER.indexOf(part) + 0.5)) / ORDER.length}%`;

function Request({ kind, block, count, call, at, took }: Journey): VNode {
  const [from, to, says] = ROUTES[kind];
  const ends = kind.includes('write') ? to : from;
  const what =
    count > 1
      ? `${count} hits, the last on block ${block}`
      : `${kind[0].toUpperCase()}${kind.slice(1)}, block ${block}`;
  const place = { '--from': middleOf(from), '--to': middleOf(to), '--at': middleOf(at ?? ends) };
  return (
    <li class={at ? 'journey' : 'journey over'} data-kind={kind} style={place}>
      <p class="clipped">
        <b>{what}</b>
        {call && `, in ${call}`}: {at ? WHERE[at] : `${says}${took === undefined ? '' : `, ${duration(took)}`}`}
      </p>
      <div class="track" aria-hidden="true">
        <i />
      </div>
    </li>
  );
}

export function Path(): VNode | null {
  useWatch({ cache: true });
  const machine = view.value;
  if (!machine) return null;
  const { controllers, latestUnit, bootUnit, journeys, story, lackOfKernel, processes = [], booted } = machine;
  const withUnit = (unit = ''): ControllerView | undefined =>
    controllers.find(({ name }) => deviceWith(unit)?.hasCommands && name === deviceWith(unit)?.name);
  const controller = withUnit(latestUnit) ?? withUnit(bootUnit);
  const drive = controller?.drives.find(({ unit }) => unit === latestUnit) ?? controller?.drives[0];
  const tape = controller?.tapes.find(({ unit }) => unit === latestUnit) ?? controller?.tapes[0];
  const last = tape ? TAPE : PARTS.platter;
  // Flat out, requests are replaced before a dot could arrive, and moving them would only slow the machine.
  const tooFast = machine.running && link.value.speed === 'fast' && story?.over === false;
  const isAt = (part: PathPart): boolean => journeys.some(({ at }) => at === part);
  const unknown = lackOfKernel && <p class="faint">not known</p>;
  return (
    <>
      <h2>From a process to the platter</h2>
      <ol class="path">
        <Part name="process" active={processes.some(({ state, pid }) => pid > 0 && state === 'running')}>
          {unknown || <Processes {...machine} />}
        </Part>
        <Part name="cache" active={isAt('cache')}>
          {unknown || <Cache {...machine} />}
        </Part>
        <Part name="queue" active={machine.queue.length > 0}>
          {unknown || <Queue {...machine} />}
        </Part>
        <Part name="controller" active={isAt('controller') || isAt('platter')}>
          {controller && <Registers {...controller} />}
        </Part>
        <Part name="platter" words={last} active={(drive ?? tape)?.job !== undefined}>
          {tape && <Reels tape={tape} />}
          {drive && <Platter drive={drive} machine={machine} />}
          {!tape && !drive && <p class="faint">no disk</p>}
        </Part>
      </ol>
      <section class="journeys" aria-label="The latest requests">
        <div class="stops faint" aria-hidden="true">
          {ORDER.map((part) => (
            <span key={part}>{(part === 'platter' ? last : PARTS[part]).title}</span>
          ))}
        </div>
        <ol class={tooFast ? undefined : 'followed'}>
          {journeys.map((journey) => (
            <Request key={journey.id} {...journey} />
          ))}
        </ol>
        {journeys.length === 0 && (
          <p class="faint">Each request for a block is drawn here, as it goes along the path.</p>
        )}
      </section>
      <section class="last-command stack" aria-label="The last command">
        <h2>The last command</h2>
        {story && <StoryText story={story} />}
        {!story && (
          <p class="faint">
            {booted && lackOfKernel
              ? lackOfKernel
              : 'Type a command at the console. What it read, what the cache had, and where the time went will be told here.'}
          </p>
        )}
      </section>
    </>
  );
}
