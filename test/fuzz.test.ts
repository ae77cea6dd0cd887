// Good files with some bytes changed, cut out or repeated. Each parser gives a result or an InputError.

import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { InputError, RunFailure } from '../src/common/errors.ts';
import { LARGEST_UNPACKED } from '../src/devices/images.ts';
import { executable, parseAOutHeader, parseSymbols } from '../src/formats/a-out.ts';
import { parseAbsoluteLoader, writeAbsoluteLoader } from '../src/formats/absolute-loader.ts';
import { openVolume } from '../src/formats/identify.ts';
import { takeImage } from '../src/formats/intake.ts';
import { parseKernel } from '../src/formats/kernel-a-out.ts';
import { decodeText } from '../src/formats/text.ts';
import { checkFileSystem } from '../src/formats/unix-fs/check.ts';
import { BSD_2_11, V6, V7 } from '../src/formats/unix-fs/layout.ts';
import { listing } from '../src/formats/unix-fs/listing.ts';
import { mkfs } from '../src/formats/unix-fs/mkfs.ts';
import { blockOwners } from '../src/formats/unix-fs/owners.ts';
import { KernelCode } from '../src/guests/unix/kernel-code.ts';
import { KernelFile } from '../src/guests/unix/kernel-files.ts';
import { functionsIn, linesOfCall } from '../src/guests/unix/sources.ts';
import { assemble } from '../src/isa/assemble.ts';
import { parseExperiment } from '../src/lab/experiment.ts';
import { plan } from '../src/lab/plan.ts';
import { Rig } from './support/rig.ts';

const RUNS = Number(process.env.FUZZ_RUNS ?? 300);
const SOURCE =
  'k = 5*<3+2>\nstart: mov #k, r0\n1$: movb text(r0), @#177566\nsob r0, 1$\nhalt\ntext: .ascii "hello"\n.even\n.blkw 10\n.word start, .+2\n.end start\n';
const SCRIPT =
  'set cpu 11/70, 2m, history=10\nd 1000 mov #5,r0\ne -m 1000-1010\nbreak -w 2000\nfault rk0 checksum 5 2\nsend delay=10,"a\\101"\nexpect "x" echo y\nset kernel nbuf=20\nshow rk\nd pc 1000\nstep 5\nback 2\n';
const EXPERIMENT = /```json\n([^`]*)```/.exec(readFileSync('docs/experiments.md', 'utf8'))?.[1] ?? '';

function mutants(original: Uint8Array | string, keepLength = false) {
  const good = Buffer.from(original);
  const edit = fc.tuple(
    fc.constantFrom(...(keepLength ? ['set'] : ['set', 'set', 'cut', 'repeat'])),
    fc.integer({ min: 0, max: good.length }),
    fc.nat(255),
  );
  return fc.array(fc.noBias(edit), { minLength: 1, maxLength: keepLength ? 200 : 4, size: 'max' }).map((edits) =>
    edits.reduce((bytes, [how, at, value]) => {
      if (how === 'set') return at < bytes.length ? bytes.fill(value, at, at + 1) : bytes;
      return Buffer.concat([
        bytes.subarray(0, at),
        bytes.subarray(how === 'cut' ? at + (value % 9) : Math.max(0, at - (value % 9))),
      ]);
    }, Buffer.from(good)),
  );
}

function volumeOf(layout) {
  const volume = mkfs({ layout, blocks: 60, inodes: 16, time: 0, interleave: 1 });
  volume.makeDirectory('/d');
  volume.writeFile('/d/f', new Uint8Array(6000));
  return volume.bytes;
}

const useVolume = (whole: Uint8Array) => (start: Uint8Array) => {
  const bytes = whole.slice();
  bytes.set(start);
  const volume = openVolume(bytes);
  checkFileSystem(volume);
  blockOwners(volume);
  listing(volume, '/', true);
  for (const { inode } of volume.walk('/')) if (inode.kind === 'file') volume.contents(inode);
};

const KERNEL = executable(
  assemble('csv: rts pc\n_bread: jsr r5, csv\njsr pc, _bread\njmp csv\n.data\n_bfreeli: .blkw 200'),
);

function readKernel(bytes: Uint8Array) {
  const parsed = parseKernel(bytes);
  const code = parsed && new KernelCode(new KernelFile('', 'unix', parsed));
  return [
    code?.sitesOf('bread'),
    code?.describe(4, 0),
    code?.stepsBy('bread', 2),
    code?.file.elementsOf('bfreelist', 24),
  ];
}

test('the made-up kernel is read, before it is spoilt', () => {
  expect(readKernel(KERNEL).slice(0, 2)).toEqual([[expect.objectContaining({ at: 6 })], 'bread+2']);
});

const pack = volumeOf(V6).subarray(0, 20_000);

test.each([
  [
    'scripts',
    mutants(SCRIPT),
    (bytes) =>
      new Rig().monitor.runScript('s', decodeText(bytes).replace(/^\s*(g|c|r|b\b|bo|s(t(ep?)?)? +\d{6}).*/gim, '')),
  ],
  ['assembly', mutants(SOURCE), (bytes) => assemble(decodeText(bytes))],
  ['a.out files', mutants(executable(assemble(SOURCE))), (bytes) => [parseAOutHeader(bytes), parseSymbols(bytes)]],
  ['kernel files', mutants(KERNEL, true), readKernel],
  [
    'C sources',
    mutants('main(a, b)\nchar *b;\n{\n\tf(a);\n}\nint *f(x) { (*g)(x); }\n'),
    (bytes) => functionsIn('f.c', decodeText(bytes)).map((each) => linesOfCall(each, 'f')),
  ],
  ['loader files', mutants(writeAbsoluteLoader(assemble(SOURCE))), parseAbsoluteLoader],
  ['gzip', mutants(gzipSync(pack)), (file) => takeImage(file, LARGEST_UNPACKED)],
  ['zip', mutants(zipSync({ pack })), (file) => takeImage(file, LARGEST_UNPACKED)],
  ['V6 file systems', mutants(volumeOf(V6).subarray(0, 6000), true), useVolume(volumeOf(V6))],
  ['V7 file systems', mutants(volumeOf(V7).subarray(0, 6000), true), useVolume(volumeOf(V7))],
  ['BSD file systems', mutants(volumeOf(BSD_2_11).subarray(0, 6000), true), useVolume(volumeOf(BSD_2_11))],
  ['experiment files', mutants(EXPERIMENT), (bytes) => plan(parseExperiment(decodeText(bytes)))],
])('%s', async (_, files, parse) => {
  let refused = 0;
  const property = fc.asyncProperty(files, async (bytes) => {
    try {
      await parse(bytes);
    } catch (error) {
      if (!(error instanceof InputError || error instanceof RunFailure)) throw error;
      refused++;
    }
  });
  await fc.assert(property, { seed: 9, numRuns: RUNS, endOnFailure: true });
  expect(refused).toBeLessThan(RUNS);
});
