// The parts of an experiment that the Lab and the Code tab share: its parameters, its Run button and its result.
import { useSignal } from '@preact/signals';
import type { VNode } from 'preact';
import { useLayoutEffect, useMemo, useRef } from 'preact/hooks';
import { exportTrace, timelineWindow } from '../../src/inspect/timeline.ts';
import { TraceRing } from '../../src/inspect/trace-ring.ts';
import { drawChart } from '../../src/lab/chart.ts';
import { columnNamed, heading } from '../../src/lab/columns.ts';
import type { Experiment } from '../../src/lab/experiment.ts';
import { asCsv, asJson, asReport, cellsOf, describeReferences, isNumeric } from '../../src/lab/formats.ts';
import { describeAllowed, PARAMETERS, type Parameter, SECTIONS } from '../../src/lab/parameters.ts';
import { basePoint } from '../../src/lab/plan.ts';
import type { Result } from '../../src/lab/result.ts';
import { workloadOf } from '../../src/lab/workloads/index.ts';
import { download } from '../state/download.ts';
import { overridesIn, withOverride } from '../state/lab.ts';
import { cancel, progress, type Run, traceOf } from '../state/lab-runs.ts';
import { change } from '../state/link.ts';
import { attempt } from '../state/notices.ts';
import { showTimeline } from './timeline.tsx';
import { Button, Entry, Select } from './widgets.tsx';

interface ParametersProps {
  readonly experiment: Experiment;
  /** What the user has set, as a link has it. */
  readonly set: string;
  readonly onChange: (set: string) => void;
}

/** These take only the names in a module, and the Code tab fills them in. */
const NOT_OFFERED = ['type', 'driver', 'bio'];

export function Parameters({ experiment, set: given, onChange }: ParametersProps): VNode {
  const own: Record<string, unknown> = Object.assign(
    {},
    ...SECTIONS.map((section) => experiment[section]),
    experiment.sweep,
  );
  const set = overridesIn(given);
  const point = basePoint(experiment);
  const isHeeded = (name: string): boolean => name in workloadOf(point).heeds || name in set || name in own;
  const ofCases = Object.values(experiment.cases ?? {}).flatMap(Object.keys);
  const all = (Object.entries(PARAMETERS) as [string, Parameter][]).filter(
    ([name]) => !NOT_OFFERED.includes(name) && !ofCases.includes(name) && isHeeded(name),
  );
  const field = ([name, parameter]: [string, Parameter]): VNode => {
    const usual = [own[name] ?? point[name as keyof typeof point]].flat().join(',');
    const label = heading({ name, ...parameter });
    return (
      <span key={name} title={`${name}: ${describeAllowed(parameter)}`}>
        <span class="faint clipped">{label}</span>
        <Entry
          label={label}
          class={name in set ? 'changed' : undefined}
          value={set[name] ?? usual}
          onEnter={(text) => onChange(withOverride(given, name, text === usual ? undefined : text))}
        />
      </span>
    );
  };
  const isMain = ([name]: [string, Parameter]): boolean => name in (experiment.sweep ?? {}) || name in set;
  return (
    <>
      <div class="parameters">{all.filter(isMain).map(field)}</div>
      <details>
        <summary>More parameters. A list such as 1,2,4 or a range such as 1..8 sweeps one.</summary>
        <div class="parameters">{all.filter((entry) => !isMain(entry)).map(field)}</div>
      </details>
    </>
  );
}

function Chart({ result, previous }: { result: Result; previous: Result | undefined }): VNode {
  const holder = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const chart = drawChart(result, { previous, width: Math.max(520, holder.current?.clientWidth ?? 0) }) as
      | SVGElement
      | undefined;
    // The table says the same to a screen reader.
    for (const part of chart?.querySelectorAll('[aria-label]') ?? []) part.removeAttribute('aria-label');
    chart?.setAttribute('role', 'img');
    holder.current?.replaceChildren(chart ?? '');
  }, [result, previous]);
  return <div class="chart" ref={holder} />;
}

