// `npm run fit`: measures what the real V6 kernel's work costs on each model, and writes the hosted kernel's table.
//
// Each workload runs under the real kernel an instruction at a time, with the time booked to the routine that PC is
// in, and under the hosted kernel, which counts its pieces of work. Least squares, group by group, gives the times.
// The counts of clock ticks depend a little on the table, so after a large change run it twice.

import { writeFileSync } from 'node:fs';
import type { ModelName } from '../../src/cpu/models.ts';
import { MODEL_NAMES } from '../../src/cpu/models.ts';
import { PC, PRIORITY, PRIORITY_SHIFT, USER } from '../../src/cpu/status.ts';
import { parseSymbols } from '../../src/formats/a-out.ts';
import { openVolume } from '../../src/formats/identify.ts';
import { packContents } from '../../src/formats/pack-image.ts';
import { WORK, type Work } from '../../src/kernel/core/work.ts';
import type { ShellSession } from '../../src/lab/shell-session.ts';
import { readMedia, V6_ROOT } from '../media.ts';
import { leastSquares } from './least-squares.ts';
import { GROUPS, HELPERS } from './routines.ts';
import { bootV6, stopUpdate } from './v6.ts';

/** None of these is among the workloads of compare.ts. */
const WORKLOADS = [
  '/etc/mount /dev/rk1 /mnt; sleep 8',
  'dd if=/dev/rk1 of=/dev/null count=120',
  'dd if=/dev/rrk1 of=/dev/null bs=1024 count=40',
  'dd if=/rkunix of=/tmp/a bs=37 count=300',
  'dd if=/rkunix of=/tmp/b bs=16 count=400',
  'cp /lib/libc.a /tmp/c; rm /tmp/a /tmp/b /tmp/c',
  'ls -l /usr/bin',
  'du /mnt/s4 /mnt/cref',
  'cat /usr/sys/*.h | tr a-z A-Z | wc',
  'echo; echo; echo; echo; echo; echo; sync; sync; sync',
  'echo /bin/* >/dev/null; echo /usr/bin/[a-p]* >/dev/null',
  'mkdir /mnt/t; chdir /mnt/t; split -8 /usr/sys/user.h; rm x*',
  'cp /usr/sys/ken/malloc.c .; cc -c malloc.c; chdir /',
  'ed /etc/passwd </dev/null; dc </dev/null; sort /etc/ttys >/dev/null',
  '/etc/umount /dev/rk1; /etc/mkfs /dev/rk1 400; /etc/mount /dev/rk1 /mnt; echo >/mnt/f',
];

type Tally = Map<string, number>;
const add = (tally: Tally, key: string, amount: number): void => void tally.set(key, (tally.get(key) ?? 0) + amount);

/** For each kernel address, its group; undefined in a helper. */
function groupsByAddress(): (string | undefined)[] {
  const volume = openVolume(packContents(readMedia(V6_ROOT)));
  const routines = parseSymbols(volume.contents(volume.lookup('/rkunix'))).filter(({ section }) => section === 'text');
  const groups = new Array<string | undefined>(0o200000).fill(GROUPS[0][0]);
  for (const { name, value } of routines.sort((a, b) => a.value - b.value)) {
    const group = GROUPS.find(([names]) => names.split(' ').includes(name))?.[0] ?? 'others';
    groups.fill(HELPERS.includes(name) ? undefined : group, value);
  }
  return groups;
}

function profile(session: ShellSession, groups: readonly (string | undefined)[], tally: () => Tally): void {
  const { machine } = session;
  const { cpu, interpreter } = machine;
  let group = GROUPS[0][0];
  session.runner.advance = (deadline) => {
    for (;;) {
      const [before, pc, wasUser] = [machine.bus.clock.now - interpreter.waited, cpu.r[PC], cpu.mode === USER];
      const end = machine.run(deadline, 1);
      const address = cpu.mmu.instructionAddress;
      if (!wasUser || address !== pc) {
        group = groups[address] ?? group;
        const onceASecond = group.startsWith('_clock') && (cpu.psw & PRIORITY) >> PRIORITY_SHIFT === 1;
        add(tally(), onceASecond ? 'second' : group, machine.bus.clock.now - interpreter.waited - before);
      } else if (cpu.mode !== USER) add(tally(), GROUPS[0][0], cpu.model.timing.trapEntry);
      if (end !== 'steps') return end;
    }
  };
}

function tallies(session: ShellSession, watch: (tally: () => Tally) => void): Tally[] {
  let current: Tally = new Map();
  watch(() => current);
  return WORKLOADS.map((line) => {
    current = new Map();
    session.command(line);
    return current;
  });
}

function fit(model: ModelName): Map<string, number> {
  const [native, hosted] = [bootV6('native', { model }), bootV6('hosted', { model })];
  for (const session of [native, hosted]) stopUpdate(session);
  const times = tallies(native, (tally) => profile(native, groupsByAddress(), tally));
  const counts = tallies(hosted, (tally) => {
    if (hosted.kernel.unix) hosted.kernel.unix.core.processor.meter = (work, units) => add(tally(), work, units);
  });
  const fitted: Tally = new Map();
  for (const [routines, ...work] of GROUPS) {
    const rows = counts.map((count) => work.map((each) => count.get(each) ?? 0));
    const costs = leastSquares(
      rows,
      times.map((time) => time.get(routines) ?? 0),
    );
    for (const [index, each] of work.entries()) add(fitted, each, costs[index]);
  }
  const total = (of: Iterable<number>): number => [...of].reduce((sum, each) => sum + each, 0);
  const ratios = counts.map(
    (count, index) =>
      total([...count].map(([work, units]) => units * (fitted.get(work) ?? 0))) / total(times[index].values()),
  );
  console.log(
    `${model}: hosted kernel time over real, by workload: ${ratios.map((ratio) => ratio.toFixed(2)).join(' ')}`,
  );
  return fitted;
}

const fits = MODEL_NAMES.map(fit);
const row = (work: Work): string =>
  `  "${work}": { ${MODEL_NAMES.map((model, index) => `"${model}": ${Math.round(fits[index].get(work) ?? 0)}`).join(', ')} }`;
writeFileSync('src/kernel/core/work-times.json', `{\n${WORK.map(row).join(',\n')}\n}\n`);
