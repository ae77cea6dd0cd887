// Every block of a pack: what it is for, and whether it has been read or written since the boot.
import { useSignal } from '@preact/signals';
import type { VNode } from 'preact';
import { BLOCKS_IN_CYLINDER, RK05 } from '../../src/devices/rk/rk05.ts';
import { PACK_BLOCKS } from '../../src/formats/pack-image.ts';
import type { BlockOwner } from '../../src/formats/unix-fs/owners.ts';
import { Touch } from '../../src/monitor/activity.ts';
import { useWatch, view } from '../state/machine.ts';
import { ownersOf, shownDrive } from '../state/packs.ts';
import { type Drawing, DriveSelect, useCanvas } from './widgets.tsx';

/** A cylinder is a column. The pack is folded into two bands, so that a block is large enough to point at. */
const ACROSS = 102;
const BAND_ROWS = BLOCKS_IN_CYLINDER + 1;
const KIND_COLOURS: Readonly<Record<BlockOwner['kind'], string>> = {
  boot: 'lane-call',
  super: 'lane-call',
  inodes: 'lane-call',
  directory: 'lane-seek',
  indirect: 'lane-queue',
  file: 'lane-transfer',
  swap: 'lane-rotation',
  free: 'unused',
};
const LEGEND = {
  inodes: 'inodes',
  directory: 'directory',
  file: 'file',
  indirect: 'indirect',
  swap: 'swap',
  free: 'free',
} as const;
const MOVES: Readonly<Record<string, number>> = {
  ArrowUp: -1,
  ArrowDown: 1,
  ArrowLeft: -BLOCKS_IN_CYLINDER,
  ArrowRight: BLOCKS_IN_CYLINDER,
};

function drawMap(
  { context, width, height, colour }: Drawing,
  owners: readonly BlockOwner[],
  touched: ArrayLike<number>,
  picked: number,
): void {
  const [across, down] = [width / ACROSS, height / (2 * BAND_ROWS - 1)];
  const inode = owners[picked]?.inode;
  for (let block = 0; block < PACK_BLOCKS; block++) {
    const cylinder = Math.floor(block / BLOCKS_IN_CYLINDER);
    const x = (cylinder % ACROSS) * across;
    const y = (Math.floor(cylinder / ACROSS) * BAND_ROWS + (block % BLOCKS_IN_CYLINDER)) * down;
    const ofPicked = block === picked || (inode !== undefined && owners[block].inode === inode);
    context.fillStyle = colour(ofPicked ? 'picked' : KIND_COLOURS[owners[block]?.kind ?? 'free']);
    context.fillRect(x, y, across - 0.6, down - 0.6);
    if (!touched[block]) continue;
    const inset = touched[block] & Touch.written ? 0.05 : 0.3;
    context.fillStyle = colour('ink');
    context.fillRect(x + inset * across, y + inset * down, (0.9 - 2 * inset) * across, (0.9 - 2 * inset) * down);
  }
}

export function PackMap(): VNode {
  const unit = shownDrive.value;
  useWatch({ touched: unit });
  const picked = useSignal(-1);
  const owners = ownersOf(unit);
  const touched = view.value?.touched ?? [];
  const block = picked.value;
  const { ref, size } = useCanvas((drawing) => drawMap(drawing, owners, touched, block));
  const point = ({ offsetX, offsetY }: PointerEvent): void => {
    const row = Math.floor((offsetY / size.value.height) * (2 * BAND_ROWS - 1));
    const cylinder = Math.floor(row / BAND_ROWS) * ACROSS + Math.floor((offsetX / size.value.width) * ACROSS);
    picked.value = Math.min(
      cylinder * BLOCKS_IN_CYLINDER + Math.min(row % BAND_ROWS, BLOCKS_IN_CYLINDER - 1),
      PACK_BLOCKS - 1,
    );
  };
  const use = ['not touched', 'read', 'written', 'read and written'][touched[block] ?? 0];
  const place = `Block ${block} (cylinder ${Math.floor(block / BLOCKS_IN_CYLINDER)}, sector ${block % RK05.sectors})`;
  return (
    <>
      <div class="row heading">
        <h2>Map of a pack</h2>
        <DriveSelect />
      </div>
      <canvas
        ref={ref}
        class="map"
        tabIndex={0}
        aria-label="Map of the pack. The arrow keys move over its blocks."
        onPointerMove={point}
        onPointerDown={point}
        onKeyDown={(event) => {
          if (!MOVES[event.key]) return;
          event.preventDefault();
          picked.value = Math.max(0, Math.min(block + MOVES[event.key], PACK_BLOCKS - 1));
        }}
      />
      <p class="clipped" role="status">
        {block < 0
          ? 'Each column is a cylinder. Point at a block to see its file.'
          : `${place}: ${[owners[block]?.text ?? [], use].flat().join('; ')}`}
      </p>
      <ul class="legend">
        {Object.entries(LEGEND).map(([kind, text]) => (
          <li key={kind}>
            <i style={{ background: `var(--${KIND_COLOURS[kind as BlockOwner['kind']]})` }} />
            {text}
          </li>
        ))}
        <li>
          <i class="dot" />
          read
        </li>
        <li>
          <i style={{ background: 'var(--ink)' }} />
          written
        </li>
      </ul>
    </>
  );
}
