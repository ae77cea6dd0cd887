// Small parts that several panels use.
import { type Signal, useSignal } from '@preact/signals';
import type { ComponentChildren, RefObject, VNode } from 'preact';
import { useEffect, useLayoutEffect, useRef } from 'preact/hooks';
import { octal } from '../../src/common/words.ts';
import { chosenDrive, shownDrive, shownPacks } from '../state/packs.ts';

interface SelectProps {
  readonly label: string;
  readonly value: string;
  /** Values, or labels by value. */
  readonly options: readonly (string | number)[] | Readonly<Record<string, string>>;
  readonly onChange: (value: string) => void;
  readonly disabled?: boolean;
}

export function Select({ label, value, options, onChange, disabled }: SelectProps): VNode {
  const entries = Array.isArray(options)
    ? options.map((each) => [String(each), String(each)])
    : Object.entries(options);
  return (
    <label class="field">
      <span>{label}</span>
      <select
        aria-label={label}
        value={value}
        disabled={disabled}
        onChange={({ currentTarget }) => onChange(currentTarget.value)}
      >
        {entries.map(([key, text]) => (
          <option key={key} value={key}>
            {text}
          </option>
        ))}
      </select>
    </label>
  );
}

interface MenuProps {
  readonly label: string;
  /** What it shows while it is closed. */
  readonly children: string;
  /** Labels by value. */
  readonly options: Readonly<Record<string, string>>;
  readonly onChoose: (value: string) => unknown;
  readonly class?: string;
}

/** A list of things to do, which keeps no choice. */
export function Menu({ label, children, options, onChoose, class: kind = 'menu' }: MenuProps): VNode {
  const choose = ({ currentTarget }: { currentTarget: HTMLSelectElement }): void => {
    if (currentTarget.value) onChoose(currentTarget.value);
    currentTarget.value = '';
  };
  return (
    <select class={kind} aria-label={label} value="" onChange={choose}>
      <option value="">{children}</option>
      {Object.entries(options).map(([value, text]) => (
        <option key={value} value={value}>
          {text}
        </option>
      ))}
    </select>
  );
}

export function DriveSelect(): VNode {
  const disks = [...shownPacks.value].filter(([, { kind }]) => kind === 'disk');
  const options = Object.fromEntries(disks.map(([unit, { name }]) => [unit, `${unit}: ${name}`]));
  const choose = (unit: string): void => {
    chosenDrive.value = unit;
  };
  return <Select label="Pack" value={shownDrive.value} options={options} onChange={choose} />;
}

interface ButtonProps {
  readonly onClick: () => unknown;
  readonly children: ComponentChildren;
  /** For a screen reader, where the text alone is not enough. */
  readonly label?: string;
  readonly title?: string;
  readonly class?: string;
  readonly disabled?: boolean;
  readonly pressed?: boolean;
}

export function Button({ label, pressed, children, ...rest }: ButtonProps): VNode {
  return (
    <button type="button" aria-label={label} aria-pressed={pressed} {...rest}>
      {children}
    </button>
  );
}

interface PickerProps {
  readonly children: ComponentChildren;
  readonly label?: string;
  readonly onFiles: (files: File[]) => unknown;
}

export function FilePicker({ children, label, onFiles }: PickerProps): VNode {
  return (
    <label class="button">
      {children}
      <input
        type="file"
        multiple
        aria-label={label}
        onChange={({ currentTarget }) => {
          onFiles([...(currentTarget.files ?? [])]);
          // So that choosing the same file again is a change.
          currentTarget.value = '';
        }}
      />
    </label>
  );
}

/** Makes an element take files that are dropped on it. It has the class `dropping` while they are over it. */
export function useDrop<Element extends HTMLElement>(onFiles: (files: File[]) => unknown): RefObject<Element | null> {
  const target = useRef<Element>(null);
  // At once, or a file that is dropped on a new element would go to the one around it.
  useLayoutEffect(() => {
    const element = target.current;
    if (!element) return;
    element.ondragover =
      element.ondragleave =
      element.ondrop =
        (event): void => {
          event.preventDefault();
          event.stopPropagation();
          element.classList.toggle('dropping', event.type === 'dragover');
          if (event.type === 'drop') onFiles([...(event.dataTransfer?.files ?? [])]);
        };
  });
  return target;
}

interface EntryProps {
  readonly label: string;
  readonly value: string;
  readonly onEnter: (text: string) => unknown;
  readonly readOnly?: boolean;
  readonly class?: string;
  readonly placeholder?: string;
}

/** A text box that shows a changing value, and keeps what is being typed until Enter or until it is left. */
export function Entry({ label, value, onEnter, ...rest }: EntryProps): VNode {
  const draft = useSignal<string | undefined>(undefined);
  const commit = (): void => {
    const text = draft.value;
    draft.value = undefined;
    if (text !== undefined) onEnter(text.trim());
  };
  return (
    <input
      type="text"
      aria-label={label}
      autocomplete="off"
      spellcheck={false}
      value={draft.value ?? value}
      onInput={({ currentTarget }) => {
        draft.value = currentTarget.value;
      }}
      onKeyDown={({ key }) => {
        if (key === 'Escape') draft.value = undefined;
        if (key === 'Enter') commit();
      }}
      onBlur={commit}
      {...rest}
    />
  );
}

export const Word = ({ value }: { value: number }): VNode => <span class="number">{octal(value)}</span>;

export function Lamp({ on, children }: { on: boolean; children: string }): VNode {
  return (
    <span class={on ? 'lamp lit' : 'lamp'} role="img" aria-label={`${children} lamp ${on ? 'on' : 'off'}`}>
      {children}
    </span>
  );
}

export interface Drawing {
  readonly context: CanvasRenderingContext2D;
  readonly width: number;
  readonly height: number;
  /** A colour of the style sheet, by its name without the dashes. */
  colour(name: string): string;
}

const colours = new Map<string, string>();
const darkScheme = matchMedia('(prefers-color-scheme: dark)');
darkScheme.addEventListener('change', () => colours.clear());

function colour(name: string): string {
  if (!colours.has(name)) colours.set(name, getComputedStyle(document.documentElement).getPropertyValue(`--${name}`));
  return colours.get(name) ?? '';
}

/** Draws on a canvas whenever the component is rendered, or the canvas's size or the colour scheme changes. */
export function useCanvas(draw: (drawing: Drawing) => void): {
  ref: RefObject<HTMLCanvasElement | null>;
  size: Signal<{ width: number; height: number }>;
} {
  const ref = useRef<HTMLCanvasElement>(null);
  const size = useSignal({ width: 0, height: 0 });
  const { width, height } = size.value;
  useEffect(() => {
    const measure = (): void => {
      size.value = { width: ref.current?.clientWidth ?? 0, height: ref.current?.clientHeight ?? 0 };
    };
    const observer = new ResizeObserver(measure);
    if (ref.current) observer.observe(ref.current);
    darkScheme.addEventListener('change', measure);
    return () => {
      observer.disconnect();
      darkScheme.removeEventListener('change', measure);
    };
  }, [size]);
  useLayoutEffect(() => {
    const canvas = ref.current;
    const context = canvas?.getContext('2d');
    if (!canvas || !context || width === 0) return;
    const [across, down] = [width, height].map((length) => Math.round(length * devicePixelRatio));
    if (canvas.width !== across || canvas.height !== down) Object.assign(canvas, { width: across, height: down });
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    context.clearRect(0, 0, width, height);
    draw({ context, width, height, colour });
  });
  return { ref, size };
}
