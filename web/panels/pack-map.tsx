// Every block of a pack: what it is for, and whether it has been read or written since the boot.

import { useSignal } from '@preact/signals';
import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { BLOCK_BYTES } from '../../src/common/bytes.ts';
import { blocksOn, capacity, cylinderBytes, type DriveType, placeOfBlock } from '../../src/devices/disk/drive-type.ts';
import type { BlockOwner } from '../../src/formats/unix-fs/owners.ts';
import { Touch } from '../../src/inspect/touch.ts';
import { OWNER_KINDS, type Owners } from '../pack-protocol.ts';
import { deviceWith } from '../state/devices.ts';
import { useWatch, view } from '../state/machine.ts';
import { ownerAt, ownersOf } from '../state/owners.ts';
import { shownDrive, shownPacks } from '../state/packs.ts';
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

/** A cylinder with more blocks than this has a cell for each track, and not for each block. */
const MOST_CELLS_IN_COLUMN = 64;
/** Cells that are narrower than this, in pixels, have no lines between them. */
const NARROWEST_RULED = 3.5;
const FREE = OWNER_KINDS.indexOf('free');

/** A cylinder is a column, or with fixed heads a track is. The pack is folded into bands, so that a cell can be pointed at. */
interface Grid {
  readonly blocksInCell: number;
  readonly cells: number;
  /** The cells in a column. A band has one row more, as a gap. */
  readonly column: number;
  readonly across: number;
  readonly rows: number;
}

function gridOf(type: DriveType): Grid {
  const track = (type.sectors * type.sectorBytes) / BLOCK_BYTES;
  const blocks = type.cylinders === 1 ? track : cylinderBytes(type) / BLOCK_BYTES;
  const blocksInCell = blocks > MOST_CELLS_IN_COLUMN ? track : 1;
  const column = blocks / blocksInCell;
  const cells = Math.ceil(blocksOn(type) / blocksInCell);
  const bands = Math.max(1, Math.round(Math.sqrt((SHAPE * cells) / column / (column + 1))));
  return { blocksInCell, cells, column, across: Math.ceil(cells / column / bands), rows: bands * (column + 1) - 1 };
}

/** For each cell, as far as the owners are known: the block that tells most about it. */
function chiefBlocks({ kinds }: Owners, blocksInCell: number): Uint32Array {
  const chief = Uint32Array.from({ length: Math.ceil(kinds.length / blocksInCell) }, (_, cell) => cell * blocksInCell);
  for (const [block, kind] of kinds.entries()) {
    const cell = Math.floor(block / blocksInCell);
    if (kind < kinds[chief[cell]]) chief[cell] = block;
  }
  return chief;
}

interface Contents {
  readonly owners: Owners;
  readonly chief: Uint32Array;
  readonly touched: ArrayLike<number>;
  readonly picked: number;
}

function drawMap({ context, width, height, colour }: Drawing, grid: Grid, contents: Contents): void {
  const { owners, chief, touched, picked } = contents;
  const [across, down] = [width / grid.across, height / grid.rows];
  const ruled = across >= NARROWEST_RULED;
  const gap = ruled ? 0.6 : 0;
  const inode = owners.named.get(chief[picked])?.inode;
  const topOf = (band: number): number => band * (grid.column + 1) * down;
  const columns = grid.cells / grid.column;
  context.fillStyle = colour(KIND_COLOURS.free);
  for (let band = 0; !ruled && band * grid.across < columns; band++)
    context.fillRect(0, topOf(band), Math.min(grid.across, columns - band * grid.across) * across, grid.column * down);
  for (let cell = 0; cell < grid.cells; cell++) {
    const kind = cell < chief.length ? owners.kinds[chief[cell]] : FREE;
    if (kind === FREE && !ruled && !touched[cell] && cell !== picked) continue;
    const column = Math.floor(cell / grid.column);
    const x = (column % grid.across) * across;
    const y = topOf(Math.floor(column / grid.across)) + (cell % grid.column) * down;
    const ofPicked = cell === picked || (inode !== undefined && owners.named.get(chief[cell])?.inode === inode);
    context.fillStyle = colour(ofPicked ? 'picked' : KIND_COLOURS[OWNER_KINDS[kind]]);
    context.fillRect(x, y, across - gap, down - gap);
    if (!touched[cell]) continue;
    const inset = touched[cell] & Touch.written ? 0.05 : 0.3;
    context.fillStyle = colour('ink');
    context.fillRect(x + inset * across, y + inset * down, (0.9 - 2 * inset) * across, (0.9 - 2 * inset) * down);
  }
}

function describeCell(type: DriveType, { blocksInCell, column }: Grid, cell: number): string {
  const block = cell * blocksInCell;
  const { cylinder, sector } = placeOfBlock(type, block);
  if (type.cylinders === 1) return `Block ${block} (track ${Math.floor(cell / column)})`;
  if (blocksInCell === 1) return `Block ${block} (cylinder ${cylinder}, sector ${sector})`;
  const last = Math.min(block + blocksInCell, blocksOn(type)) - 1;
  return `Blocks ${block} to ${last} (cylinder ${cylinder}, track ${cell % column})`;
}

export function PackMap(): VNode | null {
  const unit = shownDrive.value;
  const size = shownPacks.value.get(unit)?.size;
  const type = deviceWith(unit)?.disk?.driveTypes.find((each) => capacity(each) === size);
  return type ? <MapOf key={unit} unit={unit} type={type} /> : null;
}

function MapOf({ unit, type }: { unit: string; type: DriveType }): VNode {
  const grid = gridOf(type);
  const { blocksInCell } = grid;
  useWatch({ touched: { unit, blocksInCell } });
  const picked = useSignal(-1);
  const owners = ownersOf(unit);
  const chief = useMemo(() => chiefBlocks(owners, blocksInCell), [owners, blocksInCell]);
  const touched = view.value?.touched ?? [];
  const cell = Math.min(picked.value, grid.cells - 1);
  const { ref, size } = useCanvas((drawing) => drawMap(drawing, grid, { owners, chief, touched, picked: cell }));
  const moves: Record<string, number> = { ArrowUp: -1, ArrowDown: 1, ArrowLeft: -grid.column, ArrowRight: grid.column };
  const point = ({ offsetX, offsetY }: PointerEvent): void => {
    const row = Math.floor((offsetY / size.value.height) * grid.rows);
    const band = Math.floor(row / (grid.column + 1));
    const column = band * grid.across + Math.floor((offsetX / size.value.width) * grid.across);
    picked.value = column * grid.column + Math.min(row % (grid.column + 1), grid.column - 1);
  };
  const use = ['not touched', 'read', 'written', 'read and written'][touched[cell] ?? 0];
  const owner = ownerAt(owners, chief[cell] ?? cell * blocksInCell);
  const layout = type.cylinders === 1 ? 'a track' : 'a cylinder';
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
          picked.value = Math.max(0, cell + moves[event.key]);
        }}
      />
      <p class="clipped" role="status">
        {cell < 0
          ? `Each column is ${layout}. Point at a ${blocksInCell > 1 ? 'track' : 'block'} to see its file.`
          : `${describeCell(type, grid, cell)}: ${[owner?.text ?? [], use].flat().join('; ')}`}
      </p>
      <ul class="legend">
        {Object.entries(LEGEND).map(([kind, text]) => (
          <li key={kind}>
            <i style={{ background: `var(--${KIND_COLOURS[kind as BlockOwner['kind']]})` }} />
            {kind === 'free' && chief.length < grid.cells ? 'free, or not known' : text}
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
