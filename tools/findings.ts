// `npm run findings`: runs every built-in experiment, and writes its chart and its finding into the manual.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { chartSvg } from '../src/cli/chart-svg.ts';
import { freshV6 } from '../src/cli/systems.ts';
import { EXPERIMENTS, runExperiment } from '../src/lab/index.ts';

const PAGE = 'docs/experiments.md';
const MARK = '<!-- npm run findings writes what follows -->';

const media = freshV6();
const sections: string[] = [];
mkdirSync('docs/charts', { recursive: true });
for (const { name } of EXPERIMENTS) {
  const result = await runExperiment(name, media);
  const svg = chartSvg(result)
    .replace('<svg ', '<svg xmlns="http://www.w3.org/2000/svg" color="#26222a" ')
    .replace('</style>', '</style><rect width="100%" height="100%" fill="#fff"/>');
  writeFileSync(`docs/charts/${name}.svg`, `${svg}\n`);
  sections.push(`### ${name}\n\n${result.question}\n\n![Chart of ${name}](charts/${name}.svg)\n\n${result.finding}\n`);
}
writeFileSync(PAGE, `${readFileSync(PAGE, 'utf8').split(MARK)[0]}${MARK}\n\n${sections.join('\n')}`);
