// The processor, its memory, breakpoints, and the monitor's prompt.

import '../styles/debugger.css';
import { signal } from '@preact/signals';
import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { octal } from '../../src/common/words.ts';
import { REGISTER_NAMES } from '../../src/isa/instructions.ts';
import { octalNumber } from '../../src/monitor/command-line.ts';
import type { DebugView } from '../protocol.ts';
import { change } from '../state/link.ts';
import { asking, command, logLines, machine, monitorLog, useWatch, view } from '../state/machine.ts';
import { attempt, messageOf } from '../state/notices.ts';
import { CallChain } from './call-chain.tsx';
import { shownController } from './controller-choice.tsx';
import { FrontPanel, panelAddress } from './front-panel.tsx';
import { Button, Entry, Word } from './widgets.tsx';

const MODES = ['kernel', 'supervisor', 'illegal', 'user'];
const WORDS_IN_ROW = 4;
const LARGEST_ADDRESS = 0o17777777;

const codeFrom = signal<number | undefined>(undefined);
const virtual = signal(true);

function Registers({ registers, psw }: DebugView): VNode {
  const flags = [...'TNZVC'].filter((_, index) => psw & (0o20 >> index)).join(' ');
  return (
    <div class="cpu">
      {[...REGISTER_NAMES, 'PSW'].map((name, index) => (
        <span key={name} class="field">
          <span class="name">{name}</span>
          <Entry
            class="number word"
            label={name}
            value={octal(registers[index] ?? psw)}
            readOnly={view.peek()?.running}
            onEnter={(text) => command(`deposit ${name} ${text}`)}
          />
        </span>
      ))}
      <span class="faint psw">
        {MODES[psw >> 14]} mode, priority {(psw >> 5) & 7}, {flags || 'no flags'}
      </span>
    </div>
  );
}

/** The hosted kernel is not PDP-11 code, so its calls stand in place of instructions. */
function HostedCalls(): VNode | null {
  const { stack, running } = view.value ?? {};
  if (!stack) return null;
  return (
    <div class="hosted-calls">
      <p class="faint">
        The hosted kernel is TypeScript, so it has calls in place of instructions. The{' '}
        <Button class="plain" onClick={() => change({ tab: 'kernel' })}>
          Kernel tab
        </Button>{' '}
        has its source, and steps through it. A breakpoint at 0 stops the next program as it starts.
      </p>
      {!running && <CallChain stack={stack} onChoose={() => change({ tab: 'kernel' })} />}
    </div>
  );
}

function Code({ code, breakpoints, registers, program, place, psw }: DebugView): VNode {
  const inKernel = view.value?.stop !== undefined || psw >> 14 === 0;
  const inHostedKernel = view.value?.kernel === 'hosted' && inKernel && codeFrom.value === undefined;
  const show = (text: string): void => {
    codeFrom.value = text === '' ? undefined : octalNumber(text, 0o177776);
  };
  return (
    <section aria-label="Code">
      <div class="row">
        <h3>Code</h3>
        <Entry
          class="number word"
          label="Code address"
          placeholder="PC"
          value={codeFrom.value === undefined ? '' : octal(codeFrom.value)}
          onEnter={(text) => attempt(() => show(text))}
        />
        <span class="faint clipped">{program && `${place ?? ''} in ${program}`}</span>
      </div>
      {inHostedKernel ? (
        <HostedCalls />
      ) : (
        <ol class="code number">
          {code.map(({ address, label, text }, index) => {
            const set = breakpoints.includes(octal(address));
            return (
              <li key={index} class={address === registers[7] ? 'here' : undefined}>
                <Button
                  class="stop"
                  label={`Breakpoint at ${octal(address)}`}
                  pressed={set}
                  onClick={() => command(`${set ? 'nobreak' : 'break'} ${octal(address)}`)}
                >
                  {set ? '●' : '○'}
                </Button>
                {address === registers[7] ? '▸' : ' '}
                {octal(address)} {label && <b>{label}: </b>}
                {text}
              </li>
            );
          })}
        </ol>
      )}
    </section>
  );
}

