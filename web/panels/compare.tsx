// One command on two machines, with their timelines one above the other.
import '../styles/kernel.css';
import { signal, useSignal } from '@preact/signals';
import type { VNode } from 'preact';
import { useEffect, useMemo, useRef } from 'preact/hooks';
import { duration } from '../../src/common/text.ts';
import { MODEL_NAMES } from '../../src/cpu/models.ts';
import { type Lane, thinned, timelineOf } from '../../src/inspect/timeline.ts';
import { SETTINGS } from '../../src/kernel/settings.ts';
import { type Difference, firstDifference } from '../../src/lab/first-difference.ts';
import type { SideRun } from '../../src/lab/side-by-side.ts';
import type { MachineSettings } from '../protocol.ts';
import { type Comparison, cancelComparing, compare, compared, SIDE_NAMES } from '../state/compare.ts';
import { defaultSettingsOf, link, machineSettings } from '../state/link.ts';
import { view } from '../state/machine.ts';
import { attempt } from '../state/notices.ts';
import { current } from '../state/packs.ts';
import { StoryText } from './story.tsx';
import { drawTimeline, GUTTER, heightOf, layOut, type TimeWindow } from './timeline-drawing.ts';
import { Button, Select, useCanvas } from './widgets.tsx';

const LANES: readonly Lane[] = ['process', 'cache', 'seek', 'rotation', 'transfer'];
/** In microseconds: how much is shown about the first difference, and the least. */
const [AROUND, NARROWEST] = [200_000, 2000];
const BUFFER_COUNTS = [8, 15, 30, 60, 120];

/** What the user has chosen, and for which machine. */
const edited = signal<{ machine: string | undefined; comparison: Comparison } | undefined>(undefined);

/** Our kernel against the pack's own, where there are both; and else the nearest that can be had. */
function suggestion(on: Comparison['on']): Comparison {
  const system = on === 'v6' ? on : current.value?.system;
  const own =
    on === 'v6' ? defaultSettingsOf(on) : { ...machineSettings(link.peek()), kernel: view.peek()?.kernel ?? 'hosted' };
  if (system === 'v6')
    return {
      on,
      command: 'sum /bin/ed',
      sides: [
        { ...own, kernel: 'hosted' },
        { ...own, kernel: 'native' },
      ],
    };
  if (own.kernel === 'hosted')
    return {
      on,
      command: system === 'starter' ? 'sum medium' : 'ls -l /bin',
      sides: [
        { ...own, raflg: '1' },
        { ...own, raflg: '0' },
      ],
    };
  return {
    on,
    command: 'ls -l /bin',
    sides: [
      { ...own, model: '11/45' },
      { ...own, model: '11/70' },
    ],
  };
}

function SideSettings({
  name,
  settings,
  onChange,
}: {
  name: string;
  settings: MachineSettings;
  onChange: (settings: MachineSettings) => void;
}): VNode {
  const choice = (label: string, setting: string, options: Parameters<typeof Select>[0]['options']): VNode => (
    <Select
      label={label}
      value={settings[setting]}
      options={options}
      onChange={(value) => onChange({ ...settings, [setting]: value })}
    />
  );
  return (
    <fieldset class="row side">
      <legend>Machine {name}</legend>
      {choice('Kernel', 'kernel', { hosted: 'ours', native: 'real' })}
      {choice('Model', 'model', MODEL_NAMES)}
      {settings.kernel === 'hosted' && (
        <>
          {choice('Read-ahead', 'raflg', { 1: 'on', 0: 'off' })}
          {settings.raflg === '1' && choice('How far', 'readahead', SETTINGS.readahead.choices ?? [])}
          {choice('Replace', 'replace', SETTINGS.replace.choices ?? [])}
          {choice('Buffers', 'nbuf', [...new Set([...BUFFER_COUNTS, Number(settings.nbuf)])])}
          {choice('Queue', 'queue', SETTINGS.queue.choices ?? [])}
          {choice('Rules of', 'profile', SETTINGS.profile.choices ?? [])}
        </>
      )}
    </fieldset>
  );
}

/** By the settings in which the two differ. */
function titleOf(sides: readonly MachineSettings[], side: number): string {
  const own = sides[side];
  const differing = Object.keys(own).filter(
    (name) =>
      name !== 'kernel' &&
      sides.some((other) => other[name] !== own[name]) &&
      (own.kernel === 'hosted' || !(name in SETTINGS)),
  );
  const words = differing.map((name) =>
    name === 'raflg' ? `read-ahead ${own.raflg === '1' ? 'on' : 'off'}` : `${name} ${own[name]}`,
  );
  return `${SIDE_NAMES[side]}: ${[own.kernel === 'hosted' ? 'our kernel' : 'the real kernel', ...words].join(', ')}`;
}

interface LanesProps {
  readonly title: string;
  readonly run: SideRun;
  readonly window: TimeWindow;
  readonly mark: number | undefined;
  readonly onPan: (part: number) => void;
}

