// The user's block routines, with tools that add what they do to the timeline.
import { Buf, NODEV } from '../../block/buf.ts';
import { FreeList } from '../../block/lists.ts';
import type { BlockRoutines, BlockTools, OwnBlockLayer } from '../../block/own-routines.ts';
import { supervise } from '../../block/supervisor.ts';
import type { Trial } from './trial.ts';

/** "buffer 1 (block 7)". The user's code may have passed anything for a buf. */
export function describeBuffer(bp: Buf): string {
  if (!(bp instanceof Buf)) return 'something that is not a buf';
  if (!bp.inCache) return bp.name === 'buf' ? 'a buf' : bp.name;
  return bp.b_dev === NODEV ? bp.name : `${bp.name} (block ${bp.b_blkno})`;
}

export function describeChannel(channel: object | undefined): string {
  if (channel instanceof Buf) return describeBuffer(channel);
  return channel instanceof FreeList ? 'the free list' : 'a channel of your own';
}

function narratedTools(trial: Trial, tools: BlockTools): BlockTools {
  /** Only the process's own changes of priority are told: an interrupt's make no difference. */
  const notePriority = (text: string): void => {
    if (trial.actor !== 'interrupt') trial.note(text);
  };
  const told =
    (tool: (bp: Buf) => void, text: (buffer: string) => string) =>
    (bp: Buf): void => {
      trial.note(text(describeBuffer(bp)));
      tool(bp);
    };
  // The free list is also a channel, so it has to stay the same object.
  const { free } = tools;
  free.remove = told(free.remove, (buffer) => `takes ${buffer} off the free list`);
  free.addNewest = told(free.addNewest, (buffer) => `puts ${buffer} at the end of the free list`);
  free.addOldest = told(free.addOldest, (buffer) => `puts ${buffer} at the front of the free list`);
  return {
    ...tools,
    brelse: told(tools.brelse, (buffer) => `releases ${buffer}`),
    rehash: (bp, dev, blkno) => {
      trial.note(`gives ${describeBuffer(bp)} to ${dev === NODEV ? 'no block' : `block ${blkno}`}`);
      tools.rehash(bp, dev, blkno);
    },
    getblk: (dev, blkno) => {
      trial.note(`calls getblk for block ${blkno}`);
      return tools.getblk(dev, blkno);
    },
    splbio: () => {
      const level = tools.splbio();
      if (level === 0) notePriority('holds interrupts off');
      return level;
    },
    splx: (level) => {
      if (level === 0) notePriority('lets interrupts in');
      tools.splx(level);
    },
  };
}

/** The kernel would use its own for any of `needed` that is missing, so that is a failure here. */
export function narratedLayer(trial: Trial, needed: readonly (keyof BlockRoutines)[]): OwnBlockLayer {
  const own = trial.entry('bio');
  const attach = (tools: BlockTools): Partial<BlockRoutines> => {
    const given = own.attach(narratedTools(trial, tools));
    const missing = needed.find((name) => !given?.[name]);
    if (missing) {
      const story = `The exercise is to write ${needed.join(' and ')}, but attach returns no ${missing}. Is this the file of another exercise?`;
      trial.fail(`finds no ${missing}`, story, { actor: 'kernel', line: undefined });
    }
    return given;
  };
  return supervise({ name: own.name, attach }, trial.guard);
}
