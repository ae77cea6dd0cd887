// What a printer has printed, and a picture of paper tape.
import type { PaperView } from '../../src/inspect/devices.ts';
import type { Drawing } from './widgets.tsx';

const TAB_STOP = 8;
/** What stands for the fold between two pages. */
const FOLD = '╌'.repeat(132);
const CHANNELS = 8;
/** The feed holes run between the third channel and the fourth. */
const CHANNELS_BEFORE_FEED = 3;
/** How many frames lie beyond the head. */
const AHEAD = 3;

/**
 * The lines as they look on paper, up to the last that has any print. After a carriage return or a backspace, what is
 * struck last shows, unless it only underlines.
 */
export function printedLines(text: string): string[] {
  const lines: string[] = [];
  let line: string[] = [];
  let column = 0;
  const feed = (): void => {
    lines.push(Array.from(line, (character) => character ?? ' ').join(''));
    line = [];
    column = 0;
  };
  for (const character of text) {
    if (character === '\n') feed();
    else if (character === '\f') {
      if (line.length > 0) feed();
      lines.push(FOLD);
    } else if (character === '\r') column = 0;
    else if (character === '\b') column = Math.max(0, column - 1);
    else if (character === '\t') column += TAB_STOP - (column % TAB_STOP);
    else if (character === ' ' || (character === '_' && line[column])) column++;
    else if (character > ' ' && character <= '~') line[column++] = character;
  }
  if (line.length > 0) feed();
  return lines.slice(0, lines.findLastIndex((each) => each !== '' && each !== FOLD) + 1);
}

/** The tape comes from the right. Each frame is a byte, with its lowest bit at the top. */
export function drawPaperTape({ context, width, height, colour }: Drawing, paper: PaperView): void {
  const { recent, position, length, direction } = paper;
  const pitch = height / (CHANNELS + 3);
  const head = width - (AHEAD + 1) * pitch;
  const start = Math.max(0, head - (position + 0.5) * pitch);
  const end = direction === 'reads' ? Math.min(width, head + (length - position + 0.5) * pitch) : width;
  context.fillStyle = colour('mark');
  context.fillRect(start, pitch / 2, end - start, height - pitch);
  const hole = (x: number, row: number, radius: number): void => {
    context.beginPath();
    context.arc(x, (row + 1.5) * pitch, radius * pitch, 0, 2 * Math.PI);
    context.fill();
  };
  context.fillStyle = colour('ink');
  for (let back = 0; back < recent.length && back * pitch < head; back++) {
    const byte = recent.charCodeAt(recent.length - 1 - back);
    const x = head - (back + 0.5) * pitch;
    hole(x, CHANNELS_BEFORE_FEED, 0.16);
    for (let channel = 0; channel < CHANNELS; channel++)
      if (byte & (1 << channel)) hole(x, channel + Number(channel >= CHANNELS_BEFORE_FEED), 0.35);
  }
  context.beginPath();
  context.roundRect(head, 0, AHEAD * pitch, height, 3);
  context.fillStyle = colour('arm');
  context.fill();
}
