// Series with the same values must all be visible, each at its true place.
import { parseHTML } from 'linkedom';
import { describe, expect, test } from 'vitest';
import { drawChart } from '../src/lab/chart.ts';
import type { Reference, Row } from '../src/lab/experiment.ts';
import type { Result } from '../src/lab/result.ts';

const VALUES = [3, 7, 5];

/** `count` series with the same values, under each of the kernels. */
function identical(count: number, kernels = ['hosted'], references: Reference[] = []): Result {
  const rows: Row[] = Array.from({ length: count }, (_, index) => `s${index}`).flatMap((queue) =>
    kernels.flatMap((kernel) => VALUES.map((throughput, work) => ({ queue, kernel, work, throughput }))),
  );
  const texts = { name: '', question: '', method: '', source: '', finding: '' };
  const chart = { x: 'work', y: 'throughput', series: ['queue'] };
  return { ...texts, assumptions: [], parameters: {}, columns: [], rows, references, chart };
}

type Mark = NonNullable<ReturnType<ReturnType<typeof parseHTML>['document']['querySelector']>>;

const attribute = (mark: Mark, name: string): string => mark.getAttribute(name) ?? '';
const numbersIn = (text: string): number[] => (text.match(/-?[\d.]+/g) ?? []).map(Number);
const widthOf = (mark: Mark): number => Number(attribute(mark, 'stroke-width'));
const strokeOf = (mark: Mark): string[] =>
  ['stroke', 'stroke-width', 'stroke-opacity', 'stroke-dasharray'].map((name) => attribute(mark, name));
/** A symbol's shape and size. */
const outlineOf = ({ children: [first] }: Mark): string => attribute(first, 'r') || attribute(first, 'd');
const centresOf = (mark: Mark): number[][] =>
  [...mark.children].map((point) =>
    numbersIn(attribute(point, 'transform') || `${attribute(point, 'cx')} ${attribute(point, 'cy')}`),
  );

/** The chart's marks, each kind in the order of drawing. */
function marksOf(result: Result, previous?: Result) {
  const { document } = parseHTML('<html><body></body></html>');
  document.body.innerHTML = drawChart(result, { document, previous })?.outerHTML ?? '';
  const all = (kind: string): Mark[] => [...document.querySelectorAll(`g[aria-label="${kind}"]`)];
  const inLegend = all('dot').filter((mark) => mark.hasAttribute('transform'));
  const isLine = (mark: Mark): boolean => /^M[-\d]+,0L\d+,0$/.test(outlineOf(mark));
  return {
    all,
    order: [...document.querySelectorAll('g')],
    lines: all('link'),
    symbols: all('dot').filter((mark) => !inLegend.includes(mark)),
    legendLines: inLegend.filter(isLine),
    legendSymbols: inLegend.filter((mark) => !isLine(mark)),
    legendTexts: all('text').map((mark) => mark.textContent),
  };
}

function expectFalling(sizes: readonly number[]): void {
  for (const [index, size] of sizes.slice(1).entries()) expect(size).toBeLessThan(sizes[index]);
}

describe.each([2, 3, 6, 12])('%i series with the same values', (count) => {
  const { lines, symbols, legendLines, legendSymbols, legendTexts } = marksOf(identical(count));

  test('each line is narrower than those under it, and its dashes end sooner', () => {
    expect(lines).toHaveLength(count);
    expectFalling(lines.map(widthOf));
    const [solid, ...dashed] = lines.map((line) => numbersIn(attribute(line, 'stroke-dasharray')));
    expect(solid).toEqual([]);
    expectFalling(dashed.map(([dash]) => dash));
    for (const [dash, gap] of dashed) {
      expect(gap).toBeGreaterThan(0);
      expect(dash + gap).toBeCloseTo(dashed[0][0] + dashed[0][1]);
    }
  });

  test('the symbols are hollow, and no two have the same outline', () => {
    expect(symbols.map((mark) => attribute(mark, 'fill'))).toEqual(Array(count).fill('none'));
    expect(new Set(symbols.map(outlineOf)).size).toBe(count);
  });

  test('no point is moved', () => {
    // The y of each point, as a multiple of the first's, is measured from the line that marks zero.
    const zero = Number(attribute(marksOf(identical(count)).all('rule')[0].children[0], 'y1'));
    const centres = centresOf(symbols[0]);
    for (const [index, [, y]] of centres.entries())
      expect((zero - y) / (zero - centres[0][1])).toBeCloseTo(VALUES[index] / VALUES[0]);
    for (const mark of symbols) expect(centresOf(mark)).toEqual(centres);
    const ends = [centres[0], centres[1], centres[1], centres[2]].flat().map((each) => expect.closeTo(each));
    for (const line of lines)
      expect([...line.children].flatMap((path) => numbersIn(attribute(path, 'd')))).toEqual(ends);
  });

  test('the legend shows each line and symbol as it is drawn', () => {
    expect(legendTexts).toEqual(Array.from({ length: count }, (_, index) => `s${index}`));
    expect(legendLines.map(strokeOf)).toEqual(lines.map(strokeOf));
    expect(legendSymbols.map(strokeOf)).toEqual(symbols.map(strokeOf));
    expect(legendSymbols.map(outlineOf)).toEqual(symbols.map(outlineOf));
  });
});

test('the real kernel has a symbol of its own for each series', () => {
  const { symbols, legendSymbols, legendTexts } = marksOf(identical(2, ['hosted', 'native']));
  expect(legendTexts).toEqual(['s0', 's1', 's0, real V6 kernel', 's1, real V6 kernel']);
  expect(new Set(symbols.map(outlineOf)).size).toBe(4);
  expect(legendSymbols.map(outlineOf).toSorted()).toEqual(symbols.map(outlineOf).toSorted());
  expect(legendSymbols.map((mark) => mark.hasAttribute('stroke-dasharray'))).toEqual([false, false, true, true]);
});

test('the last run shows round the lines, and a predicted level on top of them', () => {
  const result = identical(6, ['hosted'], [{ label: 'predicted', values: { throughput: 5 } }]);
  const { all, order, lines } = marksOf(result, result);
  const layers = [all('line')[0], ...lines, all('rule')[1]];
  expectFalling(layers.map(widthOf));
  expectFalling(layers.map((mark) => -order.indexOf(mark)));
});

test('two outside figures at one place have crosses at different angles', () => {
  const references = ['one', 'other'].map((label) => ({ label, values: { work: 1, throughput: 7 } }));
  const [, one, other] = marksOf(identical(1, ['hosted'], references)).symbols;
  expect(attribute(one.children[0], 'transform')).not.toBe(attribute(other.children[0], 'transform'));
});
