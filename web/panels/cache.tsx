// The buffer cache of whichever kernel is running.
import type { VNode } from 'preact';
import { SETTINGS } from '../../src/kernel/settings.ts';
import type { BufferView, CacheView } from '../../src/machine/guest-kernel.ts';
import { command, useWatch, view } from '../state/machine.ts';
import { attempt } from '../state/notices.ts';
import { ownerAt, ownersOf } from '../state/owners.ts';
import { boot } from '../state/systems.ts';
import { describeProgram } from './program-record.ts';
import { Entry, Select } from './widgets.tsx';

const FLAG_WORDS: Readonly<Record<string, string>> = {
  B_BUSY: 'busy',
  B_DELWRI: 'dirty',
  B_ASYNC: 'async',
  B_WANTED: 'wanted',
  B_ERROR: 'error',
  B_AGE: 'aged',
  B_DONE: 'done',
  B_READ: 'read',
};
const LOUD_FLAGS = ['B_BUSY', 'B_DELWRI', 'B_ERROR'];
const MOST_ROWS = 100;

function Settings({ settings }: { settings: Readonly<Record<string, string>> }): VNode {
  const set = (name: string) => (value: string) => command(`set kernel ${name}=${value}`);
  const setBuffers = async (value: string): Promise<unknown> => (await set('nbuf')(value)) && attempt(() => boot());
  return (
    <div class="row">
      <Select label="Read-ahead" value={settings.raflg} options={{ 1: 'on', 0: 'off' }} onChange={set('raflg')} />
      <Select label="Queue" value={settings.queue} options={SETTINGS.queue.choices ?? []} onChange={set('queue')} />
      <Select
        label="Profile"
        value={settings.profile}
        options={SETTINGS.profile.choices ?? []}
        onChange={set('profile')}
      />
      <span class="field" title="Changing it syncs and boots again">
        <span>Buffers</span>
        <Entry class="short" label="Buffers" value={settings.nbuf} onEnter={setBuffers} />
      </span>
    </div>
  );
}

function BufferRow({ buffer, index, place }: { buffer: BufferView; index: number; place: number }): VNode {
  const { holds, flags, owner } = buffer;
  const unnamed = flags.includes('B_BUSY') ? "a super-block, or exec's" : '';
  return (
    <tr data-buffer={index}>
      <td class="right number">{index}</td>
      <td class="number block">{holds && `${holds.device} ${holds.block}`}</td>
      <td class="clipped">
        {holds ? ownerAt(ownersOf(holds.device), holds.block)?.text : <span class="faint">{unnamed}</span>}
      </td>
      <td class="flags">
        {flags.map((flag) => (
          <span key={flag} title={flag} class={LOUD_FLAGS.includes(flag) ? 'tag' : 'faint'}>
            {FLAG_WORDS[flag] ?? flag}
          </span>
        ))}
      </td>
      <td class="right number">{owner}</td>
      <td class="right number">{place >= 0 && place + 1}</td>
    </tr>
  );
}

function Buffers({ buffers, freeList }: CacheView): VNode {
  const places = new Map(freeList.map((index, place) => [index, place]));
  return (
    <table class="buffers">
      <thead>
        <tr>
          <th class="right">Buffer</th>
          <th>Block</th>
          <th>File</th>
          <th>Flags</th>
          <th class="right" title="The process that has it busy">
            Owner
          </th>
          <th class="right" title="Its place on the free list: 1 is the next to be reused">
            Reuse
          </th>
        </tr>
      </thead>
      <tbody>
        {buffers.slice(0, MOST_ROWS).map((buffer, index) => (
          <BufferRow key={buffer.name} buffer={buffer} index={index} place={places.get(index) ?? -1} />
        ))}
      </tbody>
      {buffers.length > MOST_ROWS && (
        <caption>
          The first {MOST_ROWS} of {buffers.length} buffers
        </caption>
      )}
    </table>
  );
}

function HitRate({ counts }: CacheView): VNode {
  if (!counts) return <span class="faint">read from the real kernel's memory; it keeps no count of hits</span>;
  const { hits, misses, readAheads } = counts;
  return (
    <span class="faint">
      <b>{((100 * hits) / Math.max(1, hits + misses)).toFixed(0)}% hits</b>: {hits} hits, {misses} misses, {readAheads}{' '}
      read ahead
    </span>
  );
}

export function Cache(): VNode {
  useWatch({ cache: true });
  const { cache, settings = {}, lastProgram } = view.value ?? {};
  if (!cache)
    return (
      <p class="faint">
        This shows the buffers of the hosted kernel, or of a real V5 or V6 kernel once it has started.
      </p>
    );
  const queue = cache.queue.map(
    ({ read, block, unit, active }) => `${read ? 'read' : 'write'} ${unit} ${block}${active ? ' (active)' : ''}`,
  );
  return (
    <>
      <div class="row heading">
        <h2>Buffer cache</h2>
        <HitRate {...cache} />
      </div>
      {cache.kernel === 'hosted' && <Settings settings={settings} />}
      <Buffers {...cache} />
      <dl>
        <dt>Free list</dt>
        <dd class="free-list">{cache.freeList.join(' → ') || 'empty'}</dd>
        <dt>Queue</dt>
        <dd>{queue.slice(0, MOST_ROWS).join(', ') || 'empty'}</dd>
        <dt>Asleep</dt>
        <dd>
          {cache.sleepers.map(({ pid, name, waitsFor }) => (
            <div key={pid}>
              {name ? `${name} (${pid})` : `process ${pid}`} waits for {waitsFor}
            </div>
          ))}
        </dd>
        {lastProgram && <dt>Last run</dt>}
        {lastProgram && <dd>{describeProgram(lastProgram)}</dd>}
      </dl>
    </>
  );
}
