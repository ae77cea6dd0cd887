#!/usr/bin/env node
import { existsSync } from 'node:fs';
import { Command, CommanderError, Option } from 'commander';
import { description, version } from '../../package.json';
import { MODEL_NAMES } from '../cpu/models.ts';
import { SETTINGS } from '../kernel/settings.ts';
import { TERMINAL_TYPES } from '../session/console/vt52.ts';
import { KERNELS } from '../session/kernel-control.ts';
import { assembleFile, OUTPUT_FORMATS } from './asm.ts';
import { favourMainThread } from './background.ts';
import { addDiskCommands } from './disk.ts';
import { addExamples } from './examples.ts';
import type { ExerciseOptions } from './exercise.ts';
import type { ExperimentOptions } from './experiment.ts';
import type { GetOptions } from './get.ts';
import { date, force, port, seconds, wholeNumber } from './options.ts';
import { printBytes, printError } from './output.ts';
import { complain, endCleanly, report, Status } from './report.ts';
import { type BootOptions, bootPacks, resumeSaved } from './run.ts';
import { DEFAULT_SCRIPT, runScript, type ScriptOptions, standIn } from './scripts.ts';

endCleanly();

const program = new Command('pdp11-lab')
  .description(description)
  .version(version)
  .exitOverride()
  .configureOutput({
    writeOut: (text) => printBytes(Buffer.from(text)),
    writeErr: printError,
    outputError: (text) =>
      complain(
        text
          .replace(/^error: /, '')
          .trim()
          .replace(/\n/g, ' '),
      ),
  });

const pace = (): Option => new Option('--pace <pace>', 'real is 1975 speed').choices(['fast', 'real']).default('fast');

const create = (): Option => new Option('--create', 'make any disk or tape that is named and is missing');

function machineCommand(name: string): Command {
  return program
    .command(name)
    .hook('preAction', favourMainThread)
    .option('--discard', 'keep writes in memory, and leave the files as they are')
    .option('--trace <file>', 'write every event to a file, as JSON Lines')
    .option('--module <file>', 'your own policies and drivers for the hosted kernel, in JavaScript or TypeScript')
    .addOption(
      new Option('--terminal <type>', 'make this window a terminal of that type, with 24 rows').choices(TERMINAL_TYPES),
    )
    .option('--allow-shell', "let the monitor run the host's commands with !, and delete or rename files")
    .addOption(force())
    .option('--timeout <seconds>', 'give up after this much wall time', seconds);
}

program
  .command('serve')
  .description('serve the page on this computer, and print its address')
  .option('--port <n>', 'the port, or 0 for any free one', port)
  .action(async (options: { port?: number }) => (await import('./serve.ts')).serve(options.port));

const boot = machineCommand('boot')
  .description('boot in this terminal; Ctrl-E opens the monitor')
  .argument(
    '[image...]',
    'disks and tapes, each for the next drive that suits it or as DRIVE=FILE; or a system from get (default: the starter pack)',
  )
  .addOption(
    new Option('--model <name>', 'the processor (default: 11/45, or 11/70 for a later system)').choices(MODEL_NAMES),
  )
  .addOption(create())
  .addOption(date())
  .option('--record <file>', 'record the run, for replay')
  .option('--memory <size>', 'such as 64k or 2m (default: 256k, or 2m for a later system)')
  .addOption(
    new Option('--keys <keys>', 'raw leaves Backspace, Ctrl-C, # and @ as in 1975')
      .choices(['modern', 'raw'])
      .default('modern'),
  )
  .addOption(pace())
  .addOption(
    new Option('--kernel <kernel>', "the pack's own, or ours (default: native; hosted for the starter pack)").choices(
      KERNELS,
    ),
  )
  .action(async (images: string[], options: BootOptions) => {
    process.exitCode = await bootPacks(images, options);
  });

for (const [name, { meaning, choices, takes = 'n' }] of Object.entries(SETTINGS)) {
  boot.option(`--${name} <${choices?.join('|') ?? takes}>`, `hosted kernel: ${meaning}`);
}

const scriptCommand = (name: string, script: string): Command =>
  machineCommand(name)
    .argument(script, 'a file of monitor commands')
    .argument('[argument...]', 'what %1 to %9 stand for')
    .addOption(date())
    .option('-v, --verbose', 'show each command before it runs')
    .option('-q, --quiet', 'leave out the news of what has gone well');

