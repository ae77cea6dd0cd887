// What to type first, for any system but the starter pack.
import { useComputed } from '@preact/signals';
import type { VNode } from 'preact';
import { offeredAs } from '../state/catalogue.ts';
import { view } from '../state/machine.ts';
import { packs } from '../state/packs.ts';
import { toDownload } from '../state/systems.ts';
import { consoleScreen } from '../state/terminal.ts';

export function SystemHint({ system }: { system: string }): VNode {
  const fromTape = useComputed(() => packs.value.get(view.value?.bootUnit ?? '')?.kind === 'tape').value;
  const family = useComputed(() => view.value?.family).value;
  const offered = offeredAs(system);
  if (offered) return <p>{!toDownload.value && [offered.lacks ?? [], offered.hint].flat().join(' ')}</p>;
  if (system === 'restored') return <p>This machine came from a file. Its packs are kept apart from your others.</p>;
  if (fromTape)
    return (
      <p>To install from this tape, add a disk in the Drives tab and give it a blank pack. Afterwards, boot that.</p>
    );
  if (family === 'unix')
    return (
      <p>
        On V5 or V6, answer <kbd>@</kbd> with <kbd>rkunix</kbd> or <kbd>unix</kbd>, and log in as <kbd>root</kbd>; cd is
        spelt chdir. On 2.9BSD, answer <kbd>:</kbd> with <kbd>rl(0,0)rlunix</kbd>. Type <kbd>sync</kbd> before you
        leave.
      </p>
    );
  if (family === 'rt11')
    return (
      <p>
        <kbd>DIR</kbd> lists the files, and <kbd>SET TT SCOPE</kbd> makes Backspace rub out. To edit, choose 24 by 80
        and type <kbd>EDIT/{consoleScreen.choice.startsWith('vt52') ? 'K52' : 'KED'}/CREATE A.TXT</kbd>.
      </p>
    );
  return <p />;
}
