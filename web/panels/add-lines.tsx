// Fitting terminal lines, and getting the guest to offer a login on them.
import '../styles/terminals.css';
import { useComputed, useSignal } from '@preact/signals';
import type { VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { SECOND_LOGINS, type SecondLogin } from '../../src/guests/second-login.ts';
import { command, paste, view } from '../state/machine.ts';
import { attempt } from '../state/notices.ts';
import { current } from '../state/packs.ts';
import { boot, inTurn } from '../state/systems.ts';
import { consoleScreen, focusTerminal, shown } from '../state/terminal.ts';
import { Button, Select } from './widgets.tsx';

const upTo = (count: number, step = 1): number[] => Array.from({ length: count + 1 }, (_, index) => index * step);

/** The numbers of lines that each device can have. */
const DEVICES = [
  { name: 'dz', title: 'DZ11', counts: upTo(4, 8) },
  { name: 'dci', title: 'DC11', counts: upTo(16) },
  { name: 'dli', title: 'DL11', counts: upTo(16) },
] as const;

async function commands(lines: readonly string[]): Promise<boolean> {
  for (const line of lines) if (!(await command(line))) return false;
  return true;
}

function Recipe({ login, onDone }: { login: SecondLogin; onDone: () => void }): VNode {
  const { summary, fit, commands: typed, boots } = login;
  const hosted = useComputed(() => view.value?.kernel === 'hosted').value;
  const bootsFirst = hosted || (boots && !typed);
  const follow = async (): Promise<void> => {
    if (!fit || !(await commands(fit.lines))) return;
    shown.value = consoleScreen;
    if (bootsFirst && !(await inTurn(() => boot(hosted ? { kernel: 'native' } : {})))) return;
    if (typed) await paste(`${typed.join('\n')}\n`);
    onDone();
  };
  const steps = [
    `Fit ${fit?.title}`,
    bootsFirst && (hosted ? 'boot the native kernel' : 'boot again'),
    typed && 'type this',
  ].filter(Boolean);
  return (
    <>
      <p>{summary}</p>
      {fit && (
        <div class="row">
          <Button class="primary wrapping" onClick={() => attempt(follow)}>
            {new Intl.ListFormat('en-GB').format(steps.map(String))}
          </Button>
          <span class="faint">
            {typed ? "The console must be at root's prompt. " : 'Type sync first. '}
            {typed && boots ? "Then press Boot, and open a line's tab." : "Then open a line's tab."}
          </span>
        </div>
      )}
      {typed && <pre>{typed.join('\n')}</pre>}
    </>
  );
}

export function AddLines({ onClose }: { onClose: () => void }): VNode {
  const names = useComputed(() => Object.keys(view.value?.lines ?? {}).join()).value.split(',');
  const hosted = useComputed(() => view.value?.kernel === 'hosted').value;
  const login = SECOND_LOGINS[current.value?.system ?? ''];
  const card = useRef<HTMLElement>(null);
  const refusals = useSignal(0);
  useEffect(() => card.current?.focus(), []);
  const close = (): void => {
    onClose();
    requestAnimationFrame(focusTerminal);
  };
  const setLines = async (device: string, count: string): Promise<void> => {
    const lines = count === '0' ? ['disabled'] : [`lines=${count}`, 'enabled'];
    if (!(await commands(lines.map((each) => `set ${device} ${each}`)))) refusals.value++;
  };
  return (
    <section
      class="card over-terminal"
      aria-label="Terminal lines"
      tabIndex={-1}
      ref={card}
      onKeyDown={({ key }) => key === 'Escape' && close()}
    >
      <div class="row">
        <h2>More terminals</h2>
        <Button class="plain end" onClick={close}>
          Close
        </Button>
      </div>
      {login ? (
        <Recipe login={login} onDone={close} />
      ) : (
        <p>
          {hosted && 'The hosted kernel drives only the console. '}
          For a second login with one click, choose 2.9BSD or Unix V5 as the system, and come back here. A system of
          your own needs a driver for the lines, and may look for them only as it boots.
        </p>
      )}
      {/* The key has a choice that was refused drawn anew, as it was. */}
      <div class="row" key={refusals.value}>
        {DEVICES.map(({ name, title, counts }) => (
          <Select
            key={name}
            label={`${title} lines`}
            value={String(names.filter((line) => line.startsWith(`${name}:`)).length)}
            options={counts}
            onChange={(count) => setLines(name, count)}
          />
        ))}
      </div>
      <p class="faint">Each line is a tab above the console, with a terminal of its own.</p>
    </section>
  );
}
