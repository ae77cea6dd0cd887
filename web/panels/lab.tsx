// Experiments: change a parameter, run, and set the result beside the last.
import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { exportTrace, timelineWindow } from '../../src/inspect/timeline.ts';
import { TraceRing } from '../../src/inspect/trace-ring.ts';
import { drawChart } from '../../src/lab/chart.ts';
import { heading } from '../../src/lab/columns.ts';
import type { Experiment } from '../../src/lab/experiment.ts';
import { EXPERIMENTS } from '../../src/lab/experiments/index.ts';
import { asCsv, asJson, asReport, cellsOf, describeReferences, isNumeric } from '../../src/lab/formats.ts';
import { describeAllowed, PARAMETERS, type Parameter, SECTIONS } from '../../src/lab/parameters.ts';
import type { Result } from '../../src/lab/result.ts';
import { download } from '../state/download.ts';
import {
  cancel,
  choose,
  chosenExperiment,
  chosenKey,
  forgetChosen,
  OWN,
  openExperiment,
  override,
  overrides,
  ownNames,
  progress,
  type Run,
  run,
  runs,
  traceOf,
} from '../state/lab.ts';
import { change, link } from '../state/link.ts';
import { attempt, messageOf } from '../state/notices.ts';
import { showTimeline } from './timeline.tsx';
import { Button, Entry, FilePicker, Select } from './widgets.tsx';

function Parameters({ experiment }: { experiment: Experiment }): VNode {
  const own: Record<string, unknown> = Object.assign(
    {},
    ...SECTIONS.map((section) => experiment[section]),
    experiment.sweep,
  );
  const set = overrides();
  const ofCases = Object.values(experiment.cases ?? {}).flatMap(Object.keys);
  const all = (Object.entries(PARAMETERS) as [string, Parameter][]).filter(
    ([name]) => name !== 'type' && !ofCases.includes(name),
  );
  const field = ([name, parameter]: [string, Parameter]): VNode => {
    const usual = [own[name] ?? parameter.initial].flat().join(',');
    const label = heading({ name, ...parameter });
    return (
      <span key={name} title={`${name}: ${describeAllowed(parameter)}`}>
        <span class="faint clipped">{label}</span>
        <Entry
          label={label}
          class={name in set ? 'changed' : undefined}
          value={set[name] ?? usual}
          onEnter={(text) => override(name, text === usual ? undefined : text)}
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

async function openInTimeline({ plan, result }: Run, index: number): Promise<void> {
  const job = plan.jobs[index];
  const events = await traceOf(plan, job);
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
                  disabled={progress.value !== undefined}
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

function Outcome({ latest, previous }: { latest: Run; previous: Result | undefined }): VNode {
  const { result } = latest;
  const { name, finding, assumptions } = result;
  return (
    <>
      <Chart result={result} previous={previous} />
      <p class="finding" role="status">
        {finding}
      </p>
      <div class="row">
        <Button onClick={() => download(`${name}.html`, asReport(result, drawChart(result)?.outerHTML ?? ''))}>
          Report
        </Button>
        <Button onClick={() => download(`${name}.csv`, asCsv(result))}>CSV</Button>
        <Button onClick={() => download(`${name}.json`, asJson(result))}>JSON</Button>
        <span class="faint">Copy link, above, shares these parameters.</span>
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

export function Lab(): VNode {
  const names = Object.fromEntries([...EXPERIMENTS.map(({ name }) => [name, name]), ...ownNames.value]);
  const key = chosenKey();
  const [latest, previous] = (Object.hasOwn(runs.value, key) && runs.value[key]) || [];
  let experiment: Experiment | undefined;
  let fault = '';
  try {
    experiment = chosenExperiment();
  } catch (error) {
    fault = `In this link, ${messageOf(error)}.`;
  }
  return (
    <>
      <div class="row heading">
        <h2>Lab</h2>
        <Select label="Experiment" value={key} options={names} onChange={choose} />
        <span class="row end">
          {experiment && link.value.experiment === OWN && <Button onClick={() => attempt(forgetChosen)}>Delete</Button>}
          <FilePicker onFiles={([file]) => file && attempt(() => openExperiment(file))}>Open your own…</FilePicker>
        </span>
      </div>
      <p class="question">{experiment?.question ?? fault}</p>
      {experiment && (
        <>
          <p class="faint">{experiment.method}</p>
          {experiment.source && (
            <details>
              <summary>Source</summary>
              {experiment.source}
            </details>
          )}
          <Parameters experiment={experiment} />
          <div class="row pasting">
            <Button class="primary steady" onClick={() => (progress.value ? cancel() : attempt(run))}>
              {progress.value ? 'Cancel' : 'Run'}
            </Button>
            {progress.value && (
              <progress aria-label="Points done" max={progress.value.total} value={progress.value.done} />
            )}
            {link.value.set && <Button onClick={() => change({ set: '' })}>Usual parameters</Button>}
          </div>
        </>
      )}
      {latest && <Outcome latest={latest} previous={previous?.result} />}
    </>
  );
}
