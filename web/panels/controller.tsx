// A device's registers, decoded from the table that the monitor's `show` reads.

import { signal } from '@preact/signals';
import type { VNode } from 'preact';
import { useRef } from 'preact/hooks';
import { duration } from '../../src/common/text.ts';
import { octal } from '../../src/common/words.ts';
import type { DiskControllerType } from '../../src/devices/disk/controller.ts';
import type { DiskDoneEvent } from '../../src/devices/disk/events.ts';
import { deviceOf } from '../../src/devices/disk/events.ts';
import { type DecodedField, decodeRegister, type RegisterLayout } from '../../src/unibus/registers.ts';
import { deviceNamed } from '../state/devices.ts';
import { command, view } from '../state/machine.ts';
import { DeviceSelect, shownDevice } from './controller-choice.tsx';
import { Entry } from './widgets.tsx';

/** How long a field stays marked after it changes, while the machine runs. */
const MARK_MS = 400;
/** Where a read by hand can go under the hosted kernel, which does not use it. */
const UNUSED_MEMORY = '1100';
const COMMANDS_SHOWN = 5;

const DISK_TIMES = ['Seek', 'Rotation', 'Transfer'];
const TAPE_TIMES = ['Winding', 'Gap', 'Transfer'];

const explanation = signal('Point at a field, or tab to it, to see what it means.');

interface FieldProps {
  readonly layout: RegisterLayout;
  readonly field: DecodedField;
  readonly word: number;
}

function Field({ layout, field, word }: FieldProps): VNode {
  const { name: register, writable } = layout;
  const { name, bits, value, text, meaning, mask } = field;
  const { running = false, now = 0 } = view.peek() ?? {};
  const last = useRef({ value, wall: Number.NEGATIVE_INFINITY, now: -1 });
  if (last.current.value !== value) last.current = { value, wall: performance.now(), now };
  const changed = running
    ? performance.now() - last.current.wall < MARK_MS && !field.followsPlatter
    : last.current.now === now;
  const flag = !bits.includes('-');
  const explain = (): void => {
    explanation.value = `${register} ${flag ? 'bit' : 'bits'} ${bits}, ${name}: ${meaning}.`;
  };
  const flip = (): void => {
    if (flag && !running && writable) command(`deposit ${register} ${octal(word ^ mask)}`);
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

interface RegisterProps {
  readonly layout: RegisterLayout;
  /** Where it is, which is not its standard address if the device has been moved. */
  readonly address: number;
  readonly word: number;
  readonly remark: string;
}

function Register({ layout, address, word, remark }: RegisterProps): VNode {
  const { name, title, fields } = layout;
  const editable = layout.writable && view.peek()?.running === false;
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
          <Field key={field.name} layout={layout} field={field} word={word} />
        ))}
      </div>
    </div>
  );
}

function Commands({ commands, times }: { commands: readonly DiskDoneEvent[]; times: readonly string[] }): VNode {
  return (
    <table class="commands">
      <caption>Latest commands</caption>
      <thead>
        <tr>
          <th>Function</th>
          {['Drive', 'Block', ...times].map((name) => (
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

function howToReadByHand(readByHand: NonNullable<DiskControllerType['readByHand']>, hosted: boolean): string {
  const steps = readByHand.map(([name, value]) => {
    if (value !== undefined) return `${name} ${octal(value, 1)}`;
    return hosted ? `${name} ${UNUSED_MEMORY} (which is unused)` : `a free address in ${name}`;
  });
  return `To read by hand, enter ${steps.slice(0, -1).join(', ')} and ${steps.at(-1)}. Then press Next disk event.`;
}

export function Controller(): VNode | null {
  const type = deviceNamed(shownDevice.value);
  const controller = view.value?.controllers.find(({ name }) => name === type?.name);
  if (!view.value || !type || !controller) return null;
  const { running, commands, kernel } = view.value;
  const { activity, interruptPending, words, block, address, vector, details } = controller;
  const { disk } = type;
  const moved = address - Math.min(...type.registers.map((each) => each.address));
  return (
    <>
      <div class="row heading">
        <h2>
          {type.title} {disk ? 'disk controller' : type.description}
        </h2>
        <DeviceSelect />
        <span class={activity === 'idle' ? 'activity' : 'activity busy'}>{activity}</span>
        <span class={interruptPending ? 'tag' : 'faint'}>
          {interruptPending ? 'interrupt pending' : 'no interrupt pending'}
        </span>
      </div>
      {type.registers.map((layout, index) => (
        <Register
          key={layout.name}
          layout={layout}
          address={layout.address + moved}
          word={words[index]}
          remark={layout.name === disk?.diskAddress ? `: block ${block}` : ''}
        />
      ))}
      <p class="explanation faint">{explanation}</p>
      <p class="faint">
        The {type.title} is at {octal(address)}
        {vector > 0 && `, with vector ${octal(vector, 1)}`}.{' '}
        {running
          ? `Pause to edit the registers${disk?.readByHand ? ', and start a read by hand' : ''}.`
          : disk?.readByHand && howToReadByHand(disk.readByHand, kernel === 'hosted')}
      </p>
      {details.length > 0 && <pre class="details">{details.join('\n')}</pre>}
      {type.hasCommands && (
        <Commands
          commands={commands.filter((event) => deviceOf(event) === type.name)}
          times={disk ? DISK_TIMES : TAPE_TIMES}
        />
      )}
    </>
  );
}
