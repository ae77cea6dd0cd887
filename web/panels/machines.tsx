// The list of the user's machines and packs.

import type { VNode } from 'preact';
import { capacity } from '../../src/devices/disk/drive-type.ts';
import { devices } from '../state/devices.ts';
import * as library from '../state/library.ts';
import { attempt } from '../state/notices.ts';
import { current, listing, packs, persistent } from '../state/packs.ts';
import type { ListedPack, StoredMachine } from '../state/storage.ts';
import { unitHolding } from '../state/storage.ts';
import { openMachine } from '../state/systems.ts';
import { Button, Entry, Menu } from './widgets.tsx';

const byName = (a: { name: string }, b: { name: string }): number => a.name.localeCompare(b.name);

function MachineRow({ machine }: { machine: StoredMachine }): VNode {
  const { id, name } = machine;
  const isOpen = id === current.value?.id;
  return (
    <li class="row" data-machine={id}>
      <Entry label={`Name of machine ${name}`} value={name} onEnter={(text) => library.renameMachine(id, text)} />
      <span class="row actions">
        <Button
          label={isOpen ? undefined : `Open ${name}`}
          disabled={isOpen}
          onClick={() => attempt(() => openMachine(id))}
        >
          {isOpen ? 'Is open' : 'Open'}
        </Button>
        <Button label={`Copy machine ${name}`} onClick={() => library.copyMachine(id)}>
          Copy
        </Button>
        <Button
          label={`Download machine ${name}`}
          title="As a snapshot, with its packs"
          onClick={() => library.downloadMachine(id)}
        >
          Download
        </Button>
        <Button label={`Delete machine ${name}`} onClick={() => library.deleteMachine(machine)}>
          Delete
        </Button>
      </span>
    </li>
  );
}

function LoadInto({ pack: { id, name, kind, size } }: { pack: ListedPack }): VNode {
  const able = devices.value.filter(
    ({ medium, disk }) => medium === kind && (!disk || disk.driveTypes.some((type) => capacity(type) === size)),
  );
  const places = able
    .flatMap(({ units }) => units)
    .map((unit) => {
      const there = packs.value.get(unit);
      return [unit, there ? `${unit}, in place of ${there.name}` : unit];
    });
  return (
    <Menu
      class="place"
      label={`Load ${name} into`}
      options={Object.fromEntries(places)}
      onChoose={(unit) => library.loadPack(id, unit)}
    >
      Load into…
    </Menu>
  );
}

function PackRow({ pack }: { pack: ListedPack }): VNode {
  const { id, name } = pack;
  const owner = listing.value.machines.find((machine) => unitHolding(machine, id));
  const place = owner && `${unitHolding(owner, id)} of ${owner.name}`;
  return (
    <li class="row" data-pack={name}>
      <Entry label={`Name of pack ${name}`} value={name} onEnter={(text) => library.renamePack(id, text)} />
      {place ? (
        <span class="place faint clipped" title={place}>
          {place}
        </span>
      ) : (
        <LoadInto pack={pack} />
      )}
      <span class="row actions">
        <Button
          label={`Repair ${name}`}
          title="Check its file system, and mend a copy"
          disabled={pack.kind !== 'disk'}
          onClick={() => library.repairPack(id)}
        >
          Repair
        </Button>
        <Button label={`Copy pack ${name}`} onClick={() => library.copyPack(id)}>
          Copy
        </Button>
        <Button label={`Download pack ${name}`} onClick={() => library.downloadPack(id)}>
          Download
        </Button>
        <Button
          label={`Delete pack ${name}`}
          title={place && 'Unload it first'}
          disabled={owner !== undefined}
          onClick={() => library.deletePack(id, name)}
        >
          Delete
        </Button>
      </span>
    </li>
  );
}

export function Machines(): VNode {
  const { machines, packs: stored } = listing.value;
  return (
    <>
      <div class="row heading">
        <h2>Your machines</h2>
        <span class="faint">Each has its own settings and packs, and goes on from where you left it.</span>
      </div>
      <ul class="library">
        {machines.toSorted(byName).map((machine) => (
          <MachineRow key={machine.id} machine={machine} />
        ))}
      </ul>
      <div class="row heading">
        <h2>Your packs, tapes and paper</h2>
        <span class="faint">One that leaves its drive stays here until you delete it.</span>
      </div>
      <ul class="library">
        {stored.toSorted(byName).map((pack) => (
          <PackRow key={pack.id} pack={pack} />
        ))}
      </ul>
      <p class="faint">
        Click a name to change it.{' '}
        {persistent.value
          ? 'The browser has promised to keep all of this until you clear it.'
          : 'The browser has not promised to keep this for ever, so download what you care about.'}
      </p>
    </>
  );
}
