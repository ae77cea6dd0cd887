// The kernel's own code: the call chain, the function that it has got to, and the buffer that this is about.
import { signal, useComputed, useSignal } from '@preact/signals';
import type { VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { duration } from '../../src/common/text.ts';
import type { Wanted } from '../../src/inspect/listing.ts';
import type { CacheView, StackView } from '../../src/machine/guest-kernel.ts';
import type { KernelChoice } from '../../src/session/kernel-control.ts';
import type { MachineView } from '../protocol.ts';
import { listingOf, type Shown } from '../state/listings.ts';
import { command, useWatch, view } from '../state/machine.ts';
import { messageOf } from '../state/notices.ts';
import { focusTerminal } from '../state/terminal.ts';
import { FLAG_WORDS, fileOf } from './buffer-words.ts';
import { CallChain } from './call-chain.tsx';
import { CodeView } from './code-view.tsx';
import { Button, Select } from './widgets.tsx';

const STEPS = { call: 'Call', sleep: 'Sleep', wakeup: 'Wakeup', interrupt: 'Interrupt' } as const;
/** By what the monitor's `step` takes. */
const POINTS: Readonly<Record<string, string>> = {
  'bio.miss': 'miss',
  'bio.hit': 'hit',
  'bio.readahead': 'read-ahead',
  'bio.delay': 'delayed write',
  'bio.queue': 'request queued',
  'biodone()': 'biodone',
  'read()': 'read call',
  'write()': 'write call',
  'sys.call': 'system call',
};
/** What is shown while there is no call to show. */
const FIRST_TO_READ: Wanted = { name: 'bread' };

const point = signal('bio.miss');
/** The process whose chain is shown; or none, for whatever is running. */
const chosenPid = signal<number | undefined>(undefined);
/** The function is shown as the kernel that is not running has it. */
const inOther = signal(false);

function Steps({ running, stop, now, lackOfKernel }: MachineView): VNode {
  const awaited = useSignal('');
  const go = async (way: 'step' | 'back', to: string, label: string): Promise<void> => {
    chosenPid.value = undefined;
    if (!(await command(`${way} ${to}`)) || way === 'back') return;
    awaited.value = label;
    // An idle machine gets there only if something is typed.
    if (view.peek()?.story?.over !== false) focusTerminal();
  };
  useEffect(() => {
    if (!running) awaited.value = '';
  }, [running, stop?.time]);
  const pair = (to: string, text: string, what: string): VNode => (
    <span key={to} class="pair">
      <Button
        label={`Previous ${what}`}
        title={`Go back to the last ${what}`}
        disabled={!!lackOfKernel}
        onClick={() => go('back', to, what)}
      >
        ◂
      </Button>
      <Button
        label={text === 'Next' ? `Next ${what}` : undefined}
        title={`Run to the next ${what}`}
        disabled={!!lackOfKernel}
        onClick={() => go('step', to, what)}
      >
        {text}
      </Button>
    </span>
  );
  const choose = (value: string): void => {
    point.value = value;
  };
  const ranOn =
    stop && now - stop.time >= 50
      ? ` The kernel is shown as it was then; the machine has run on for ${duration(now - stop.time)}.`
      : '';
  const idle = awaited.value
    ? `Running to the next ${awaited.value}. Type a command if nothing is going on.`
    : 'Running. Press Next, and type a command, to stop in the kernel.';
  return (
    <>
      <div class="row steps">
        {Object.entries(STEPS).map(([to, text]) => pair(to, text, to))}
        <span class="row">
          {pair(point.value, 'Next', POINTS[point.value])}
          <Select label="Point" value={point.value} options={POINTS} onChange={choose} />
        </span>
      </div>
      <p class="stopped" role="status">
        {stop && !running ? (
          <>
            <b>{stop.reason}.</b>
            <span class="faint">{ranOn}</span>
          </>
        ) : (
          <span class="faint">{running ? (lackOfKernel ? 'Running. Pause to see where.' : idle) : 'Paused.'}</span>
        )}
      </p>
    </>
  );
}

function BufferCard({ cache: { buffers, freeList }, index }: { cache: CacheView; index: number }): VNode {
  const buffer = buffers[index];
  const { holds, flags, owner } = buffer;
  const place = freeList.indexOf(index);
  return (
    <section class="buffer-card" aria-label="Buffer">
      <h3>Buffer {index}</h3>
      <p>{holds ? `Block ${holds.block} of ${holds.device}` : 'No block'}</p>
      <p class="clipped">{fileOf(buffer)}</p>
      <ul>
        {flags.map((flag) => (
          <li key={flag}>
            <span class="number">{flag}</span> <span class="faint">{FLAG_WORDS[flag]?.[1]}</span>
          </li>
        ))}
        {!flags.includes('B_DONE') && holds && <li class="faint">B_DONE is clear: the data is not valid yet.</li>}
      </ul>
      <p class="faint">
        {owner !== undefined && `Process ${owner} took it.`}
        {place >= 0 && `Free: number ${place + 1} of ${freeList.length} to be reused.`}
      </p>
    </section>
  );
}

/** The buffer that the event or the function names, or else that of the nearest function which it has called. */
function bufferOf({ cache, stop }: MachineView, { frames }: StackView, chosen: number): number | undefined {
  const ofEvent =
    chosenPid.value === undefined ? (cache?.buffers.findIndex(({ name }) => name === stop?.buffer) ?? -1) : -1;
  if (ofEvent >= 0 && chosen === 0) return ofEvent;
  const known = [...frames.slice(0, chosen + 1).reverse(), ...frames.slice(chosen + 1)].find(
    ({ buffer }) => buffer !== undefined,
  );
  return known?.buffer;
}

/** Asks for one listing at a time, and only for the latest that is wanted. */
function useListing(wanted: Wanted, kernel: KernelChoice): Shown | undefined {
  const shown = useSignal<Shown | undefined>(undefined);
  const turn = useRef({ latest: '', queue: Promise.resolve() }).current;
  const key = JSON.stringify([wanted.name, wanted.source, wanted.code, kernel, view.value?.lackOfKernel]);
  useEffect(() => {
    turn.latest = key;
    turn.queue = turn.queue.then(async () => {
      if (turn.latest === key)
        shown.value = await listingOf(wanted, kernel).catch((error) => ({ lack: messageOf(error) }));
    });
  }, [key]);
  return shown.value;
}

function Source({ wanted }: { wanted: Wanted & { place?: string } }): VNode {
  const running = useComputed(() => view.value?.kernel ?? 'hosted').value;
  const other = running === 'hosted' ? 'native' : 'hosted';
  const shown = useListing(wanted, inOther.value ? other : running);
  const side = (kernel: KernelChoice, text: string): VNode => (
    <Button
      pressed={inOther.value === (kernel === other)}
      title={kernel === running ? 'The kernel that is running' : 'The same function in the other kernel'}
      onClick={() => {
        inOther.value = kernel === other;
      }}
    >
      {text}
    </Button>
  );
  const lack = shown?.listing ? shown.listing.lack : shown?.lack;
  return (
    <section class="source" aria-label="Source">
      <div class="row">
        <h3>{shown?.listing?.name ?? wanted.name}</h3>
        <span class="faint clipped origin">
          {shown?.listing?.origin}
          {!inOther.value && wanted.code && wanted.place && `, at ${wanted.place}`}
        </span>
        <span class="pair end">
          {side('hosted', 'Ours')}
          {side('native', 'Real Unix')}
        </span>
      </div>
      {lack && <p class="faint">{lack}</p>}
      {shown?.listing && <CodeView listing={shown.listing} text={shown.text} />}
    </section>
  );
}

export function Kernel(): VNode | null {
  useWatch({ cache: true, stack: { pid: chosenPid.value } });
  const choice = useSignal({ index: 0, of: '' });
  useEffect(() => {
    choice.value = { index: 0, of: '' };
  }, [view.value?.stop?.time, view.value?.stop?.reason]);
  const machine = view.value;
  if (!machine) return null;
  const { running, cache, processes = [] } = machine;
  // What is running changes too fast to be read.
  const stack = running && chosenPid.value === undefined ? undefined : machine.stack;
  const identity = JSON.stringify([stack?.pid, stack?.frames.map(({ place }) => place)]);
  const chosen = choice.value.of === identity ? choice.value.index : 0;
  const buffer = stack && bufferOf(machine, stack, chosen);
  const whose = {
    now: 'What is running',
    ...Object.fromEntries(
      processes.map(({ pid, name, state }) => [
        `pid ${pid}`,
        `${pid} ${name || 'process'}, ${state === 'running' ? 'ready' : state}`,
      ]),
    ),
  };
  const choosePid = (key: string): void => {
    chosenPid.value = key === 'now' ? undefined : Number(key.split(' ')[1]);
  };
  const chooseFrame = (index: number): void => {
    choice.value = { index, of: identity };
  };
  const key = `pid ${chosenPid.value}`;
  return (
    <div class="kernel stack">
      <Steps {...machine} />
      <div class="beside">
        <Source wanted={stack?.frames[chosen] ?? FIRST_TO_READ} />
        <div class="stack calls">
          {cache && buffer !== undefined && <BufferCard cache={cache} index={buffer} />}
          <Select label="Calls of" value={key in whose ? key : 'now'} options={whose} onChange={choosePid} />
          {stack && <p class="whose">{stack.title[0].toUpperCase() + stack.title.slice(1)}.</p>}
          {stack ? (
            <CallChain stack={stack} chosen={chosen} onChoose={chooseFrame} />
          ) : (
            <p class="faint">
              {machine.lackOfKernel ??
                'Pause or step to see the calls of what is running, or choose a process that sleeps.'}
            </p>
          )}
        </div>
      </div>
    </div>
  );
}
