// Runs DEC's diagnostics, unpatched, and prints a table. It fails if one does that is not known to.
// Usage: npm run diagnostics [PATTERN [CPU_OPTION...]]
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { CLI } from '../bench/measure.ts';
import { hasMedia } from '../media.ts';
import { BLANK_PACK, faultIn, NO_FAILURE, type Program, readPrograms, scriptFor } from './program.ts';

const LONGEST_SECONDS = 3600;
const [pattern = '.', ...options] = process.argv.slice(2);

/** Undefined if it passes. */
async function run(row: Program): Promise<string | undefined> {
  const folder = mkdtempSync(join(tmpdir(), 'pdp11-lab-'));
  try {
    writeFileSync(join(folder, BLANK_PACK), '');
    writeFileSync(join(folder, 'run.ini'), scriptFor(row, options));
    const child = spawn(process.execPath, [CLI, 'do', 'run.ini', '--timeout', String(LONGEST_SECONDS)], {
      cwd: folder,
      stdio: ['ignore', 'pipe', 'ignore'],
    });
    let output = '';
    child.stdout.on('data', (bytes: Buffer) => {
      output += bytes.toString('latin1');
      if (faultIn(output.slice(0, output.lastIndexOf('\n') + 1))) child.kill();
    });
    const [status] = await once(child, 'close');
    return faultIn(output) ?? (status === 0 ? undefined : 'no end of pass');
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

const chosen = readPrograms().filter(({ program, group }) =>
  [program, group].some((text) => new RegExp(pattern).test(text)),
);
const waiting = chosen.filter(({ program }) => hasMedia(`diag/${program}`));
const count = waiting.length;
let passed = 0;
console.log('| Program | Tests | Model | pdp11-lab | Open SIMH 4.1 |\n|---|---|---|---|---|');
await Promise.all(
  Array.from({ length: availableParallelism() }, async () => {
    for (let row = waiting.shift(); row; row = waiting.shift()) {
      const fault = await run(row);
      const known = row.known_failure !== NO_FAILURE;
      if (!fault) passed++;
      else if (!known) process.exitCode = 1;
      const result = fault ? (known ? `fails. ${row.known_failure}` : `REGRESSION: ${fault}`) : 'passes';
      console.log(`| ${row.program} | ${row.group} | ${row.cpu.split(' ')[0]} | ${result} | ${row.open_simh} |`);
    }
  }),
);
const missing = chosen.length - count;
console.log(`\n${passed} of ${count} pass${missing > 0 ? `; ${missing} skipped, not being in the media folder` : ''}`);