const run = scriptCommand('run', '[script]')
  .description('stand in for SIMH: run a script, then stay at the console or the prompt; "run" may be left out')
  .option('-e, --errors-end', 'end the script at the first command that fails')
  .addOption(create().hideHelp())
  .action(async (script: string | undefined, args: string[], options: ScriptOptions) => {
    process.exitCode = await standIn(script, args, options);
  });

scriptCommand('do', '<script>')
  .description('run a monitor script, flat out, and end')
  .addOption(create())
  .action(async (script: string, args: string[], options: ScriptOptions) => {
    process.exitCode = await runScript(script, args, options);
  });

for (const [name, description] of [
  ['restore', 'go on from a snapshot'],
  ['replay', 'play a recording'],
]) {
  machineCommand(name)
    .description(description)
    .argument('<file>', 'from the monitor or the page')
    .addOption(pace())
    .action(async (file: string, options: BootOptions) => {
      process.exitCode = await resumeSaved(file, name === 'replay', options);
    });
}

program
  .command('experiment')
  .description('list the experiments, or run one')
  .argument('[name-or-file]', 'a built-in experiment, a JSON file of your own, or references to replay (.csv, .jsonl)')
  .option(
    '--set <key=value>',
    'fix a parameter, or sweep it: nbuf=20, work=0,5,10, nbuf=10..50:10',
    (item: string, items: string[] = []) => [...items, item],
  )
  .addOption(new Option('--format <format>', 'how to print it').choices(['table', 'json', 'csv']).default('table'))
  .option('--module <file>', 'your own policies and drivers, whose names the parameters then take')
  .option('--report <file>', 'also write a report with a chart, as one HTML file')
  .addOption(force())
  .option('--workers <n>', 'threads to spread the points over (default: one a core, up to 4)', wholeNumber)
  .action(async (name: string | undefined, options: ExperimentOptions) => {
    process.exitCode = await (await import('./experiment.ts')).experiment(name, options);
  });

program
  .command('exercise')
  .description('list the exercises, begin one, or check your solution')
  .argument('[name]', 'such as getblk; alone, it says what to do')
  .option('-o, --output <file>', 'write the starting file')
  .option('--check <file>', 'check your solution, and tell the first thing that goes wrong')
  .addOption(new Option('--format <format>', 'how to print it').choices(['table', 'json']).default('table'))
  .option('--force', 'let the starting file replace one that is there')
  .allowExcessArguments()
  .action(async (_name: string | undefined, options: ExerciseOptions, { args }: Command) => {
    process.exitCode = await (await import('./exercise.ts')).exercise(args, options);
  });

program
  .command('get')
  .description('list the freely licensed systems, or download one')
  .argument('[name]', 'such as v6, v7 or bsd2.11')
  .option(
    '--from <address-or-folder>',
    'a mirror, or a folder that holds the files (default: $PDP11_LAB_MIRROR, or GitHub)',
  )
  .option('--reset', 'replace your working copies with fresh ones')
  .option('--timeout <seconds>', 'give up on a download that stands still this long', seconds, 30)
  .addOption(new Option('--format <format>', 'how to print the list').choices(['table', 'json']).default('table'))
  .action(async (name: string | undefined, options: GetOptions) => (await import('./get.ts')).get(name, options));

addDiskCommands(
  program.command('disk').description('work on the files of a Unix or RT-11 pack, or of a tape, without booting it'),
);

program
  .command('asm')
  .description('assemble a source file')
  .argument('<file>', 'PDP-11 assembly source')
  .option('-o, --output <file>', 'where to write it (default: a.out, or NAME.lda)')
  .addOption(new Option('--format <format>', 'lda is for the absolute loader').choices(OUTPUT_FORMATS))
  .addOption(force())
  .action(assembleFile);

addExamples(program);

/** As with SIMH, a script needs no command before it, and with no arguments there is `pdp11.ini` or the prompt. */
function withCommand(args: readonly string[]): string[] {
  const takesValue = (flag: string | undefined): boolean =>
    run.options.some(({ long, required }) => required && long === flag);
  const first = args.find((arg, index) => !arg.startsWith('-') && !takesValue(args[index - 1]));
  const isCommand = first === 'help' || program.commands.some((command) => command.name() === first);
  const isScript = first !== undefined && (/[./\\]/.test(first) || existsSync(first) || existsSync(`${first}.sim`));
  const isBare = args.length === 0 && (process.stdin.isTTY || existsSync(DEFAULT_SCRIPT));
  return (isScript && !isCommand) || isBare ? ['run', ...args] : [...args];
}

try {
  await program.parseAsync(withCommand(process.argv.slice(2)), { from: 'user' });
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? Status.done : Status.badInput;
  else process.exitCode = report(error);
}
