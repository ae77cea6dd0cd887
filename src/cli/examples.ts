// The examples at the end of `--help`.
import type { Command } from 'commander';

const EXAMPLES: readonly (readonly [line: string, does: string])[] = [
  ['serve', 'the workbench, in your browser'],
  ['boot', 'a small Unix in this terminal'],
  ['get v6', 'download Unix V6, and then:'],
  ['boot v6', 'boot it to a shell'],
  ['boot v6 --kernel hosted --raflg 0', 'on our kernel, with no read-ahead'],
  ['get v7', 'install Unix V7 from its tape; also v4, v5, bsd2.9, bsd2.11'],
  ['boot rt11.dsk.gz --model 11/40', 'a pack of your own'],
  ['boot rl0=bsd.dsk --model 11/70', 'say which drive it goes in'],
  ['boot v7.tap rp0=new.rp06 --create', 'boot a tape, beside a new disk'],
  ['boot.ini', 'in place of pdp11 boot.ini, for a SIMH script'],
  ['do test.ini --trace run.jsonl', 'run a script to its end, and keep its events'],
  ['boot --record run.recording', 'record a run, and then:'],
  ['replay run.recording --trace run.jsonl', 'play it again'],
  ['restore v6.snapshot', "go on from the monitor's save"],
  ['experiment interleave --report r.html', 'why did mkfs lay blocks three apart?'],
  ['experiment run.jsonl', 'replay a trace under each replacement policy'],
  ['boot --module mine.js --replace newest', 'run on a policy of your own'],
  ['exercise getblk -o mine.js', 'begin an exercise; edit the file, and then:'],
  ['exercise getblk --check mine.js', 'have it checked'],
  ['disk put pack.dsk hello.c /tmp', 'copy a file onto a pack'],
  ['disk check --repair pack.dsk', 'mend a copy of a damaged pack'],
  ['asm hello.s -o hello.lda', 'assemble for the monitor to load'],
];

function text(name: string, examples: typeof EXAMPLES): string {
  const width = Math.max(...examples.map(([line]) => line.length));
  return `\nExamples:\n${examples.map(([line, does]) => `  ${name} ${line.padEnd(width)}  ${does}`).join('\n')}`;
}

export function addExamples(program: Command): void {
  program.addHelpText('after', text(program.name(), EXAMPLES));
  for (const command of program.commands) {
    const own = EXAMPLES.filter(([line]) => line.split(' ')[0] === command.name());
    if (own.length > 0) command.addHelpText('after', text(program.name(), own));
  }
}
