/** @module-tag long */
import { testScriptsIn } from './play.ts';

testScriptsIn('native', 'hosted');