function Memory({ memory, pages, relocating }: DebugView): VNode {
  const show = (text: string): void => {
    panelAddress.value = octalNumber(text, LARGEST_ADDRESS) & ~1;
  };
  const rows = Array.from({ length: memory.length / WORDS_IN_ROW }, (_, row) => {
    const words = memory.slice(row * WORDS_IN_ROW, (row + 1) * WORDS_IN_ROW);
    const text = String.fromCharCode(...words.flatMap((word = 0) => [word & 0o177, (word >> 8) & 0o177])).replace(
      /[^ -~]/g,
      '.',
    );
    return `${octal(panelAddress.value + 2 * row * WORDS_IN_ROW)}: ${words.map((word) => (word === undefined ? '------' : octal(word))).join(' ')} ${text}`;
  });
  return (
    <section aria-label="Memory">
      <div class="row">
        <h3>Memory</h3>
        <Entry
          class="number word"
          label="Memory address"
          value={octal(panelAddress.value)}
          onEnter={(text) => attempt(() => show(text))}
        />
        <label class="check">
          <input
            type="checkbox"
            checked={virtual.value}
            onChange={({ currentTarget }) => {
              virtual.value = currentTarget.checked;
            }}
          />{' '}
          virtual
        </label>
      </div>
      <pre>{rows.join('\n')}</pre>
      <h3>MMU pages</h3>
      {!relocating && <p class="faint">Memory management is off.</p>}
      <ul class="pages">
        {pages.map(({ name, virtual: from, physical, bytes, access }) => (
          <li key={name}>
            <b>{name}</b> <Word value={from} /> → <Word value={physical} />{' '}
            <span class="faint">
              {bytes} bytes, {access}
            </span>
          </li>
        ))}
      </ul>
    </section>
  );
}

function Breakpoints({ breakpoints }: DebugView): VNode {
  const disk = shownController.value;
  return (
    <div class="row">
      <h3>Breakpoints</h3>
      <Entry
        label="New breakpoint"
        placeholder={`1000, bio.miss, ${disk} write 2`}
        value=""
        onEnter={(text) => text && command(`break ${text}`)}
      />
      <Button onClick={() => command(`break ${disk} read`)}>On a read</Button>
      <Button onClick={() => command(`break ${disk} write`)}>On a write</Button>
      <Button onClick={() => command('back break')} title="Go back to the last time that a breakpoint was met">
        Run back
      </Button>
      {breakpoints.map((name) => (
        <Button key={name} class="tag" label={`Remove breakpoint ${name}`} onClick={() => command(`nobreak ${name}`)}>
          {name} ×
        </Button>
      ))}
    </div>
  );
}

function Prompt(): VNode {
  const log = useRef<HTMLPreElement>(null);
  useLayoutEffect(() => log.current?.scrollTo(0, log.current.scrollHeight));
  const run = (line: string): void => {
    logLines(`pdp11> ${line}`);
    asking((agreed) => machine.command(line, agreed)).catch((error) => logLines(messageOf(error)));
  };
  return (
    <section class="monitor" aria-label="Monitor">
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, so the keyboard must reach it */}
      <pre ref={log} role="log" tabIndex={0} aria-label="Monitor output">
        {monitorLog.value.join('\n')}
      </pre>
      <div class="row number">
        pdp11&gt;
        <Entry label="Monitor command" placeholder="help" value="" onEnter={(line) => line && run(line)} />
      </div>
    </section>
  );
}

export function Debugger(): VNode | null {
  useWatch({
    stack: { pid: undefined },
    debug: { codeFrom: codeFrom.value, memoryFrom: panelAddress.value, virtual: virtual.value },
  });
  const debug = view.value?.debug;
  if (!debug) return null;
  return (
    <>
      <h2>Processor</h2>
      <Registers {...debug} />
      <div class="columns">
        <Code {...debug} />
        <Memory {...debug} />
      </div>
      <Breakpoints {...debug} />
      <Prompt />
      <FrontPanel
        debug={debug}
        onAddress={() => {
          virtual.value = false;
        }}
      />
    </>
  );
}
