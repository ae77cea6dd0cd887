// The RK11's registers, decoded from the table that `show rk` reads.
import { signal } from '@preact/signals';
import type { VNode } from 'preact';
import { useRef } from 'preact/hooks';
import { octal } from '../../src/common/words.ts';
import { RK11_REGISTERS } from '../../src/devices/rk/registers.ts';
import type { CommandRecord } from '../../src/monitor/activity.ts';
import { type DecodedField, decodeRegister, type RegisterLayout } from '../../src/unibus/registers.ts';
import { command, view } from '../state/machine.ts';
import { duration, Entry } from './widgets.tsx';

/** How long a field stays marked after it changes, while the machine runs. */
const MARK_MS = 400;
/** These follow the platter, and would never be unmarked. */
const EVER_CHANGING = ['SC', 'SC=SA', 'SOK'];
const WRITABLE = ['RKCS', 'RKWC', 'RKBA', 'RKDA'];
const COMMANDS_SHOWN = 5;

const explanation = signal('Point at a field, or tab to it, to see what it means.');

interface FieldProps {
  readonly register: string;
  readonly field: DecodedField;
  readonly word: number;
}

function Field({ register, field, word }: FieldProps): VNode {
  const { name, bits, value, text, meaning, mask } = field;
  const { running = false, now = 0 } = view.peek() ?? {};
  const last = useRef({ value, wall: Number.NEGATIVE_INFINITY, now: -1 });
  if (last.current.value !== value) last.current = { value, wall: performance.now(), now };
  const changed = running
    ? performance.now() - last.current.wall < MARK_MS && !EVER_CHANGING.includes(name)
    : last.current.now === now;
  const flag = !bits.includes('-');
  const explain = (): void => {
    explanation.value = `${register} ${flag ? 'bit' : 'bits'} ${bits}, ${name}: ${meaning}.`;
  };
  const flip = (): void => {
    if (flag && !running && WRITABLE.includes(register)) command(`deposit ${register} ${octal(word ^ mask)}`);
  };
  const classes = ['bits', flag && (value ? 'on' : 'off'), field.values && 'named', changed && 'changed'];
  return (
    <button
      type="button"
      class={classes.filter(Boolean).join(' ')}
      title={meaning}
      data-field={name}
      onPointerEnter={explain}
      onFocus={explain}
      onClick={flip}
    >
      <span class="name">{name}</span>
      <span class="number">{text}</span>
    </button>
  );
}

function Register({ layout, word, remark }: { layout: RegisterLayout; word: number; remark: string }): VNode {
  const { name, title, address, fields } = layout;
  const editable = WRITABLE.includes(name) && view.peek()?.running === false;
  const binary = word
    .toString(2)
    .padStart(16, '0')
    .replace(/\B(?=(...)+$)/g, ' ');
  return (
    <div class={fields.length === 1 ? 'register single' : 'register'} data-register={name}>
      <div class="row">
        <b class="number" title={`at ${octal(address)}`}>
          {name}
        </b>
        {editable ? (
          <Entry
            class="number word"
            label={name}
            value={octal(word)}
            onEnter={(text) => command(`deposit ${name} ${text}`)}
          />
        ) : (
          <span class="number word">{octal(word)}</span>
        )}
        <span class="number faint binary">{binary}</span>
        <span class="faint">{title + remark}</span>
      </div>
      <div class="fields">
        {decodeRegister(layout, word).map((field) => (
          <Field key={field.name} register={name} field={field} word={word} />
        ))}
      </div>
    </div>
  );
}

function Commands({ commands }: { commands: readonly CommandRecord[] }): VNode {
  return (
    <table class="commands">
      <caption>Latest commands</caption>
      <thead>
        <tr>
          <th>Function</th>
          {['Drive', 'Block', 'Seek', 'Rotation', 'Transfer'].map((name) => (
            <th key={name} class="right">
              {name}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {commands
          .slice(-COMMANDS_SHOWN)
          .reverse()
          .map(({ function: name, drive, block, seek, rotate, transfer, error }, index) => (
            <tr key={index}>
              <td>{error ? `${name}: error ${octal(error)}` : name}</td>
              {[drive, block, ...[seek, rotate, transfer].map(duration)].map((text, column) => (
                <td key={column} class="right number">
                  {text}
                </td>
              ))}
            </tr>
          ))}
      </tbody>
    </table>
  );
}

export function Controller(): VNode | null {
  if (!view.value) return null;
  const { rk, running, commands, kernel } = view.value;
  const memory = kernel === 'hosted' ? 'RKBA 1100 (which is unused)' : 'a free address in RKBA';
  return (
    <>
      <div class="row heading">
        <h2>RK11 disk controller</h2>
        <span class={rk.activity === 'idle' ? 'activity' : 'activity busy'}>{rk.activity}</span>
        <span class={rk.interruptPending ? 'tag' : 'faint'}>
          {rk.interruptPending ? 'interrupt pending' : 'no interrupt pending'}
        </span>
      </div>
      {RK11_REGISTERS.map((layout, index) => (
        <Register
          key={layout.name}
          layout={layout}
          word={rk.words[index]}
          remark={layout.name === 'RKDA' ? `: block ${rk.block}` : ''}
        />
      ))}
      <p class="explanation faint">{explanation}</p>
      <p class="faint">
        {running
          ? 'Pause to edit the registers, and start a read by hand.'
          : `To read by hand, enter RKDA 1, ${memory}, RKWC 177400 and RKCS 5. Then press Next disk event.`}
      </p>
      <Commands commands={commands} />
    </>
  );
}
