/** @module-tag long */
import { testScriptsIn } from './play.ts';

testScriptsIn('diagnostics');
