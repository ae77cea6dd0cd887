// Reads a snapshot or a recording. Its packs are read apart from the rest, so that they can be had whatever else has changed.
import * as v from 'valibot';
import { InputError } from '../../common/errors.ts';
import { Pack } from '../../devices/pack.ts';
import { RK11_DRIVES } from '../../devices/rk11-registers.ts';
import { PACK_BYTES } from '../../formats/pack-image.ts';
import { type SealedKind, unseal } from '../../formats/sealed.ts';
import type { KernelImage } from '../../kernel/image/imager.ts';
import type { KernelSettings } from '../../kernel/settings.ts';
import { bytesOf, CHUNK_BYTES, Chunk, type Chunks, checksumOf, ZEROS } from '../../machine/chunks.ts';
import type { MachineState } from '../../machine/state.ts';
import { LARGEST_MEMORY } from '../../unibus/memory.ts';
import type { Reply } from '../catalogue.ts';
import { KERNELS } from '../kernel-control.ts';
import { type Checkpoint, type PackState, packState } from './checkpoint.ts';
import type { TimedInput } from './inputs.ts';
import type { TranscriptPart } from './transcript.ts';
import { ChunkName } from './write-saved.ts';

export interface Run {
  readonly base: Checkpoint;
  readonly inputs: readonly TimedInput[];
  readonly from: number;
  readonly end: { readonly time: number; readonly digest: number; readonly memory: number };
  readonly console: {
    readonly transcript: TranscriptPart;
    readonly unheard: readonly number[];
    readonly paste: string;
    readonly replies: readonly Reply[];
  };
}

export interface Saved {
  readonly kind: SealedKind;
  /** By drive, as they stood when it was saved. */
  packs(): (Pack | undefined)[];
  /** Throws if this release cannot make sense of it. */
  run(): Run;
}

const count = v.pipe(v.number(), v.safeInteger(), v.minValue(0));
const unit = v.pipe(count, v.maxValue(RK11_DRIVES - 1));
const NAMES = v.pipe(v.array(v.pipe(v.number(), v.safeInteger())), v.maxLength(LARGEST_MEMORY / CHUNK_BYTES));
const PACK = v.nullable(
  v.object({ name: v.string(), readOnly: v.boolean(), chunks: v.pipe(NAMES, v.length(PACK_BYTES / CHUNK_BYTES)) }),
);
const PACKS = v.pipe(v.array(PACK), v.length(RK11_DRIVES));
const DISKS = v.object({ packs: PACKS, elsewhere: v.nullable(count) });

/** These are checked as they are put to use. */
const later = <Value>() => v.custom<Value>((value) => typeof value === 'object' && value !== null);
const kernel = v.picklist(KERNELS);
const position = { time: count, instructions: count };

const INPUT = v.variant('type', [
  v.object({ type: v.literal('keys'), keys: v.string() }),
  v.object({ type: v.literal('key-delay'), nanoseconds: count }),
  v.object({ type: v.picklist(['deposit', 'set', 'fault']), line: v.string() }),
  v.object({ type: v.literal('load'), file: v.string() }),
  v.object({ type: v.literal('boot'), unit, kernel, settings: later<KernelSettings>() }),
  v.object({ type: v.literal('attach'), unit, pack: PACK }),
  v.object({ type: v.literal('put'), unit, path: v.string(), file: v.string() }),
  v.object({ type: v.picklist(['reset', 'sync', 'mark']) }),
]);

const RUN = v.object({
  base: v.object({
    instructions: count,
    machine: later<MachineState>(),
    memory: NAMES,
    packs: PACKS,
    kernel: v.object({
      choice: kernel,
      settings: later<KernelSettings>(),
      bootUnit: v.nullable(unit),
      image: v.nullable(
        v.object({ settings: later<KernelSettings>(), nodes: later<KernelImage['nodes']>(), blobs: v.array(NAMES) }),
      ),
    }),
  }),
  inputs: v.array(v.object({ ...position, digest: count, end: v.optional(v.object(position)), input: INPUT })),
  from: count,
  end: v.object({ time: count, digest: count, memory: count }),
  console: v.object({
    transcript: v.object({ first: count, text: v.string(), mended: v.array(v.tuple([count, v.array(count)])) }),
    unheard: v.array(count),
    paste: v.string(),
    replies: v.array(v.object({ after: v.string(), keys: v.string() })),
  }),
});

/** `beside` are the packs for a file that was written without them. Throws an InputError if not even its packs can be had. */
export function readSaved(file: Uint8Array, beside: readonly (Pack | undefined)[] = []): Saved {
  const { kind, json, data } = unseal(file);
  const damaged = (cause: string): InputError => new InputError(`the ${kind} is damaged: ${cause}`);
  let contents: unknown;
  try {
    contents = JSON.parse(json);
  } catch {
    throw damaged('its description is not JSON');
  }
  const disks = v.safeParse(DISKS, contents);
  if (!disks.success) throw damaged('its packs are not described');
  const elsewhere =
    disks.output.elsewhere === null ? [] : beside.flatMap((pack) => (pack ? packState(pack).chunks : []));
  if (disks.output.elsewhere !== null && disks.output.elsewhere !== checksumOf(elsewhere))
    throw new InputError(`the ${kind} goes with other packs`);
  const own = Array.from(
    { length: Math.floor(data.length / CHUNK_BYTES) },
    (_, index) => new Chunk(data.slice(index * CHUNK_BYTES, (index + 1) * CHUNK_BYTES)),
  );
  const chunksNamed = (names: readonly number[]): Chunks =>
    names.map((name) => {
      const chunk = name === ChunkName.zeros ? ZEROS : name < 0 ? elsewhere[ChunkName.elsewhere - name] : own[name];
      if (!chunk) throw damaged('some of its data is missing');
      return chunk;
    });
  const stateOf = (saved: v.InferOutput<typeof PACK>): PackState | undefined => {
    const chunks = saved && chunksNamed(saved.chunks);
    return saved && chunks
      ? { chunks, pack: new Pack(bytesOf(chunks), { name: saved.name, readOnly: saved.readOnly }) }
      : undefined;
  };
  for (const pack of disks.output.packs) chunksNamed(pack?.chunks ?? []);
  return {
    kind,
    packs: () => disks.output.packs.map((pack) => stateOf(pack)?.pack),
    run() {
      const parsed = v.safeParse(RUN, contents);
      if (!parsed.success) throw new InputError(`this release cannot read its ${v.getDotPath(parsed.issues[0])}`);
      const { base, inputs, ...rest } = parsed.output;
      const { image } = base.kernel;
      return {
        ...rest,
        base: {
          ...base,
          time: base.machine.time,
          inputs: 0,
          memory: chunksNamed(base.memory),
          packs: base.packs.map(stateOf),
          kernel: { ...base.kernel, image: image ? { ...image, blobs: image.blobs.map(chunksNamed) } : undefined },
        },
        inputs: inputs.map(({ input, ...timed }) => ({
          ...timed,
          input: input.type === 'attach' ? { ...input, pack: stateOf(input.pack) } : input,
        })),
      };
    },
  };
}
