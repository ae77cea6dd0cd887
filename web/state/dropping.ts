// Files that the user drops or opens: packs for the open machine's drives, or the makings of a new machine.
import type { Suited } from '../../src/guests/suited.ts';
import type { ByUnit } from '../../src/session/history/checkpoint.ts';
import type { Dropped } from '../intake-protocol.ts';
import { describeMemory } from '../memory-sizes.ts';
import type { PackImage } from '../pack-image.ts';
import type { MachineSettings } from '../protocol.ts';
import { isBootUnit } from './devices.ts';
import { defaultSettingsOf, link, machineSettings } from './link.ts';
import { attempt, news, tell } from './notices.ts';
import { contentsOfSaved, current, mayGiveUp } from './packs.ts';
import { heldPacks, idsOf } from './storage.ts';
import { enterNew, inTurn, putInDrive } from './systems.ts';
import { onPacks } from './workers.ts';

/** The model and the memory of the open machine, where the user has made them other than it came with. */
function userChoices(): MachineSettings {
  const open = current.peek();
  if (open?.system === 'restored') return {};
  const cameWith = open?.suited ?? defaultSettingsOf(open?.system ?? '');
  const names = ['model', 'memory'] as const;
  const now = link.peek();
  return Object.fromEntries(names.flatMap((name) => (now[name] === cameWith[name] ? [] : [[name, now[name]]])));
}

async function makeMachine(name: string, packs: ByUnit<PackImage>, suited: Suited): Promise<void> {
  const before = machineSettings(link.peek());
  const own = heldPacks(packs);
  const settings = { ...before, ...suited, ...userChoices() };
  const [bootUnit] = own.keys();
  const machine = { id: 'own', name, system: 'own', settings, suited, drives: idsOf(own) };
  await enterNew({ machine, packs: own, resume: undefined }, { bootUnit });
  const { model, memory } = link.peek();
  if (model !== before.model && !news.peek())
    tell(`${name} is in ${bootUnit} of an ${model} with ${describeMemory(memory)}, which should suit it.`);
}

async function load(files: readonly File[], first: string | undefined): Promise<void> {
  const [{ name }] = files;
  const dropped = await onPacks<Dropped>((service) => service.readDropped(files, first));
  if ('saved' in dropped) {
    const contents = contentsOfSaved({ id: 'restored', name, system: 'restored' }, dropped.saved, {});
    if (mayGiveUp()) await enterNew(contents, { play: dropped.play });
  } else if (first !== undefined && (!isBootUnit(first) || current.peek())) {
    // Drive 0 goes last, so that the system starts with the others in place.
    for (const [unit, pack] of [...dropped.packs].reverse()) if (!(await putInDrive(unit, pack))) break;
  } else if (mayGiveUp()) await makeMachine(name, dropped.packs, dropped.suited);
}

/** Puts the files in the open machine's units from `first` upward or, with no unit, in a new machine. */
export function openFiles(files: readonly File[], first?: string): Promise<boolean> {
  return attempt(() =>
    inTurn(async () => {
      if (files.length === 0) return;
      const { openUnpacked } = await import('../panels/archive.tsx');
      await openUnpacked(files, first, (unpacked) => load(unpacked, first));
    }),
  );
}
