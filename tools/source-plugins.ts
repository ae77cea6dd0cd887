import type { Plugin } from 'vite';
import { assembly } from './assembly-plugin.ts';
import { callFrames } from './call-frames-plugin.ts';

/** What every build of `src/` needs. */
export const sourcePlugins = (): Plugin[] => [assembly(), callFrames()];
