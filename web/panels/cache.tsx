// The buffer cache of whichever kernel is running.
import '../styles/cache.css';
import type { VNode } from 'preact';
import { duration } from '../../src/common/text.ts';
import { SETTINGS } from '../../src/kernel/settings.ts';
import type { BufferView, CacheView } from '../../src/machine/guest-kernel.ts';
import { command, useWatch, view } from '../state/machine.ts';
import { attempt } from '../state/notices.ts';
import { boot } from '../state/systems.ts';
import { FLAG_WORDS, fileOf } from './buffer-words.ts';
import { Entry, Select } from './widgets.tsx';

const LOUD_FLAGS = ['B_BUSY', 'B_DELWRI', 'B_ERROR'];
const MOST_ROWS = 100;

function Settings({ settings }: { settings: Readonly<Record<string, string>> }): VNode {
  const set = (name: string) => (value: string) => command(`set kernel ${name}=${value}`);
  const setBuffers = async (value: string): Promise<unknown> => (await set('nbuf')(value)) && attempt(() => boot());
  return (
    <div class="row">
      <Select label="Read-ahead" value={settings.raflg} options={{ 1: 'on', 0: 'off' }} onChange={set('raflg')} />
      <Select
        label="How far"
        value={settings.readahead}
        options={SETTINGS.readahead.choices ?? []}
        onChange={set('readahead')}
        disabled={settings.raflg === '0'}
      />
      <Select
        label="Replace"
        value={settings.replace}
        options={SETTINGS.replace.choices ?? []}
        onChange={set('replace')}
      />
      <Select label="Queue" value={settings.queue} options={SETTINGS.queue.choices ?? []} onChange={set('queue')} />
      <Select
        label="Rules of"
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
  const unnamed = flags.includes('B_BUSY') ? "in the kernel's own use" : '';
  return (
    <tr data-buffer={index}>
      <td class="right number">{index}</td>
      <td class="number block">{holds && `${holds.device} ${holds.block}`}</td>
      <td class="clipped">{holds ? fileOf(buffer) : <span class="faint">{unnamed}</span>}</td>
      <td class="flags">
        {flags.map((flag) => (
          <span key={flag} title={flag} class={LOUD_FLAGS.includes(flag) ? 'tag' : 'faint'}>
            {FLAG_WORDS[flag]?.[0] ?? flag}
          </span>
        ))}
      </td>
      <td class="right number">{owner}</td>
      <td class="right number">{place >= 0 && (place === 0 ? 'oldest' : place + 1)}</td>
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
          <th>Holds block</th>
          <th>Which is part of</th>
          <th>State</th>
          <th class="right" title="The process that has it busy">
            Process
          </th>
          <th
            class="right"
            title="Its place on the free list: 1 has gone longest unused, and under lru is the next to be reused"
          >
            Free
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

function HitRate({ counts }: CacheView): VNode | null {
  if (!counts) return null;
  const { hits, misses, readAheads, since } = counts;
  return (
    <span class="faint">
      <b>{((100 * hits) / Math.max(1, hits + misses)).toFixed(0)}% hits</b>: {hits} hits, {misses} misses, {readAheads}{' '}
      read ahead{since !== undefined && `, since ${duration(since)}`}
    </span>
  );
}

export function Cache(): VNode {
  useWatch({ cache: true });
  const { cache, settings = {}, lackOfKernel } = view.value ?? {};
  if (!cache) return <p class="faint">{lackOfKernel && `There are no buffers to show. ${lackOfKernel}`}</p>;
  const queue = cache.queue.map(
    ({ read, block, unit, active }) => `${read ? 'read' : 'write'} ${unit} ${block}${active ? ' (active)' : ''}`,
  );
  return (
    <>
      <div class="row heading">
        <h2>Buffer cache</h2>
        <HitRate {...cache} />
      </div>
      <p class="faint">
        Each buffer is a copy of one disk block. A read that finds its block here is a hit. One that does not is a miss,
        and reuses a free buffer: under lru, the one that has gone longest unused.
      </p>
      {cache.kernel === 'hosted' && <Settings settings={settings} />}
      <Buffers {...cache} />
      <dl class="cache-lists">
        <dt>Longest unused first (the free list)</dt>
        <dd class="free-list">{cache.freeList.join(' → ') || 'empty'}</dd>
        <dt>Waiting for the disk (the queue)</dt>
        <dd>{queue.slice(0, MOST_ROWS).join(', ') || 'empty'}</dd>
        <dt>Processes asleep</dt>
        <dd>
          {cache.sleepers.map(({ pid, name, waitsFor }) => (
            <div key={pid}>
              {name ? `${name} (${pid})` : `process ${pid}`} waits for {waitsFor}
            </div>
          ))}
        </dd>
      </dl>
      <ul class="flag-words" aria-label="What the words mean">
        {Object.entries(FLAG_WORDS).map(([name, [word, meaning]]) => (
          <li key={name}>
            <b>{word}</b>{' '}
            <span class="faint">
              ({name}): {meaning}
            </span>
          </li>
        ))}
      </ul>
    </>
  );
}
