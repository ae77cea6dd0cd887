// How a character is framed on an asynchronous line, and so how long it takes.
import { SECOND } from '../../unibus/clock.ts';

export interface LineFormat {
  readonly baud: number;
  readonly dataBits: number;
  readonly parity: 'none' | 'even' | 'odd';
  readonly stopBits: number;
}

const START_BITS = 1;

export function characterTime({ baud, dataBits, parity, stopBits }: LineFormat): number {
  return Math.round(((START_BITS + dataBits + (parity === 'none' ? 0 : 1) + stopBits) * SECOND) / baud);
}

/** The part of a byte that the line carries. */
export const dataOf = (byte: number, { dataBits }: LineFormat): number => byte & ((1 << dataBits) - 1);

/** Such as "9600 baud 8N1". */
export const formatText = ({ baud, dataBits, parity, stopBits }: LineFormat): string =>
  `${baud} baud ${dataBits}${parity[0].toUpperCase()}${stopBits}`;
