// A picture of one drive: the platter from above, the arm or the fixed heads, and the sectors that requests are waiting for.
import { placeOfBlock } from '../../src/devices/disk/drive-type.ts';
import type { DriveView } from '../../src/inspect/devices.ts';
import type { RequestView } from '../../src/machine/guest-kernel.ts';
import type { Drawing } from './widgets.tsx';

const FULL_TURN = 2 * Math.PI;
const ARM_ROOM = 26;
const HUB = 0.3;
const MOST_SHOWN = 40;
/** A platter with a smaller radius, in pixels, has no room for its sectors' numbers. */
const SMALLEST_NUMBERED = 50;
/** Of sectors, round the rim. */
const MOST_NUMBERS = 12;
/** A drive with a head for each track is drawn with this many. */
const FIXED_HEADS = 8;

/** With `blurred` it turns too fast to follow, so each request is drawn as its whole track. */
export function drawPlatter(
  { context, width, height, colour }: Drawing,
  drive: DriveView,
  queue: readonly RequestView[],
  blurred: boolean,
): void {
  const { type } = drive;
  const numberEvery = Math.ceil(type.sectors / MOST_NUMBERS);
  const outer = Math.min(width - ARM_ROOM, height) / 2 - 2;
  const fixedHeads = type.cylinders === 1;
  const tracks = fixedHeads ? FIXED_HEADS : type.cylinders;
  const radiusOf = (track: number): number => outer * (0.83 - ((0.83 - HUB - 0.06) * track) / (tracks - 1));
  // The head is at three o'clock, and the platter turns clockwise under it.
  const angleOf = (sector: number): number => (drive.angle - sector / type.sectors) * FULL_TURN;
  const arc = (radius: number, from = 0, to = FULL_TURN): void => {
    context.beginPath();
    context.arc(0, 0, radius, from, to);
  };
  const stroke = (name: string, lineWidth: number): void => {
    Object.assign(context, { strokeStyle: colour(name), lineWidth });
    context.stroke();
  };
  const fill = (name: string): void => {
    context.fillStyle = colour(name);
    context.fill();
  };

  context.save();
  context.translate(outer + 2, height / 2);
  arc(outer);
  fill('oxide');
  if (blurred) {
    for (const part of [0.45, 0.6, 0.75, 0.92]) {
      arc(outer * part, -2.6, -0.9);
      stroke('oxide-line', 1);
    }
  } else {
    arc(outer, angleOf(drive.sector + 1), angleOf(drive.sector));
    context.lineTo(0, 0);
    fill('oxide-lit');
    Object.assign(context, { font: '10px system-ui, sans-serif', textAlign: 'center', textBaseline: 'middle' });
    for (let sector = 0; sector < type.sectors; sector++) {
      const [edge, middle] = [angleOf(sector), angleOf(sector + 0.5)];
      context.beginPath();
      context.moveTo(0, 0);
      context.lineTo(outer * Math.cos(edge), outer * Math.sin(edge));
      stroke('oxide-line', type.sectors > 2 * MOST_NUMBERS ? 0.5 : 1);
      context.fillStyle = colour('oxide-text');
      if (outer >= SMALLEST_NUMBERED && sector % numberEvery === 0 && type.sectors - sector > numberEvery / 2)
        context.fillText(`${sector}`, outer * 0.92 * Math.cos(middle), outer * 0.92 * Math.sin(middle));
    }
  }
  for (const { block, cylinder, bytes, active } of queue.slice(0, MOST_SHOWN)) {
    if (cylinder === undefined) continue;
    const sectors = blurred ? type.sectors : Math.min(Math.ceil(bytes / type.sectorBytes), type.sectors);
    const { sector } = placeOfBlock(type, block);
    arc(radiusOf(cylinder), angleOf(sector + sectors), angleOf(sector));
    context.setLineDash(active ? [] : [3, 2]);
    stroke(active ? 'target' : 'oxide-text', blurred ? 1.5 : 4);
  }
  context.setLineDash([]);
  arc(outer * HUB);
  fill('hub');
  arc(outer * 0.06);
  fill('oxide');

  const heads = (fixedHeads ? [...Array(FIXED_HEADS).keys()] : [drive.arm]).map(radiusOf);
  const tip = Math.min(...heads);
  context.beginPath();
  context.moveTo(tip, fixedHeads ? 7 : 0);
  context.lineTo(tip, fixedHeads ? -7 : 0);
  context.lineTo(outer + ARM_ROOM, -7);
  context.lineTo(outer + ARM_ROOM, 7);
  fill('arm');
  for (const head of heads) {
    context.beginPath();
    context.arc(head, 0, fixedHeads ? outer / 36 : 4, 0, FULL_TURN);
    fill(drive.job?.activity === 'transfer' ? 'target' : 'hub');
    stroke('screen', 1);
  }
  context.restore();
}