function Lanes({ title, run, window, mark, onPan }: LanesProps): VNode {
  const timeline = useMemo(() => timelineOf(run.events, run.took), [run]);
  const { ref, size } = useCanvas((drawing) => {
    const { spans } = thinned(timeline, { ...window, pixels: drawing.width - GUTTER, chosen: undefined });
    const boxes = layOut(
      spans.filter(({ lane }) => LANES.includes(lane)),
      LANES,
      window,
      drawing.width,
    );
    drawTimeline(drawing, LANES, boxes, window, undefined, mark ?? Number.NEGATIVE_INFINITY, 'first difference');
  });
  return (
    <div>
      <h3>
        {title}{' '}
        <span class="faint">
          {run.cutShort
            ? `stopped unfinished after ${duration(run.took)}`
            : `was back at the prompt after ${duration(run.took)}`}
        </span>
      </h3>
      <canvas
        ref={ref}
        class="lanes"
        role="img"
        aria-label={`The timeline of machine ${title}`}
        style={{ height: `${heightOf(LANES)}px` }}
        onPointerMove={({ buttons, movementX }) => buttons && onPan(-movementX / (size.value.width - GUTTER))}
      />
    </div>
  );
}

function describe({ alike, sides }: Difference): string {
  if (sides.length === 0)
    return `No difference: both made the same ${alike} system calls and uses of the cache, in the same order. Only their times differ.`;
  const deeds = sides.map(({ t, did }, side) => `${SIDE_NAMES[side]} ${did}, at ${duration(t)}`);
  return `The first difference comes after ${alike} steps that are alike: ${deeds.join('; ')}.`;
}

function Outcome({ comparison, runs }: { comparison: Comparison; runs: readonly SideRun[] }): VNode {
  const difference = useMemo(() => firstDifference(runs), [runs]);
  const whole = { from: 0, to: 1.02 * Math.max(NARROWEST, ...runs.map(({ took }) => took)) };
  const finding = useRef<HTMLParagraphElement>(null);
  useEffect(() => finding.current?.scrollIntoView(), [runs]);
  const times = difference.sides.map(({ t }) => t);
  const near = { from: Math.max(0, Math.min(...times) - AROUND / 2), to: Math.max(...times) + AROUND / 2 };
  const chosen = useSignal<{ of: object; window: TimeWindow } | undefined>(undefined);
  const window = chosen.value?.of === runs ? chosen.value.window : whole;
  const width = window.to - window.from;
  const show = (from: number, length: number): void => {
    const start = Math.max(0, Math.min(from, whole.to - length));
    chosen.value = { of: runs, window: { from: start, to: start + length } };
  };
  const zoom = (factor: number): void => {
    const length = Math.max(NARROWEST, Math.min(whole.to, width * factor));
    show(window.from + (width - length) / 2, length);
  };
  const pan = (part: number): void => show(window.from + part * width, width);
  return (
    <>
      <p class="finding" role="status" ref={finding}>
        {describe(difference)}
      </p>
      <div class="row">
        <Button onClick={() => show(near.from, near.to - near.from)} disabled={times.length === 0}>
          Go to the difference
        </Button>
        <Button onClick={() => show(0, whole.to)}>Whole command</Button>
        <Button onClick={() => zoom(0.5)}>Zoom in</Button>
        <Button onClick={() => zoom(2)}>Zoom out</Button>
        <span class="pair">
          <Button label="Earlier" onClick={() => pan(-0.4)}>
            ◂
          </Button>
          <Button label="Later" onClick={() => pan(0.4)}>
            ▸
          </Button>
        </span>
      </div>
      {runs.map((run, side) => (
        <Lanes
          key={side}
          title={titleOf(comparison.sides, side)}
          run={run}
          window={window}
          mark={times[side]}
          onPan={pan}
        />
      ))}
      <div class="columns">
        {runs.map(({ story, output }, side) => (
          <section key={side} aria-label={`Machine ${SIDE_NAMES[side]}'s story`}>
            <h3>{titleOf(comparison.sides, side)}</h3>
            {story && <StoryText story={story} />}
            <pre class="details">{output.trim()}</pre>
          </section>
        ))}
      </div>
    </>
  );
}

export function Compare(): VNode {
  const machine = current.value?.id;
  const comparison = edited.value && edited.value.machine === machine ? edited.value.comparison : suggestion('open');
  const { on, command, sides } = comparison;
  const edit = (changes: Partial<Comparison>): void => {
    edited.value = { machine, comparison: { ...comparison, ...changes } };
  };
  const start = (event: Event): void => {
    event.preventDefault();
    if (!cancelComparing.peek()) attempt(() => compare(comparison));
  };
  const choices = { open: "this machine's", v6: "Unix V6's" };
  return (
    <>
      <form class="stack" onSubmit={start}>
        <div class="row heading">
          <h2>Side by side</h2>
          <span class="faint">Two machines boot copies of the same packs, and run one command.</span>
        </div>
        {sides.map((settings, side) => (
          <SideSettings
            key={side}
            name={SIDE_NAMES[side]}
            settings={settings}
            onChange={(changed) => edit({ sides: sides.with(side, changed) })}
          />
        ))}
        <div class="row">
          <Select
            label="Packs"
            value={on}
            options={choices}
            onChange={(value) => edit(suggestion(value as Comparison['on']))}
          />
          <input
            type="text"
            class="number command"
            aria-label="Command"
            spellcheck={false}
            value={command}
            onInput={({ currentTarget }) => edit({ command: currentTarget.value })}
          />
          {cancelComparing.value ? (
            <Button onClick={cancelComparing.value}>Cancel</Button>
          ) : (
            <button type="submit" class="primary">
              Run on both
            </button>
          )}
        </div>
      </form>
      {compared.value && <Outcome {...compared.value} />}
    </>
  );
}
