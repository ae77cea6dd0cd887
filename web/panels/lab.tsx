// Experiments: change a parameter, run, and set the result beside the last.
import type { VNode } from 'preact';
import {
  choose,
  chosenKey,
  experimentNames,
  experimentOrFault,
  forgetChosen,
  OWN,
  openExperiment,
  openReferences,
  run,
  runs,
} from '../state/lab.ts';
import { baseName, referenceFiles } from '../state/lab-runs.ts';
import { change, link } from '../state/link.ts';
import { attempt } from '../state/notices.ts';
import { Outcome, Parameters, RunButton } from './experiment.tsx';
import { Button, FilePicker, Select } from './widgets.tsx';

/** The file that a replay needs, which a link cannot hold. */
function ReferencesFile({ name }: { name: string }): VNode {
  const count = referenceFiles.value.get(name)?.blocks.length;
  return (
    <div class="row">
      <span>{count === undefined ? `It replays ${name}, which is not open.` : `${name} has ${count} references.`}</span>
      <FilePicker onFiles={([file]) => file && attempt(() => openReferences(file, name))}>
        Choose the references…
      </FilePicker>
    </div>
  );
}

export function Lab(): VNode {
  const key = chosenKey();
  const [latest, previous] = (Object.hasOwn(runs.value, key) && runs.value[key]) || [];
  const { experiment, fault } = experimentOrFault(key);
  return (
    <>
      <div class="row heading">
        <h2>Lab</h2>
        <Select label="Experiment" value={key} options={experimentNames.value} onChange={choose} />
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
          {experiment.workload?.file && <ReferencesFile name={baseName(experiment.workload.file)} />}
          <Parameters experiment={experiment} set={link.value.set} onChange={(set) => change({ set })} />
          <div class="row pasting">
            <RunButton onRun={run}>Run</RunButton>
            {link.value.set && <Button onClick={() => change({ set: '' })}>Usual parameters</Button>}
          </div>
        </>
      )}
      {latest && <Outcome key={key} latest={latest} previous={previous?.result} />}
    </>
  );
}
