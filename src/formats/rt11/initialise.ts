// Makes a new, empty RT-11 volume, as INITIALIZE does.
import { BLOCK_BYTES } from '../../common/bytes.ts';
import { bytesOfText } from '../../common/text.ts';
import { bytesOfWords, setWordAt } from '../../common/words.ts';
import { wordsOfName } from './names.ts';
import { ENTRY, FIRST_SEGMENT_BLOCK, HEADER, MOST_SEGMENTS, Status, segmentOffset } from './volume.ts';

/** Offsets on the volume of the fields of its home block, which is block 1. */
export const HomeAt = { clusterSize: 0o1722, volumeId: 0o1730, owner: 0o1744, system: 0o1760 } as const;
export const MOST_VOLUME_BLOCKS = 0o177777;
const BLOCKS_FOR_EACH_SEGMENT = 300;

/** The volume takes the first `blocks` blocks of `pack`, which is blank. */
export function initialise(pack: Uint8Array, blocks: number): void {
  const segments = Math.min(MOST_SEGMENTS, Math.max(1, Math.floor(blocks / BLOCKS_FOR_EACH_SEGMENT)));
  const start = segmentOffset(segments + 1) / BLOCK_BYTES;
  const [version] = wordsOfName('V3A');
  pack.set(bytesOfWords([1, FIRST_SEGMENT_BLOCK, version]), HomeAt.clusterSize);
  pack.set(bytesOfText(['RT11A', '', 'DECRT11A'].map((text) => text.padEnd(12)).join('')), HomeAt.volumeId);
  const entry = segmentOffset(1) + HEADER.bytes;
  HEADER.write(pack, segmentOffset(1), { segments, next: 0, highest: 1, extra: 0, start });
  ENTRY.write(pack, entry, { status: Status.empty, blocks: blocks - start });
  setWordAt(pack, entry + ENTRY.bytes, Status.endOfSegment);
}
