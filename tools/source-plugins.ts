import type { Plugin } from 'vite';
import { assembly } from './assembly-plugin.ts';
import { callFrames } from './call-frames-plugin.ts';
import { decoders } from './decoders-plugin.ts';

/** What every build of `src/` needs. */
export const sourcePlugins = (): Plugin[] => [assembly(), callFrames(), decoders()];
