// The last step of the build. Each device and kernel part adds its trace events to `TraceFields` in its own file, and a
// user's compiler sees only the declarations that the entry imports. So the entry is made to import all of those files.
import { appendFileSync, readdirSync, readFileSync } from 'node:fs';
import { join, sep } from 'node:path';

const TYPES = 'dist/types';

const imports = readdirSync(TYPES, { recursive: true, encoding: 'utf8' })
  .filter((path) => path.endsWith('.d.ts') && readFileSync(join(TYPES, path), 'utf8').includes('interface TraceFields'))
  .map((path) => `import './${path.replaceAll(sep, '/').replace(/\.d\.ts$/, '.ts')}';\n`);
appendFileSync(join(TYPES, 'index.d.ts'), imports.sort().join(''));
