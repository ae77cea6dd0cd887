// Goes through an archive and the archives in it, as one stream, and keeps the files that it comes to.
import { type ByteSource, MEGABYTE } from '../../common/bytes.ts';
import { blaming, InputError, quote } from '../../common/errors.ts';
import { printable } from '../../common/text.ts';
import { ARCHIVE_HEADING_BYTES, archiveFormatOf, type Compression, isOldTar } from '../archives.ts';
import { checkNotMisnamed } from '../file-kinds.ts';
import { diskOfSize } from '../pack-image.ts';
import { bzip2Decoder } from './bzip2.ts';
import { Damage, tooLarge } from './damage.ts';
import { deflate64Decoder, deflateDecoder, gzipDecoder, statedGzipSize } from './deflate.ts';
import { allStreams, type Decoder } from './library.ts';
import { closeness, isMacMetadata, type Member, normalName } from './member.ts';
import { type ArchiveFile, type Chunks, chunksOf, drain, Reader } from './reader.ts';
import { type Keep, keepInMemory, PIECE_BYTES, type Spool, spool } from './spool.ts';
import { tarMembers } from './tar.ts';
import { statedXzSize, xzDecoder } from './xz.ts';
import { type ZipMethod, zipMembers } from './zip.ts';
import { statedZstdSize, zstdDecoder } from './zstd.ts';

export interface UnpackProgress {
  /** How much of the archive has been read, from 0 to 1. */
  readonly share: number;
  /** How much has come out of it. */
  readonly bytes: number;
}

export interface UnpackOptions {
  /** The most bytes that one file may unpack to. */
  readonly most: number;
  /** Only files that this may be the name of are kept. */
  readonly member?: string;
  readonly keep?: Keep;
  /** Called often. It may throw, to stop the work. */
  readonly onProgress?: (progress: UnpackProgress) => void;
}

export interface UnpackedFile {
  /** Its path, with a colon after each inner archive. It is empty for a lone file that is only compressed. */
  readonly name: string;
  readonly contents: Spool;
}

const DEEPEST = 8;
const MOST_FILES = 100_000;
/** All the files together may be this many times as large as one. */
const ALL_FILES = 4;

const DECODERS: Readonly<Record<Compression | ZipMethod, () => Decoder>> = {
  gzip: gzipDecoder,
  deflate: deflateDecoder,
  deflate64: deflate64Decoder,
  zstd: zstdDecoder,
  xz: xzDecoder,
  bzip2: bzip2Decoder,
};

/** A file that has been come to, which may be an archive. */
interface Layer {
  readonly name: string;
  readonly input: Reader;
  /** It is known to be at least this long. */
  readonly size: number;
  /** How many archives it is in. */
  readonly depth: number;
  /** It has come out of a compressed file, whose name it shares. */
  readonly decompressed?: boolean;
  /** Only the outermost can be read in any order. */
  readonly file?: ByteSource;
}

class Unpacker {
  readonly files = new Map<string, Spool>();
  /** Whether the outermost container is a tar in the V7 format. */
  isOldTar = false;
  private readonly decoders = new Map<string, Decoder>();
  private readonly buffer = new Uint8Array(PIECE_BYTES);
  private readonly file: ArchiveFile;
  private members = 0;
  private read = 0;
  /** How many bytes have come out at each depth. */
  private readonly made: number[] = Array(DEEPEST + 1).fill(0);

  constructor(
    file: ArchiveFile,
    private readonly options: UnpackOptions,
    private readonly opensTar: boolean,
  ) {
    const { length, readInto } = file;
    this.file = {
      length,
      subarray: (start, end) => this.tally(file.subarray(start, end)),
      readInto: readInto && ((bytes, offset) => readInto(this.tally(bytes), offset)),
    };
  }

  run(): this {
    const { file } = this;
    this.open({ name: '', input: new Reader(chunksOf(file)), size: file.length, depth: 0, file });
    return this;
  }

  private open(layer: Layer): void {
    const { input, depth, size } = layer;
    const start = input.peek(ARCHIVE_HEADING_BYTES);
    const format = archiveFormatOf(start);
    const isDisk = format === 'tar' && (!this.opensTar || (diskOfSize(size) && isOldTar(start)));
    if (!format || isDisk) this.keepFile(layer);
    else if (depth === DEEPEST) throw new InputError(`it has archives inside archives, more than ${DEEPEST} deep`);
    else if (format === 'zip') this.openZip(layer);
    else if (format === 'tar') this.openTar(layer, start);
    else this.decompress(layer, format, start);
  }

  /** Checksums come at the end, so what is wrong inside a layer is blamed on it only if the chunks end well. */
  private openChunks(chunks: Chunks, layer: Omit<Layer, 'input'>): void {
    const counted = this.counting(chunks, layer.depth);
    try {
      this.open({ ...layer, input: new Reader(counted) });
    } catch (error) {
      if (error instanceof Damage) drain(counted);
      throw error;
    }
    drain(counted);
  }

