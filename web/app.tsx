import { type Signal, useComputed } from '@preact/signals';
import type { ComponentType, VNode } from 'preact';
import { Console, KeypadIfWanted } from './panels/console.tsx';
import { DriveCard } from './panels/drive-card.tsx';
import { Drives } from './panels/drives.tsx';
import { Header } from './panels/header.tsx';
import { lazy } from './panels/lazy.tsx';
import { Path } from './panels/path.tsx';
import { Past, TimeControls } from './panels/time.tsx';
import { Button, useDrop } from './panels/widgets.tsx';
import { openFiles } from './state/dropping.ts';
import { keepThisCopy } from './state/library.ts';
import { change, link, TABS } from './state/link.ts';
import { type News, news, problem, warning } from './state/notices.ts';
import { inOtherTab } from './state/systems.ts';

type Tab = (typeof TABS)[number];

/** The Drives tab is there from the start, since it is the way to the user's packs if something fails. */
const PANELS: Readonly<Record<Tab, ComponentType>> = {
  path: Path,
  kernel: lazy(async () => (await import('./panels/kernel.tsx')).Kernel),
  controller: lazy(async () => (await import('./panels/controller.tsx')).Controller),
  compare: lazy(async () => (await import('./panels/compare.tsx')).Compare),
  cache: lazy(async () => (await import('./panels/cache.tsx')).Cache),
  timeline: lazy(async () => (await import('./panels/timeline.tsx')).Timeline),
  drives: Drives,
  machines: lazy(async () => (await import('./panels/machines.tsx')).Machines),
  files: lazy(async () => (await import('./panels/files.tsx')).Files),
  debugger: lazy(async () => (await import('./panels/debugger.tsx')).Debugger),
  lab: lazy(async () => (await import('./panels/lab.tsx')).Lab),
  code: lazy(async () => (await import('./panels/code.tsx')).Code),
};

function Tabs(): VNode {
  const open = useComputed(() => link.value.tab as Tab).value;
  const Panel = PANELS[open];
  const move = ({ key }: KeyboardEvent): void => {
    const index = TABS.indexOf(open);
    const next = { ArrowLeft: index - 1, ArrowRight: (index + 1) % TABS.length, Home: 0, End: -1 }[key];
    const tab = next === undefined ? undefined : TABS.at(next);
    if (tab) change({ tab });
    if (tab) document.getElementById(`tab-${tab}`)?.focus();
  };
  return (
    <section class="card tabbed" aria-label="Panels">
      <div role="tablist" onKeyDown={move}>
        {TABS.map((tab) => (
          <button
            key={tab}
            type="button"
            role="tab"
            id={`tab-${tab}`}
            aria-selected={tab === open}
            aria-controls="panel"
            tabIndex={tab === open ? 0 : -1}
            onClick={() => change({ tab })}
          >
            {tab[0].toUpperCase() + tab.slice(1)}
          </button>
        ))}
      </div>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, so the keyboard must reach it */}
      <div key={open} id="panel" class="stack" role="tabpanel" aria-labelledby={`tab-${open}`} tabIndex={0}>
        <Panel />
      </div>
    </section>
  );
}

function Notice({ text, kind }: { text: Signal<string>; kind: string }): VNode | null {
  const dismiss = (): void => {
    text.value = '';
  };
  if (!text.value) return null;
  return (
    <div class={`row notice ${kind}`} role="alert">
      <p>{text.value}</p>
      <Button class="plain" onClick={dismiss}>
        Dismiss
      </Button>
    </div>
  );
}

function OtherTab(): VNode | null {
  if (!inOtherTab.value) return null;
  return (
    <div class="row notice warning" role="alert">
      <p>Another tab has these packs open, so this one works on a copy. Its changes are not stored.</p>
      <Button onClick={keepThisCopy}>Keep this copy</Button>
    </div>
  );
}

function Offer(): VNode | null {
  const { text, offer }: Partial<News> = news.value ?? {};
  const dismiss = (): void => {
    news.value = undefined;
  };
  if (!text) return null;
  return (
    <div class="row notice news" role="status">
      <p>{text}</p>
      {offer && <Button onClick={offer.act}>{offer.label}</Button>}
      <Button class="plain" onClick={dismiss}>
        Dismiss
      </Button>
    </div>
  );
}

export function App(): VNode {
  return (
    <div class="app" ref={useDrop<HTMLDivElement>((files) => openFiles(files))}>
      <Header />
      <main>
        <div class="stack machine">
          <OtherTab />
          <Notice text={warning} kind="warning" />
          <Notice text={problem} kind="problem" />
          <Offer />
          <TimeControls />
          <Past />
          <Console />
          <div class="below-terminal">
            <DriveCard />
            <KeypadIfWanted />
          </div>
        </div>
        <Tabs />
      </main>
    </div>
  );
}