async function openInTimeline(run: Run, index: number): Promise<void> {
  const { plan, result } = run;
  const job = plan.jobs[index];
  const events = await traceOf(run, job);
  if (!events) return;
  const ring = new TraceRing();
  events.forEach(ring.add);
  const [from, to] = [ring.oldest ?? 0, ring.newest ?? 0];
  const point = Object.entries(job.key).map(([name, value]) => `${name}=${value}`);
  const title = `${result.name}: ${point.join(', ')}`;
  showTimeline({
    title,
    traced: { from, to },
    spans: async (query) => timelineWindow(ring, to, query),
    export: async (format) => exportTrace(ring, to, format),
  });
  change({ tab: 'timeline' });
}

function Rows({ latest, previous }: { latest: Run; previous: Result | undefined }): VNode {
  const { result, plan } = latest;
  const { columns, rows, chart } = result;
  const measure = chart?.y ?? plan.measures[0];
  const before = (index: number): unknown =>
    previous?.rows.find((row) => plan.keys.every((key) => (row[key] ?? rows[index][key]) === rows[index][key]))?.[
      measure
    ];
  const align = (index: number): string | undefined => (isNumeric(rows, columns[index]) ? 'right' : undefined);
  return (
    <div class="scroll">
      <table class="rows">
        <thead>
          <tr>
            {columns.map((column, index) => (
              <th key={column.name} class={align(index)}>
                {heading(column)}
              </th>
            ))}
            {previous && <th class="right">Last run: {columns.find(({ name }) => name === measure)?.label}</th>}
            <th>Open</th>
          </tr>
        </thead>
        <tbody>
          {cellsOf(result).map((cells, row) => (
            <tr key={row}>
              {cells.map((text, index) => (
                <td key={index} class={align(index)}>
                  {text}
                </td>
              ))}
              {previous && <td class="right faint">{String(before(row) ?? '-')}</td>}
              <td>
                <Button
                  class="plain"
                  label={`Timeline of row ${row + 1}`}
                  disabled={progress.value !== undefined || workloadOf(plan.jobs[row].point).withoutMachine}
                  onClick={() => attempt(() => openInTimeline(latest, row))}
                >
                  Timeline
                </Button>
              </td>
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

interface OutcomeProps {
  readonly latest: Run;
  readonly previous: Result | undefined;
  /** The one to chart at first, in place of the experiment's own. */
  readonly measure?: string;
}

export function Outcome({ latest: run, previous, measure }: OutcomeProps): VNode {
  const chosen = useSignal(measure);
  const { chart } = run.result;
  const measures = chart && (chart.kind ?? 'lines') === 'lines' ? run.plan.measures : [];
  const y = measures.find((name) => name === chosen.value);
  const latest = useMemo(
    () => (chart && y ? { ...run, result: { ...run.result, chart: { ...chart, y } } } : run),
    [run, y],
  );
  const { result } = latest;
  const show = (name: string): void => {
    chosen.value = name;
  };
  const { name, finding, assumptions } = result;
  return (
    <>
      <Chart result={result} previous={previous} />
      <p class="finding" role="status">
        {finding.replace(/ (?=\[\w+=)/g, '\n')}
      </p>
      <div class="row">
        <Button onClick={() => download(`${name}.html`, asReport(result, drawChart(result)?.outerHTML ?? ''))}>
          Report
        </Button>
        <Button onClick={() => download(`${name}.csv`, asCsv(result))}>CSV</Button>
        <Button onClick={() => download(`${name}.json`, asJson(result))}>JSON</Button>
        {measures.length > 1 && (
          <Select
            label="Chart"
            value={y ?? chart?.y ?? ''}
            options={Object.fromEntries(measures.map((each) => [each, columnNamed(each).label]))}
            onChange={show}
          />
        )}
        <span class="faint">Copy link, above, shares {run.code ? 'the code and ' : ''}these parameters.</span>
      </div>
      <details>
        <summary>Figures to compare with, and assumptions</summary>
        {[...describeReferences(result), ...assumptions].map((text) => (
          <p key={text}>{text}</p>
        ))}
      </details>
      <Rows latest={latest} previous={previous} />
    </>
  );
}

/** Starts the work, or cancels it. */
export function RunButton({
  onRun,
  title,
  children,
}: {
  onRun: () => unknown;
  title?: string;
  children: string;
}): VNode {
  return (
    <>
      <Button class="primary steady" title={title} onClick={() => (progress.value ? cancel() : attempt(onRun))}>
        {progress.value ? 'Cancel' : children}
      </Button>
      {progress.value && <progress aria-label="Points done" max={progress.value.total} value={progress.value.done} />}
    </>
  );
}