  private decompress({ name, input, depth, size, file }: Layer, format: Compression, start: Uint8Array): void {
    const { most } = this.options;
    let stated = format === 'zstd' ? statedZstdSize(start) : 0;
    if (file && format === 'xz') stated = statedXzSize(file);
    if (file && format === 'gzip') stated = statedGzipSize(file, most);
    if (stated > ALL_FILES * most) throw tooLarge(most);
    // No format makes its input longer by as much as a fiftieth.
    const least = Math.max(stated, size > MEGABYTE ? 0.98 * size : 0);
    this.openChunks(allStreams(input, format, this.decoder(format, depth)), {
      name,
      size: least,
      depth: depth + 1,
      decompressed: true,
    });
  }

  private openTar(layer: Layer, start: Uint8Array): void {
    this.checkTotal(layer.size);
    this.isOldTar ||= layer.name === '' && isOldTar(start);
    for (const member of tarMembers(layer.input)) this.openMember(layer, member);
  }

  private openZip(layer: Layer): void {
    const { input, depth, file = this.spool(input.rest()) } = layer;
    const all = zipMembers(file, (method, packed) => this.decoder(method, depth)(packed));
    const named = all.filter(({ name }) => this.options.member && this.isWanted(this.pathOf(layer, name)));
    const members = named.length > 0 ? named : all;
    if (members.length > 1) this.checkTotal(members.reduce((sum, { size }) => sum + size, 0));
    for (const member of members) this.openMember(layer, member);
  }

  private pathOf(container: Layer, name: string): string {
    return `${container.name && `${container.name}:`}${normalName(name) || '-'}`;
  }

  private openMember(container: Layer, member: Member): void {
    if (++this.members > MOST_FILES) throw new InputError(`it holds more than ${MOST_FILES} files`);
    const name = this.pathOf(container, member.name);
    if (isMacMetadata(normalName(member.name))) return;
    try {
      this.openChunks(member.contents(), { name, size: member.size, depth: container.depth + 1 });
    } catch (error) {
      if (error instanceof Damage) error.member ??= name;
      throw error;
    }
  }

  private isWanted(name: string): boolean {
    const { member } = this.options;
    return member === undefined || closeness(name, member) > 0;
  }

  private keepFile({ name, input, size, decompressed }: Layer): void {
    const { most } = this.options;
    if (!this.isWanted(name)) return;
    if (size > most) throw tooLarge(most);
    function* limited(): Chunks {
      for (const chunk of input.rest()) {
        if (input.position > most) throw tooLarge(most);
        yield chunk;
      }
    }
    const contents = this.spool(limited());
    if (!decompressed) blaming(printable(name), () => checkNotMisnamed(name, contents));
    // Of two files with one name in a tar, the later is the newer.
    this.files.set(name, contents);
  }

  private spool(chunks: Chunks): Spool {
    return spool(chunks, this.options.keep ?? keepInMemory, this.buffer);
  }

  /** Decoders at different depths are at work together, so each has its own. */
  private decoder(method: Compression | ZipMethod, depth: number): Decoder {
    const key = `${method} ${depth}`;
    const decoder = this.decoders.get(key) ?? DECODERS[method]();
    this.decoders.set(key, decoder);
    return decoder;
  }

  private tally(read: Uint8Array): Uint8Array {
    this.read += read.length;
    return read;
  }

  private checkTotal(bytes: number): void {
    if (bytes > ALL_FILES * this.options.most) throw tooLarge(ALL_FILES * this.options.most);
  }

  private *counting(chunks: Chunks, depth: number): Chunks {
    for (const chunk of chunks) {
      this.made[depth] += chunk.length;
      this.checkTotal(this.made[depth]);
      this.options.onProgress?.({ share: Math.min(1, this.read / this.file.length), bytes: Math.max(...this.made) });
      yield chunk;
    }
  }
}

export interface Unpacked {
  /** In the order of their names. */
  readonly files: readonly UnpackedFile[];
  /** Whether they are from a tar in the V7 format, which may also be a disk that a guest has written with tar. */
  readonly isOldTar: boolean;
}

/** Throws an InputError that gives the cause, if any part of it is damaged, not supported or too large. */
export function unpack(file: ByteSource, options: UnpackOptions, opensTar = true): Unpacked {
  try {
    const { files, isOldTar } = new Unpacker(file, options, opensTar).run();
    const listed = Array.from(files, ([name, contents]) => ({ name, contents }));
    return { files: listed.sort((a, b) => (a.name < b.name ? -1 : 1)), isOldTar };
  } catch (error) {
    if (!(error instanceof Damage && error.member)) throw error;
    throw new InputError(`${error.message} (in ${quote(error.member)})`);
  }
}
