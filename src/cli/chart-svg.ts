import { parseHTML } from 'linkedom';
import { drawChart } from '../lab/chart.ts';
import type { Result } from '../lab/result.ts';

export function chartSvg(result: Result): string {
  return drawChart(result, { document: parseHTML('<html></html>').document })?.outerHTML ?? '';
}
