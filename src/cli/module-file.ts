// Reads a user's module from a file.
import type { CompiledModule } from '../modules/module.ts';
import { readText } from './files.ts';
import { protectInput } from './output-file.ts';

/** Runs none of its code. */
export async function readModule(path: string): Promise<CompiledModule> {
  protectInput(path, 'the module');
  const source = readText(path);
  return (await import('../modules/compile.ts')).compileModule({ name: path, source });
}
