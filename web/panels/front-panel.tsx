// The machine's switches and lamps.
import { type Signal, signal } from '@preact/signals';
import type { VNode } from 'preact';
import { octal } from '../../src/common/words.ts';
import type { DebugView } from '../protocol.ts';
import { command, machine, view } from '../state/machine.ts';
import { Button } from './widgets.tsx';

/** What Examine and Deposit work on, and where the debugger's view of memory begins. */
export const panelAddress: Signal<number> = signal(0);
/** A second Examine or Deposit in a row moves on to the next word. */
const lastKey = signal<string | undefined>(undefined);

const BITS = Array.from({ length: 16 }, (_, index) => 15 - index);

function LampRow({ name, word }: { name: string; word: number }): VNode {
  return (
    <div class="bit-row" role="img" aria-label={`${name} lamps ${octal(word)}`}>
      <span>{name}</span>
      {BITS.map((bit) => (
        <i key={bit} class={(word >> bit) & 1 ? 'lit' : undefined} />
      ))}
    </div>
  );
}

export function FrontPanel({ debug, onAddress }: { debug: DebugView; onAddress: () => void }): VNode {
  const { switches, display, registers, memory } = debug;
  const running = view.peek()?.running ?? false;
  if (running) lastKey.value = undefined;
  const manual = lastKey.value !== undefined;
  const key = (name: string, act?: () => unknown) => (): void => {
    panelAddress.value = name === 'load' ? switches & ~1 : panelAddress.value + (lastKey.value === name ? 2 : 0);
    lastKey.value = name;
    onAddress();
    act?.();
  };
  return (
    <section class="front-panel" aria-label="Front panel">
      <LampRow name="Address" word={manual ? panelAddress.value : registers[7]} />
      <LampRow name="Data" word={manual ? (memory[0] ?? 0) : display || registers[0]} />
      <div class="bit-row">
        <span class="number">{octal(switches)}</span>
        {BITS.map((bit) => (
          <Button
            key={bit}
            class={Math.floor(bit / 3) % 2 ? 'switch odd' : 'switch'}
            label={`Switch ${bit}`}
            pressed={((switches >> bit) & 1) === 1}
            onClick={() => command(`deposit sr ${octal(switches ^ (1 << bit))}`)}
          >
            {bit}
          </Button>
        ))}
      </div>
      <div class="row">
        <Button disabled={running} onClick={key('load')}>
          Load address
        </Button>
        <Button disabled={running} onClick={key('examine')}>
          Examine
        </Button>
        <Button
          disabled={running}
          onClick={key('deposit', () => command(`deposit ${octal(panelAddress.value)} ${octal(switches)}`))}
        >
          Deposit
        </Button>
        <Button
          disabled={running}
          title="Resets the machine, and runs from the loaded address"
          onClick={() => command(`run ${octal(panelAddress.value)}`)}
        >
          Start
        </Button>
        <Button onClick={() => (running ? machine.pause() : command('continue'))}>{running ? 'Halt' : 'Cont'}</Button>
      </div>
    </section>
  );
}
