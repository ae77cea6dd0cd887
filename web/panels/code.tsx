// The user's own code: edit an example and see it beside the built-in result, or solve an exercise.
import '../styles/code.css';
import type { VNode } from 'preact';
import { useEffect, useMemo, useRef } from 'preact/hooks';
import { blaming, InputError } from '../../src/common/errors.ts';
import { decodeText } from '../../src/formats/text.ts';
import type { Verdict } from '../../src/lab/exercises/verdict.ts';
import { LONGEST_MODULE } from '../../src/modules/user-module.ts';
import {
  addFile,
  changed,
  chooseFile,
  edit,
  forgetFile,
  fromLink,
  openFile,
  openTemplate,
  openText,
  TEMPLATES,
  templateOf,
  updateLink,
} from '../state/code-files.ts';
import { checkCode, codeRuns, type Report, reports, runCode, trial } from '../state/code-runs.ts';
import { download } from '../state/download.ts';
import { experimentNames, experimentOrFault } from '../state/lab.ts';
import { progress } from '../state/lab-runs.ts';
import { change } from '../state/link.ts';
import { attempt } from '../state/notices.ts';
import { CodeEditor } from './code-editor.tsx';
import { Outcome, Parameters, RunButton } from './experiment.tsx';
import { Button, FilePicker, Select } from './widgets.tsx';

/** Each example and exercise, followed by its copies. */
function fileNames(): Record<string, string> {
  const entries = TEMPLATES.flatMap((template) => {
    const { name, title } = template;
    const copies = Object.keys(changed.value).filter((file) => file !== name && templateOf(file) === template);
    return [
      [name, Object.hasOwn(changed.value, name) ? `${title} (changed)` : title],
      ...copies.sort().map((file) => [file, `${title}, copy ${/\d+(?=\)$)/.exec(file)}`]),
    ];
  });
  return Object.fromEntries(entries);
}

async function openOwn(file: File): Promise<void> {
  if (file.size > 4 * LONGEST_MODULE) throw new InputError(`${file.name}: too large to be a module`);
  const bytes = new Uint8Array(await file.arrayBuffer());
  addFile(
    file.name,
    blaming(file.name, () => decodeText(bytes)),
  );
}

function Checked({ verdict }: { verdict: Verdict }): VNode {
  if (verdict.solved)
    return (
      <p class="finding verdict solved" role="status">
        <strong>Solved.</strong> {verdict.summary}
      </p>
    );
  const { scenario, story, timeline } = verdict;
  const timed = timeline.some(({ ms }) => ms !== undefined);
  return (
    <>
      <p class="finding verdict failed" role="status">
        <strong>Not yet: {scenario}.</strong> {story}
      </p>
      {timeline.length > 0 && (
        <table class="happened" aria-label="What happened">
          <thead>
            <tr>
              {timed && <th class="right">ms</th>}
              <th>Who</th>
              <th class="right">Line</th>
              <th>What</th>
            </tr>
          </thead>
          <tbody>
            {timeline.map(({ ms, actor, line, text }, index) => (
              <tr key={index}>
                {timed && <td class="right number">{ms?.toFixed(1)}</td>}
                <td class="actor">{actor}</td>
                <td class="right number">{line}</td>
                <td>{text}</td>
              </tr>
            ))}
          </tbody>
        </table>
      )}
    </>
  );
}

function Reported({ report }: { report: Report }): VNode {
  const { failure, verdict, run, log } = report;
  const [, before] = codeRuns.value[openFile.value] ?? [];
  return (
    <>
      {failure && (
        <p class="finding verdict failed" role="alert">
          {failure.text}
        </p>
      )}
      {verdict && <Checked verdict={verdict} />}
      {run && (
        <Outcome
          key={openFile.value}
          latest={run}
          previous={before?.result.name === run.result.name ? before.result : undefined}
          measure={openTemplate.value.measure}
        />
      )}
      {log.length > 0 && (
        <details open>
          <summary>What your code logged</summary>
          <pre class="log">{log.join('\n')}</pre>
        </details>
      )}
    </>
  );
}

export function Code(): VNode {
  const [file, text, { exercise, name }] = [openFile.value, openText.value, openTemplate.value];
  const { key, set } = trial.value;
  const { experiment, fault } = experimentOrFault(key);
  const report = reports.value[file];
  const isCurrent = report?.source === text;
  const lit = useMemo(() => {
    const line = report?.failure?.line ?? (report?.verdict?.solved === false ? report.verdict.line : undefined);
    return isCurrent && line ? { line } : undefined;
  }, [report, isCurrent]);
  const results = useRef<HTMLDivElement>(null);
  const shown = useRef(report);
  useEffect(() => {
    if (report && report !== shown.current) results.current?.firstElementChild?.scrollIntoView({ block: 'nearest' });
    shown.current = report;
  }, [report]);
  const act = (): Promise<void> => (exercise ? checkCode(exercise.name) : runCode());
  const forget = (): void => {
    if (confirm(file === name ? 'Give up your changes to this file?' : 'Delete this copy?')) forgetFile();
  };
  return (
    <>
      <div class="row heading">
        <h2>Code</h2>
        <span class="file-choice">
          <Select label="File" value={file} options={fileNames()} onChange={chooseFile} />
        </span>
        <span class="row end">
          {Object.hasOwn(changed.value, file) && (
            <Button onClick={forget}>{file === name ? 'Start again' : 'Delete'}</Button>
          )}
          <Button onClick={() => download(`${file}.js`, text)}>Download</Button>
          <FilePicker onFiles={([each]) => each && attempt(() => openOwn(each))}>Open…</FilePicker>
        </span>
      </div>
      {fromLink.value === file ? (
        <p class="notice warning">This code came in a link, and has not been run. Read it first.</p>
      ) : (
        <p class="faint">
          {exercise?.summary ??
            'Change a line and run it: the kernel uses your code, and the chart sets it beside the built-in.'}
        </p>
      )}
      <CodeEditor name={file} text={text} onEdit={edit} onLeave={updateLink} onRun={act} lit={lit} />
      <div class="row pasting">
        <RunButton onRun={act} title="Ctrl-Enter">
          {exercise ? 'Check' : 'Run'}
        </RunButton>
        {exercise && (
          <Button disabled={progress.value !== undefined} onClick={runCode}>
            Run real programs on it
          </Button>
        )}
        <span class="row end">
          <Select
            label="Experiment"
            value={key}
            options={{
              ...experimentNames.value,
              [key]: experimentNames.value[key] ?? experiment?.name ?? 'unreadable',
            }}
            onChange={(on) => change({ on, with: '' })}
          />
        </span>
      </div>
      {fault && <p class="finding verdict failed">{fault}</p>}
      {experiment && (
        <details>
          <summary>What the experiment does, and its parameters</summary>
          <p class="faint">{experiment.method}</p>
          <Parameters experiment={experiment} set={set} onChange={(changes) => change({ on: key, with: changes })} />
        </details>
      )}
      <div class="stack results" ref={results}>
        {report && !isCurrent && <p class="faint">This is from before your latest change.</p>}
        {report && <Reported report={report} />}
      </div>
    </>
  );
}
