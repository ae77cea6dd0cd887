// The only worker that runs the user's code. state/sandbox.ts starts it, with no storage and no network.
// It cannot load anything, so it must build to one file with no import() in it.
import { expose } from 'comlink';
import { InputError } from '../../src/common/errors.ts';
import { checkExercise } from '../../src/lab/exercises/check.ts';
import { notLoaded, type Verdict } from '../../src/lab/exercises/verdict.ts';
import { compileModule } from '../../src/modules/compile.ts';
import type { EntryNames } from '../../src/modules/entries.ts';
import { type CompiledModule, loadModule } from '../../src/modules/module.ts';
import type { ModuleText } from '../../src/modules/user-module.ts';
import { pointService } from './lab-service.ts';

let compiled: CompiledModule | undefined;

const service = {
  ...pointService(() => compiled),
  load(text: ModuleText): { names: EntryNames; log: string[] } {
    const log: string[] = [];
    compiled = compileModule(text);
    return { names: loadModule(compiled, (line) => log.push(line)).names, log };
  },
  check(exercise: string, text: ModuleText): { verdict: Verdict; log: string[] } {
    const log: string[] = [];
    try {
      return { verdict: checkExercise(exercise, compileModule(text), (line) => log.push(line)), log };
    } catch (error) {
      if (error instanceof InputError) return { verdict: notLoaded(text.name, error.message), log };
      throw error;
    }
  },
};

export type SandboxService = typeof service;

addEventListener('message', ({ ports: [port] }) => expose(service, port), { once: true });
