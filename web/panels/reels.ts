// A picture of one tape drive: the file reel on the left, the take-up reel on the right, and the head between them.
import type { TapeDriveView } from '../../src/inspect/devices.ts';
import type { Drawing } from './widgets.tsx';

const FULL_TURN = 2 * Math.PI;
/** Radii of a reel of 2400 feet, in inches. */
const Reel = { flange: 5.25, full: 4.9, hub: 2.56 } as const;
const INCHES_IN_FOOT = 12;
const WINDOWS = 3;
const HEAD = { width: 22, height: 14 } as const;

/** A reel with that share of the tape on it: its radius, and the angle through which it has turned since it was empty. */
function wound(share: number, reelFeet: number): { radius: number; angle: number } {
  const area = Reel.full ** 2 - Reel.hub ** 2;
  const radius = Math.sqrt(Reel.hub ** 2 + share * area);
  const thickness = (Math.PI * area) / (reelFeet * INCHES_IN_FOOT);
  return { radius, angle: (FULL_TURN * (radius - Reel.hub)) / thickness };
}

export function drawReels({ context, width, height, colour }: Drawing, { feet, reelFeet, job }: TapeDriveView): void {
  const flange = width / 4 - 2;
  const scale = flange / Reel.flange;
  const middle = height * 0.36;
  const path = Math.min(height - HEAD.height, middle + 1.75 * flange);
  const disc = (x: number, y: number, radius: number, name: string): void => {
    context.beginPath();
    context.arc(x, y, radius, 0, FULL_TURN);
    context.fillStyle = colour(name);
    context.fill();
  };
  const [file, takeUp] = [1 - feet / reelFeet, feet / reelFeet].map((share) => wound(share, reelFeet));
  const reels = [
    { x: width / 4, side: -1, radius: file.radius * scale, angle: file.angle },
    { x: (3 * width) / 4, side: 1, radius: takeUp.radius * scale, angle: -takeUp.angle },
  ];

  for (const { x, side, radius, angle } of reels) {
    disc(x, middle, flange, 'unused');
    Object.assign(context, { strokeStyle: colour('edge'), lineWidth: 1 });
    context.stroke();
    disc(x, middle, radius + 1, 'oxide-lit');
    disc(x, middle, Reel.hub * scale, 'hub');
    for (let window = 0; window < WINDOWS; window++) {
      const from = angle + (window * FULL_TURN) / WINDOWS;
      context.beginPath();
      context.arc(x, middle, 0.62 * Reel.hub * scale, from, from + FULL_TURN / WINDOWS / 2);
      Object.assign(context, { strokeStyle: colour(window === 0 ? 'picked' : 'arm'), lineWidth: 0.9 * scale });
      context.stroke();
    }
    disc(x, middle, 0.5 * scale, 'oxide');

    const guide = x + side * 0.3 * flange;
    disc(guide - side * 4, path - 5, 5, 'arm');
    context.beginPath();
    context.moveTo(x + side * radius, middle + 0.1 * radius);
    context.arcTo(guide, path, width / 2, path, 5);
    context.lineTo(width / 2, path);
    Object.assign(context, { strokeStyle: colour('oxide-line'), lineWidth: 2 });
    context.stroke();
  }
  context.beginPath();
  context.roundRect((width - HEAD.width) / 2, path - HEAD.height - 1, HEAD.width, HEAD.height, [2, 2, 7, 7]);
  context.fillStyle = colour(job?.activity === 'transfer' ? 'target' : 'arm');
  context.fill();
}
