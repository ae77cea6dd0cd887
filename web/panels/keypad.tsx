// The application keypad on the screen, and the keys that stand for it.
import '../styles/terminals.css';
import { signal, useComputed } from '@preact/signals';
import type { VNode } from 'preact';
import { pressKeypad } from '../state/emulation.ts';
import { view } from '../state/machine.ts';
import { focusTerminal, shown } from '../state/terminal.ts';
import { Button } from './widgets.tsx';

/** Row by row. 0 is two keys wide, and the VT100's Enter is two high. */
const VT100 = 'PF1 PF2 PF3 PF4 7 8 9 - 4 5 6 , 1 2 3 Enter 0 .'.split(' ');
const VT52 = 'PF1 PF2 PF3 ↑ 7 8 9 ↓ 4 5 6 → 1 2 3 ← 0 . Enter'.split(' ');

const hidden = signal(false);

export function Keypad(): VNode {
  const screen = shown.value;
  const vt52 = screen.choice.startsWith('vt52');
  const isUnix = useComputed(() => view.value?.family === 'unix').value;
  const toggle = (): void => {
    hidden.value = !hidden.value;
    focusTerminal();
  };
  // A finger's press must not bring up the phone's own keyboard.
  const press = (name: string, event: MouseEvent): void => {
    pressKeypad(screen, name);
    if ((event as PointerEvent).pointerType === 'mouse') focusTerminal();
  };
  if (hidden.value)
    return (
      <Button class="keypad-hidden" onClick={toggle}>
        Show the keypad
      </Button>
    );
  return (
    <section class="card keypad" aria-label="Application keypad">
      <div class={vt52 ? 'pad' : 'pad tall-enter'}>
        {(vt52 ? VT52 : VT100).map((name) => (
          <button
            key={name}
            type="button"
            data-key={name}
            aria-label={`Keypad ${name}`}
            onMouseDown={(event) => event.preventDefault()}
            onClick={(event) => press(name, event)}
          >
            {name}
          </button>
        ))}
      </div>
      <div class="stack">
        <div class="row">
          <h2>Keypad</h2>
          <Button class="plain end" label="Hide the keypad" onClick={toggle}>
            Hide
          </Button>
        </div>
        <p class="with-keyboard">
          <kbd>F1</kbd> to <kbd>F4</kbd> are PF1 to PF4. For the others hold <kbd>Alt</kbd>, as in <kbd>Alt-7</kbd> and{' '}
          <kbd>Alt-Enter</kbd>, or use a numeric keypad.
        </p>
        <p class="faint" hidden={isUnix}>
          In KED, PF1 is Gold and PF2 is help. To save and leave: PF1, 7, type <kbd>exit</kbd>, and this Enter.
        </p>
      </div>
    </section>
  );
}
