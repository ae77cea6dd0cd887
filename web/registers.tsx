// The RK11's registers, decoded from the table that `show rk` reads.
import { signal } from '@preact/signals';
import type { VNode } from 'preact';
import { useRef } from 'preact/hooks';
import { octal } from '../src/common/words.ts';
import { RK11_REGISTERS } from '../src/devices/rk11-registers.ts';
import { type DecodedField, decodeRegister, type RegisterLayout } from '../src/unibus/registers.ts';
import { view } from './store.ts';

/** How long a field stays marked after it changes. */
const MARK_MS = 400;

const explanation = signal('Point at a field, or tab to it, to see what it means.');

function Field({ register, field }: { register: string; field: DecodedField }): VNode {
  const { name, bits, value, text, meaning } = field;
  const last = useRef({ value, changedAt: Number.NEGATIVE_INFINITY });
  if (last.current.value !== value) last.current = { value, changedAt: performance.now() };
  const flag = !bits.includes('-');
  const classes = [
    'field',
    flag ? (value ? 'on' : 'off') : 'wide',
    field.values ? 'named' : '',
    performance.now() - last.current.changedAt < MARK_MS ? 'changed' : '',
  ];
  const explain = (): void => {
    explanation.value = `${register} ${flag ? 'bit' : 'bits'} ${bits}, ${name}: ${meaning}.`;
  };
  return (
    <button
      type="button"
      class={classes.join(' ')}
      title={meaning}
      data-field={name}
      onPointerEnter={explain}
      onFocus={explain}
    >
      <span class="name">{name}</span>
      <span class="number">{text}</span>
    </button>
  );
}

function Register({ layout, word, remark }: { layout: RegisterLayout; word: number; remark: string }): VNode {
  const { name, title, address, fields } = layout;
  return (
    <div class={fields.length === 1 ? 'register single' : 'register'} data-register={name}>
      <h3 title={`at ${octal(address)}`}>
        <b class="number">{name}</b>
        <span class="number word">{octal(word)}</span>
        <span class="title">{title + remark}</span>
      </h3>
      <div class="fields">
        {decodeRegister(layout, word).map((field) => (
          <Field key={field.name} register={name} field={field} />
        ))}
      </div>
    </div>
  );
}

export function Registers(): VNode {
  const rk = view.value?.rk;
  return (
    <section class="card registers" aria-label="RK11 registers">
      <div class="heading">
        <h2>RK11 disk controller</h2>
        <span class="title">
          <span class="number">{rk?.commands ?? 0}</span> {rk?.commands === 1 ? 'command' : 'commands'}
        </span>
      </div>
      <p class={rk?.activity === 'idle' ? 'activity' : 'activity busy'}>{rk?.activity}</p>
      {RK11_REGISTERS.map((layout, index) => (
        <Register
          key={layout.name}
          layout={layout}
          word={rk?.words[index] ?? 0}
          remark={layout.name === 'RKDA' ? `: block ${rk?.block ?? 0}` : ''}
        />
      ))}
      <p class="explanation">{explanation}</p>
    </section>
  );
}
