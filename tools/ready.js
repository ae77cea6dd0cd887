// Installs and builds whatever is missing or out of date. It is JavaScript because it runs before any tool is there.
import { spawnSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

/** @type {(path: string) => number} When the file, or the newest thing in the folder, last changed; 0 if it is missing. */
const changed = (path) => {
  const found = statSync(path, { throwIfNoEntry: false });
  const inside = found?.isDirectory() ? readdirSync(path).map((name) => changed(join(path, name))) : [];
  return Math.max(found?.mtimeMs ?? 0, ...inside);
};

/** @type {(command: string) => never} */
const npm = (command) => process.exit(spawnSync(`npm ${command}`, { stdio: 'inherit', shell: true }).status ?? 1);

const SOURCES = ['src', 'web', 'roms', 'disks', 'examples', 'exercises', 'tools', 'vite.config.ts', 'package.json'];
const BUILT = ['dist/node/cli.js', 'dist/web/index.html'];

// Installing also builds.
if (changed('node_modules/.package-lock.json') < changed('package-lock.json'))
  npm('ci --include=dev --no-audit --no-fund');
if (Math.min(...BUILT.map(changed)) < Math.max(...SOURCES.map(changed))) npm('run build');
