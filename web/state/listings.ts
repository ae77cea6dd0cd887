// Fetches a kernel function's code: from the machine, from the page's own files, or from the user's stored V6.
import type { Listing, Wanted } from '../../src/inspect/listing.ts';
import type { KernelChoice } from '../../src/session/kernel-control.ts';
import { standardUnit } from './devices.ts';
import { machine } from './machine.ts';
import { loadMachine } from './storage.ts';
import { onPacks } from './workers.ts';

/** The very files that the hosted kernel was built from, each fetched when it is first shown. */
const SOURCES = import.meta.glob<string>(
  ['../../src/block/{bio,physio}.ts', '../../src/kernel/{core,drivers,fs,proc,syscalls}/*.ts'],
  {
    query: '?raw',
    import: 'default',
  },
);

export type Shown =
  { readonly listing: Listing; readonly text: string } | { readonly listing?: undefined; readonly lack: string };

async function fromStoredV6(wanted: Wanted): Promise<Listing | string> {
  const root = (await loadMachine('v6').catch(() => undefined))?.packs.get(standardUnit());
  if (!root)
    return 'No pack here has the C source. Choose the system Unix V6 once, to download it: its /usr/sys is then shown here too.';
  return (
    (await onPacks((service) => service.source(root, wanted))) ??
    `V6 has no function that does the job of ${wanted.name}.`
  );
}

export async function listingOf(wanted: Wanted, kernel: KernelChoice): Promise<Shown> {
  const listing =
    (await machine.listing(wanted, kernel)) ??
    (kernel === 'native'
      ? await fromStoredV6(wanted)
      : `The hosted kernel has no function that stands for ${wanted.name}.`);
  if (typeof listing === 'string') return { lack: listing };
  return { listing, text: listing.text ?? (await SOURCES[`../../src/${listing.origin}`]()) };
}
