// A call chain, the innermost function first.
import '../styles/kernel.css';
import type { VNode } from 'preact';
import type { StackView } from '../../src/machine/guest-kernel.ts';

interface ChainProps {
  readonly stack: StackView;
  readonly chosen?: number;
  readonly onChoose: (index: number) => void;
}

export function CallChain({ stack: { frames, base, lack }, chosen, onChoose }: ChainProps): VNode {
  // An interrupt's "on top of:" already leads into what comes next.
  const endsInInterrupt = frames.at(-1)?.handler;
  return (
    <>
      <ol class="chain" aria-label="Call chain">
        {frames.map(({ name, args, place, handler }, index) => (
          <li key={index}>
            <button
              type="button"
              aria-pressed={index === chosen}
              title={`${name}(${args}) ${place}`}
              onClick={() => onChoose(index)}
            >
              <b>{name}</b>
              {name === '?' ? ` ${place}` : `(${args})`}
            </button>
            {handler && <p class="interrupted">called by an interrupt, on top of:</p>}
          </li>
        ))}
      </ol>
      {base && (
        <p class="faint">
          {frames.length === 0 && 'It is in '}
          {frames.length > 0 && !endsInInterrupt && 'Under these is '}
          {base}.
        </p>
      )}
      {lack && <p class="faint">{lack}</p>}
    </>
  );
}
