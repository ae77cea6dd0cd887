// The machine, off the page's thread.

import { expose } from 'comlink';
import { blaming, InputError } from '../../src/common/errors.ts';
import { textOfBytes } from '../../src/common/text.ts';
import { exportTrace, timelineWindow } from '../../src/inspect/timeline.ts';
import type { Medium } from '../../src/media/medium.ts';
import { startsMachine } from '../../src/monitor/commands.ts';
import { LONGEST_PASTE } from '../../src/session/console/typist.ts';
import type { ByUnit } from '../../src/session/history/checkpoint.ts';
import { readSaved } from '../../src/session/history/read-saved.ts';
import { asSnapshot, syncedImage } from '../../src/session/history/saved.ts';
import { writeSaved } from '../../src/session/history/write-saved.ts';
import type { Risk } from '../../src/session/host.ts';
import { isInNativeUse } from '../../src/session/put-file.ts';
import type { MachineService, PackImage } from '../protocol.ts';
import { mediumOf } from './blob-image.ts';
import { boot, open, readResume, stopSystem } from './opening.ts';
import { PageHost, savedMachine } from './page-host.ts';

/** Each machine that is opened gets a new one, so nothing of one machine is ever found in another. */
let page = new PageHost();

/** In the past the trace still reaches to the present. */
const now = (): number => Math.max(page.session.now, page.ring.newest ?? 0);

/** The hosted kernel is synced, unless that would start a new future. Where the machine is gets reported either way. */
function sync(): void {
  const { kernel, history, media } = page.session;
  if (kernel.unix && !history.inPast) media.sync();
  page.resumeIsStale();
}

/** Typing in the past starts a new future, and sets the machine going. */
async function readyForKeys(agreed: readonly Risk[]): Promise<void> {
  const { history } = page.session;
  if (!history.inPast) return;
  await page.whileStopped(true, agreed, () => {
    history.startNewFuture();
    page.start('continue');
  });
}

const mediaOf = (packs: ByUnit<PackImage>): ByUnit<Medium> =>
  new Map(Array.from(packs, ([unit, pack]) => [unit, mediumOf(pack)]));

const service: MachineService = {
  connect(listener) {
    page.listener = listener;
  },

  watch(watch) {
    page.watching = watch;
    page.report();
  },

  open: (request) => page.whileStopped(false, [], () => open(page, request)),

  async close() {
    const old = page;
    if (!old.used) return;
    await old.whileStopped(false, [], () =>
      old.session.console.whileMuted(() => {
        old.session.history.returnToPresent();
        sync();
      }),
    );
    page = Object.assign(new PageHost(), { listener: old.listener, watching: old.watching });
    old.listener = undefined;
  },

  boot: (request, agreed) => page.whileStopped(true, agreed, () => boot(page, request)),

  attach: (unit, pack, request, agreed) =>
    page.whileStopped(true, agreed, () => {
      const { session } = page;
      const restarts = unit === session.bootUnit || (session.machine.drive(unit).number === 0 && !page.booted);
      if (restarts) stopSystem(page);
      session.media.attach(unit, () => pack && page.packs.make(pack));
      page.summary.touched.delete(unit);
      if (restarts && pack) boot(page, { ...request, unit });
    }),

  sync: () => page.whileStopped(true, [], sync),

  readSaved: (name, file) =>
    savedMachine(
      blaming(name, () => readSaved(file)),
      file,
    ),

  syncedPack(packs, resume, unit) {
    const pack = readResume(mediaOf(packs), resume)?.packs.get(unit);
    return { image: pack && syncedImage(pack), dirtyBlocks: pack?.dirtyBlocks ?? 0 };
  },

  snapshotOf(packs, resume) {
    const saved = readResume(mediaOf(packs), resume);
    return saved && writeSaved(asSnapshot(saved));
  },

  pause: () => page.whileStopped(false, [], () => {}),

  command: (line, agreed) =>
    page.whileStopped(true, agreed, () => (startsMachine(line) ? page.start(line) : page.monitor.execute(line))),

  async press(keys, agreed) {
    await readyForKeys(agreed);
    page.session.console.typist.press(keys);
    page.clock.wake();
  },

  async paste(text, agreed) {
    await readyForKeys(agreed);
    if (!page.session.console.typist.paste(text))
      throw new InputError(`a paste may be ${LONGEST_PASTE / 2 ** 20} MB long at most`);
    page.clock.wake();
  },

  cancelPaste() {
    page.session.console.typist.cancel();
    page.report();
  },

  timeline: (query) => timelineWindow(page.ring, now(), query),

  exportTrace: (format) => exportTrace(page.ring, now(), format),

  putFile: (unit, path, contents, stopping, agreed) =>
    page.whileStopped(true, agreed, () => {
      const inUse = isInNativeUse(page.session.kernel, unit);
      if (inUse && !stopping) return false;
      page.session.media.input({ type: 'put', unit, path, file: textOfBytes(contents) });
      if (inUse) page.booted = false;
      return true;
    }),
};

expose(service);
