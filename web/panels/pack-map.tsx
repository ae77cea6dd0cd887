// Every block of a pack: what it is for, and whether it has been read or written since the boot.

import { useSignal } from '@preact/signals';
import type { VNode } from 'preact';
import { BLOCK_BYTES } from '../../src/common/bytes.ts';
import type { DriveType } from '../../src/devices/disk/drive-type.ts';
import { blocksOn, cylinderBytes, placeOfBlock } from '../../src/devices/disk/drive-type.ts';
import { driveTypeOfSize } from '../../src/devices/images.ts';
import { diskTypeOf } from '../../src/devices/registry.ts';
import type { BlockOwner } from '../../src/formats/unix-fs/owners.ts';
import { Touch } from '../../src/inspect/trace-summary.ts';
import { useWatch, view } from '../state/machine.ts';
import { ownersOf, shownDrive, shownPacks } from '../state/packs.ts';
import { type Drawing, DriveSelect, useCanvas } from './widgets.tsx';

/** The map is about this high for its width. */
const SHAPE = 0.45;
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

/** A cylinder is a column. The pack is folded into bands, so that a block is large enough to point at. */
interface Grid {
  readonly blocks: number;
  /** The blocks in a cylinder. A band has one row more, as a gap. */
  readonly column: number;
  readonly across: number;
  readonly rows: number;
}

function gridOf(type: DriveType): Grid {
  const column = cylinderBytes(type) / BLOCK_BYTES;
  const bands = Math.max(1, Math.round(Math.sqrt((SHAPE * type.cylinders) / (column + 1))));
  return { blocks: blocksOn(type), column, across: Math.ceil(type.cylinders / bands), rows: bands * (column + 1) - 1 };
}

function drawMap(
  { context, width, height, colour }: Drawing,
  grid: Grid,
  owners: readonly BlockOwner[],
  touched: ArrayLike<number>,
  picked: number,
): void {
  const [across, down] = [width / grid.across, height / grid.rows];
  const inode = owners[picked]?.inode;
  for (let block = 0; block < grid.blocks; block++) {
    const cylinder = Math.floor(block / grid.column);
    const x = (cylinder % grid.across) * across;
    const y = (Math.floor(cylinder / grid.across) * (grid.column + 1) + (block % grid.column)) * down;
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
  const type = driveTypeOfSize(shownPacks.value.get(unit)?.size ?? 0) ?? diskTypeOf(unit).driveTypes[0];
  const grid = gridOf(type);
  const owners = ownersOf(unit);
  const touched = view.value?.touched ?? [];
  const block = Math.min(picked.value, grid.blocks - 1);
  const { ref, size } = useCanvas((drawing) => drawMap(drawing, grid, owners, touched, block));
  const moves: Record<string, number> = { ArrowUp: -1, ArrowDown: 1, ArrowLeft: -grid.column, ArrowRight: grid.column };
  const point = ({ offsetX, offsetY }: PointerEvent): void => {
    const row = Math.floor((offsetY / size.value.height) * grid.rows);
    const band = Math.floor(row / (grid.column + 1));
    const cylinder = band * grid.across + Math.floor((offsetX / size.value.width) * grid.across);
    picked.value = cylinder * grid.column + Math.min(row % (grid.column + 1), grid.column - 1);
  };
  const use = ['not touched', 'read', 'written', 'read and written'][touched[block] ?? 0];
  const { cylinder, sector } = placeOfBlock(type, block);
  const place = `Block ${block} (cylinder ${cylinder}, sector ${sector})`;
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
          if (!moves[event.key]) return;
          event.preventDefault();
          picked.value = Math.max(0, block + moves[event.key]);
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
